// One generation in reduced row echelon form. ../decoder.py says what each operation means.
#pragma once

#include "field.h"

namespace ncmi::coding {

constexpr int MOST_PACKETS = 256;

struct Mask {
    Word words[MOST_PACKETS / 64];

    bool Has(unsigned packet) const { return words[packet / 64] >> packet % 64 & 1; }
    void Flip(unsigned packet) { words[packet / 64] ^= Word{1} << packet % 64; }
};

// Stands at the start of a zeroed block of Bytes() bytes. It is followed by a row for each pivot, which is
// zero until the pivot is seen, and a spare row to work in. It holds no pointer, so the block may be copied.
// Rows are padded with zeros at both ends, so that coefficients and payload each fill whole steps.
template <class Kernel>
struct Decoder {
    Mask wants, unseen;
    int size, packetBytes, stride, firstRow;
    int begin, end;  // of the padded row, counted from its first coefficient

    static inline Byte inverses[256];

    __attribute__((minsize)) static void Prepare() {
        Kernel::Prepare();
        // x generates the field, and its inverse is 0x8E.
        for (Byte power = 1, inverse = 1; !inverses[power]; power = Multiply(power, 2)) {
            inverses[power] = inverse;
            inverse = Multiply(inverse, 0x8E);
        }
    }

    static int Padded(int bytes) { return (bytes + STEP - 1) & -STEP; }

    static int Bytes(int size, int packetBytes) {
        return sizeof(Decoder) + STEP + (size + 1) * (Padded(size) + Padded(packetBytes));
    }

    __attribute__((minsize)) void Start(int packets, int bytes) {
        size = packets;
        packetBytes = bytes;
        begin = size - Padded(size);
        end = size + Padded(packetBytes);
        stride = end - begin;
        // Rows that start on a cache line are read faster.
        firstRow = sizeof(Decoder) + -(Word)(this + 1) % STEP - begin;
        for (int packet = 0; packet < size; ++packet) wants.Flip(packet);
        unseen = wants;
    }

    Byte* Row(int pivot) { return (Byte*)this + firstRow + pivot * stride; }

    bool Add(const Byte* row) {
        __builtin_memcpy(Row(size), row, size + packetBytes);
        return AddSpare();
    }

    __attribute__((noinline)) bool AddOriginal(int packet, const Byte* payload) {
        if (!wants.Has(packet)) return false;
        // With no mixed row there is nothing to eliminate.
        const bool direct = !__builtin_memcmp(&wants, &unseen, sizeof(Mask));
        Byte* const row = direct ? Row(packet) : Cleared();
        row[packet] = 1;
        __builtin_memcpy(row + size, payload, packetBytes);
        if (!direct) return AddSpare();
        wants.Flip(packet);
        unseen.Flip(packet);
        return true;
    }

    // The result lasts until the next call.
    const Byte* Combine(const Byte* weights) {
        Term terms[MOST_PACKETS];
        Byte* const sum = Cleared();
        if (IsComplete()) {
            // As at the source: every row is there, and the coefficients are the weights.
            const Byte* row = Row(0);
            const int step = stride, packets = size;
#pragma GCC unroll 4
            for (int pivot = 0; pivot < packets; ++pivot, row += step) terms[pivot] = {row, weights[pivot]};
            __builtin_memcpy(sum, weights, size);
            Kernel::Accumulate(sum, terms, size, size, end);
        } else {
            Kernel::Accumulate(sum, terms, Select(weights, terms), begin, end);
        }
        return sum;
    }

  private:
    bool IsComplete() const { return !(wants.words[0] | wants.words[1] | wants.words[2] | wants.words[3]); }

    // The spare row. Its padding is never anything but zero.
    Byte* Cleared() { return (Byte*)__builtin_memset(Row(size), 0, size + packetBytes); }

    // The rows held whose weight is not 0.
    __attribute__((noinline)) int Select(const Byte* weights, Term* terms) {
        Term* next = terms;
        const Byte* row = Row(0);
        const int step = stride, packets = size;
        Word absent = 0;
#pragma GCC unroll 1
        for (int pivot = 0; pivot < packets; ++pivot, row += step) {
            absent = pivot % 64 ? absent >> 1 : unseen.words[pivot / 64];
            const Byte weight = weights[pivot];
            if (weight && !(absent & 1)) *next++ = {row, weight};
        }
        return next - terms;
    }

    __attribute__((noinline)) bool AddSpare() {
        Byte* const rest = Row(size);
        Term terms[MOST_PACKETS];
        const int count = Select(rest, terms);
        // The coefficients go first, so that a useless row's payload is never touched.
        Kernel::Accumulate(rest, terms, count, begin, size);
        int pivot = 0;
        while (pivot < size && !rest[pivot]) ++pivot;
        if (pivot == size) return false;
        Kernel::Accumulate(rest, terms, count, size, end);

        AddMultiple(Row(pivot), {rest, inverses[rest[pivot]]});
        unseen.Flip(pivot);
        // Only a row with an earlier pivot can have a coefficient in the new pivot's column.
        for (int other = 0; other <= pivot; ++other) {
            Byte* const row = Row(other);
            if (!row[pivot]) continue;
            if (other != pivot) AddMultiple(row, {Row(pivot), row[pivot]});
            if (IsUnit(row, other)) wants.Flip(other);
        }
        return true;
    }

    void AddMultiple(Byte* target, Term term) { Kernel::Accumulate(target, &term, 1, begin, end); }

    bool IsUnit(const Byte* row, int pivot) const {
        static const Byte zeros[MOST_PACKETS] = {};
        return !__builtin_memcmp(row + pivot + 1, zeros, size - pivot - 1);
    }
};

}  // namespace ncmi::coding
