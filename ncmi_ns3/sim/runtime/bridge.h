// The one way from ns-3 into Python. See bridge.py.
#pragma once

#include "ns3/callback.h"
#include "ns3/simulator.h"

#include <cstdint>
#include <exception>
#include <string>

// The little that is needed of Python's stable ABI. A callback through cppyy would be compiled anew for
// each callable, and one through ctypes would swallow exceptions.
struct _object;
extern "C"
{
    _object* PyBytes_FromStringAndSize(const char*, long);
    void PyErr_Fetch(_object**, _object**, _object**);
    void PyErr_NormalizeException(_object**, _object**, _object**);
    _object* PyErr_Occurred();
    void PyErr_SetString(_object*, const char*);
    int PyException_SetTraceback(_object*, _object*);
    long long PyLong_AsLongLong(_object*);
    _object* PyLong_FromLongLong(long long);
    _object* PyObject_CallFunctionObjArgs(_object*, ...);
    _object* PyTuple_GetItem(_object*, long);
    void Py_DecRef(_object*);
}

namespace ncmi
{

constexpr int64_t NEVER = int64_t(1) << 62;

// A token is the address of a Python tuple with a handler for each of these.
enum Event
{
    WAKE,
    RECEIVE,
    SENT,
    PULL,
};

inline _object* g_onFailure = nullptr;
inline _object* g_inputError = nullptr;

inline void
SetFailureHandler(int64_t handler, int64_t inputError)
{
    g_onFailure = reinterpret_cast<_object*>(handler);
    g_inputError = reinterpret_cast<_object*>(inputError);
}

// ns-3's fatal errors end in std::terminate.
inline void
OnTerminate(uintptr_t function)
{
    std::set_terminate(reinterpret_cast<std::terminate_handler>(function));
}

inline int64_t
NowNs()
{
    return ns3::Simulator::Now().GetNanoSeconds();
}

inline void
HandOverException()
{
    _object *type, *value, *traceback;
    PyErr_Fetch(&type, &value, &traceback);
    PyErr_NormalizeException(&type, &value, &traceback);
    if (traceback)
    {
        PyException_SetTraceback(value, traceback);
    }
    for (_object* object : {PyObject_CallFunctionObjArgs(g_onFailure, value, nullptr), type, value, traceback})
    {
        Py_DecRef(object);
    }
    ns3::Simulator::Stop();
}

// Stops the simulation, and has Run raise an InputError.
inline void
Complain(const std::string& message)
{
    PyErr_SetString(g_inputError, message.c_str());
    HandOverException();
}

// Calls the handler with the time, and with the data if there is any. A handler returns an integer.
inline int64_t
Notify(int64_t token, Event event, const uint8_t* data = nullptr, uint32_t length = 0, int64_t nowNs = NowNs())
{
    _object* now = PyLong_FromLongLong(nowNs);
    _object* bytes = event == RECEIVE ? PyBytes_FromStringAndSize((const char*)data, length) : nullptr;
    _object* handler = PyTuple_GetItem(reinterpret_cast<_object*>(token), event);
    _object* result = PyObject_CallFunctionObjArgs(handler, now, bytes, nullptr);
    int64_t answer = result ? PyLong_AsLongLong(result) : 0;
    Py_DecRef(now);
    Py_DecRef(bytes);
    Py_DecRef(result);
    if (PyErr_Occurred())
    {
        HandOverException();
        return event == PULL ? 0 : NEVER;
    }
    return answer;
}

// Every event of ours is a function and a word of data. The templates behind Simulator::Schedule
// would be compiled anew, at each start, for every other kind.
class Call : public ns3::EventImpl
{
  public:
    using Function = void (*)(void*);

    static ns3::Ptr<ns3::EventImpl> Make(Function function, void* data)
    {
        return ns3::Ptr<ns3::EventImpl>(new Call(function, data), false);
    }

  private:
    Call(Function function, void* data)
        : m_function(function),
          m_data(data)
    {
    }

    void Notify() override
    {
        m_function(m_data);
    }

    Function m_function;
    void* m_data;
};

template <auto Method, typename T>
ns3::Ptr<ns3::EventImpl>
CallOf(T* object)
{
    return Call::Make([](void* self) { (static_cast<T*>(self)->*Method)(); }, object);
}

// As MakeCallback, without the means to compare callbacks, which are most of its compile time.
template <auto Method, typename T, typename R, typename... Arguments>
ns3::Callback<R, Arguments...>
CallbackOf(T* object, R (T::*)(Arguments...))
{
    auto call = [object](Arguments... arguments) { return (object->*Method)(arguments...); };
    using Body = ns3::CallbackImpl<R, Arguments...>;
    return ns3::Callback<R, Arguments...>(ns3::Ptr<Body>(new Body(call, {}), false));
}

template <auto Method, typename T>
auto
CallbackOf(T* object)
{
    return CallbackOf<Method>(object, Method);
}

// Sends WAKE at this time, and again at each time that the handler answers.
inline void
WakeAt(int64_t token, int64_t timeNs)
{
    auto wake = [](void* word) {
        auto token = reinterpret_cast<int64_t>(word);
        WakeAt(token, Notify(token, WAKE));
    };
    if (timeNs < NEVER)
    {
        ns3::Simulator::Schedule(ns3::NanoSeconds(timeNs - NowNs()), Call::Make(wake, reinterpret_cast<void*>(token)));
    }
}

inline void
WakeAtDestroy(int64_t token)
{
    auto destroy = [](void* word) { Notify(reinterpret_cast<int64_t>(word), WAKE, nullptr, 0, 0); };
    ns3::Simulator::ScheduleDestroy(Call::Make(destroy, reinterpret_cast<void*>(token)));
}

} // namespace ncmi
