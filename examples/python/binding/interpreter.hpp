#pragma once

// The ways into and out of Python's interpreter.
//
// When Python exits, it ends each daemon thread that asks for its lock by unwinding the stack. That
// would abort the process in C++ frames. So such a thread sleeps until the exit instead, as it does
// anyway from Python 3.14 on.

#include <nanobind/nanobind.h>

#include <chrono>
#include <thread>

namespace python {

namespace nb = nanobind;

/// Returns what a function of Python's C interface returns, or never if it ends the thread.
template <class Function>
auto enter(const Function& function) noexcept {
  try {
    return function();
  } catch (...) {
    for (;;) std::this_thread::sleep_for(std::chrono::hours{1});
  }
}

/// Calls a Python function with objects.
template <class... Arguments>
nb::object call(nb::handle function, const Arguments&... arguments) {
  PyObject* result = enter(
      [&] { return PyObject_CallFunctionObjArgs(function.ptr(), arguments.ptr()..., nullptr); });
  if (result == nullptr) throw nb::python_error{};
  return nb::steal(result);
}

/// Lets go of the interpreter's lock while it lives.
class Unlocked {
 public:
  Unlocked() = default;
  Unlocked(const Unlocked&) = delete;
  Unlocked& operator=(const Unlocked&) = delete;
  ~Unlocked() {
    enter([&] { PyEval_RestoreThread(state_); });
  }

 private:
  PyThreadState* state_ = PyEval_SaveThread();
};

/// Holds that lock while it lives.
class Locked {
 public:
  Locked() = default;
  Locked(const Locked&) = delete;
  Locked& operator=(const Locked&) = delete;
  ~Locked() { PyGILState_Release(state_); }

 private:
  PyGILState_STATE state_ = enter(PyGILState_Ensure);
};

}  // namespace python
