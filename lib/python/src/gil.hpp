// Releasing the GIL, and calling back into Python.
#pragma once

#include <nanobind/nanobind.h>

#include <chrono>
#include <thread>

namespace perpend::python {

[[noreturn]] inline void wait_for_exit() {
  while (true) std::this_thread::sleep_for(std::chrono::hours(1));
}

/// Makes a call of Python's C API that may wait for the GIL. If the interpreter ends meanwhile, it unwinds a daemon
/// thread from there, which through our destructors would abort the process. So that thread stops here.
template <class Call>
auto unless_exiting(Call call) noexcept {
  try {
    return call();
  } catch (...) {
    wait_for_exit();
  }
}

class GilRelease {
 public:
  GilRelease() = default;
  GilRelease(const GilRelease&) = delete;
  GilRelease& operator=(const GilRelease&) = delete;
  ~GilRelease() {
    unless_exiting([this] { PyEval_RestoreThread(state_); });
  }

 private:
  PyThreadState* state_ = PyEval_SaveThread();
};

class GilHold {
 public:
  GilHold() {
    if (Py_IsInitialized() == 0) wait_for_exit();
    state_ = unless_exiting([] { return PyGILState_Ensure(); });
  }
  GilHold(const GilHold&) = delete;
  GilHold& operator=(const GilHold&) = delete;
  ~GilHold() { PyGILState_Release(state_); }

 private:
  PyGILState_STATE state_;
};

template <class Work>
auto without_gil(const Work& work) {
  const GilRelease released;
  return work();
}

/// Needs the GIL.
inline nanobind::object call_back(nanobind::handle function, nanobind::handle argument) {
  PyObject* result = unless_exiting([&] { return PyObject_CallOneArg(function.ptr(), argument.ptr()); });
  if (result == nullptr) throw nanobind::python_error();
  return nanobind::steal(result);
}

}  // namespace perpend::python
