// The decoder's operations as Python built-in functions, for native.py.
//
// A call through cppyy or ctypes takes longer than coding a packet does, and cppyy would compile a wrapper
// for each function. The first argument is always the bytearray in which the decoder lives.
#pragma once

#include "decoder.h"

// The little that is needed of Python's stable ABI. Python.h is slow to compile, and may not be installed.
struct _object;
struct PyMethodDef;
extern "C" {
extern _object* PyExc_ValueError;
_object* PyByteArray_FromStringAndSize(const char*, long);
char* PyByteArray_AsString(_object*);
_object* PyBytes_FromObject(_object*);
_object* PyBytes_FromStringAndSize(const char*, long);
char* PyBytes_AsString(_object*);
long PyBytes_Size(_object*);
_object* (PyCFunction_NewEx)(PyMethodDef*, _object*, _object*);  // in brackets: a macro, once Python.h is loaded
_object* PyErr_Format(_object*, const char*, ...);
long PyLong_AsLong(_object*);
_object* PyLong_FromString(const char*, char**, int);
_object* PyLong_FromUnsignedLongLong(unsigned long long);
_object* PyTuple_New(long);
int PyTuple_SetItem(_object*, long, _object*);
void Py_DecRef(_object*);
}

namespace ncmi::coding {

using Object = _object*;

// An argument of exactly this many bytes. Otherwise `data` is null, and a Python error is set.
struct Argument {
    Object bytes;
    const Byte* data = nullptr;

    __attribute__((noinline)) Argument(Object given, long expected) : bytes(PyBytes_FromObject(given)) {
        if (!bytes) return;
        if (PyBytes_Size(bytes) == expected) {
            data = (const Byte*)PyBytes_AsString(bytes);
        } else {
            PyErr_Format(PyExc_ValueError, "expected %ld bytes, not %ld", expected, PyBytes_Size(bytes));
        }
    }

    ~Argument() { Py_DecRef(bytes); }
};

__attribute__((noinline, minsize)) inline Object ToInteger(const Mask& mask, int size) {
    if (size <= 64) return PyLong_FromUnsignedLongLong(mask.words[0]);
    char hex[MOST_PACKETS / 4 + 1] = {};
    for (unsigned digit = 0; digit < MOST_PACKETS / 4; ++digit) {
        hex[MOST_PACKETS / 4 - 1 - digit] = "0123456789abcdef"[mask.words[digit / 16] >> digit % 16 * 4 & 15];
    }
    return PyLong_FromString(hex, nullptr, 16);
}

// native.py checks the numbers that it passes; lengths are checked here.
template <class Kernel>
struct Binding {
    using State = Decoder<Kernel>;
    using Arguments = const Object*;

    // (start, add, add_original, combine, load, payloads)
    __attribute__((minsize)) static Object Functions() noexcept {
        constexpr int FASTCALL = 0x80;
        static struct {
            const char* name;
            Object (*call)(Object, Arguments, long);
            int flags = FASTCALL;
            const char* doc = nullptr;
        } methods[] = {{"start", Start},     {"add", Add},   {"add_original", AddOriginal},
                       {"combine", Combine}, {"load", Load}, {"payloads", Payloads}};
        constexpr int count = sizeof methods / sizeof *methods;

        State::Prepare();
        const Object functions = PyTuple_New(count);
        for (int i = 0; functions && i < count; ++i) {
            PyTuple_SetItem(functions, i, PyCFunction_NewEx((PyMethodDef*)&methods[i], nullptr, nullptr));
        }
        return functions;
    }

  private:
    static State& Of(Object block) { return *(State*)PyByteArray_AsString(block); }

    // (wants, unseen) if they have changed, or else ().
    __attribute__((noinline)) static Object Masks(const State& state, bool changed) noexcept {
        const Object masks = PyTuple_New(changed ? 2 : 0);
        if (!masks || !changed) return masks;
        const Object wants = ToInteger(state.wants, state.size), unseen = ToInteger(state.unseen, state.size);
        PyTuple_SetItem(masks, 0, wants);
        PyTuple_SetItem(masks, 1, unseen);
        if (wants && unseen) return masks;
        Py_DecRef(masks);
        return nullptr;
    }

    static Object Start(Object, Arguments given, long) noexcept {
        const int size = PyLong_AsLong(given[0]), packetBytes = PyLong_AsLong(given[1]);
        const int bytes = State::Bytes(size, packetBytes);
        const Object block = PyByteArray_FromStringAndSize(nullptr, bytes);
        if (!block) return nullptr;
        __builtin_memset(PyByteArray_AsString(block), 0, bytes);
        Of(block).Start(size, packetBytes);
        return block;
    }

    static Object Add(Object, Arguments given, long) noexcept {
        State& state = Of(given[0]);
        const Argument row(given[1], state.size + state.packetBytes);
        return row.data ? Masks(state, state.Add(row.data)) : nullptr;
    }

    static Object AddOriginal(Object, Arguments given, long) noexcept {
        State& state = Of(given[0]);
        const Argument payload(given[2], state.packetBytes);
        if (!payload.data) return nullptr;
        const long packet = PyLong_AsLong(given[1]);
        return packet < 0 ? nullptr : Masks(state, state.AddOriginal(packet, payload.data));
    }

    static Object Combine(Object, Arguments given, long) noexcept {
        State& state = Of(given[0]);
        const Argument weights(given[1], state.size);
        if (!weights.data) return nullptr;
        const Byte* const row = state.Combine(weights.data);
        return PyBytes_FromStringAndSize((const char*)row, state.size + state.packetBytes);
    }

    static Object Load(Object, Arguments given, long) noexcept {
        State& state = Of(given[0]);
        const Argument payloads(given[1], state.size * state.packetBytes);
        if (!payloads.data) return nullptr;
        for (int packet = 0; packet < state.size; ++packet) {
            state.AddOriginal(packet, payloads.data + packet * state.packetBytes);
        }
        return Masks(state, true);
    }

    __attribute__((minsize)) static Object Payloads(Object, Arguments given, long) noexcept {
        State& state = Of(given[0]);
        const Object joined = PyBytes_FromStringAndSize(nullptr, state.size * state.packetBytes);
        for (int packet = 0; joined && packet < state.size; ++packet) {
            char* const place = PyBytes_AsString(joined) + packet * state.packetBytes;
            __builtin_memcpy(place, state.Row(packet) + state.size, state.packetBytes);
        }
        return joined;
    }
};

}  // namespace ncmi::coding
