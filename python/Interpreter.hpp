// Passing between the interpreter and the solver, which runs without the GIL.
#pragma once

#include <pybind11/pybind11.h>

#include <atomic>
#include <chrono>
#include <thread>

namespace bgcrodr::detail {

namespace py = pybind11;

/// Python's exception on its way through the solver, which would answer a std::exception of an
/// operator by trying another block width.
struct Raised {
  std::exception_ptr error;
};

template <class Work>
void withGil(const Work& work) {
  const py::gil_scoped_acquire gil;
  try {
    work();
  } catch (const std::exception&) {
    throw Raised{std::current_exception()};
  }
}

/// The interpreter ends a daemon thread where it next asks for the GIL, and within C++ that aborts
/// the process. So the threads that are in the solver leave it before the interpreter closes.
class Closing {
 public:
  /// Throws SystemExit on all threads but the one that is closing. It needs the GIL.
  static void check() {
    if (closer_ == std::thread::id() || closer_ == std::this_thread::get_id()) return;
    PyErr_SetNone(PyExc_SystemExit);
    throw py::error_already_set();
  }

  static void begin() {
    constexpr auto kPatience = std::chrono::seconds(10);  // A user's operator may never return.
    closer_ = std::this_thread::get_id();
    const py::gil_scoped_release released;
    const auto start = std::chrono::steady_clock::now();
    while (inside_ > 0 && std::chrono::steady_clock::now() - start < kPatience)
      std::this_thread::sleep_for(std::chrono::milliseconds(1));
  }

  /// For the child of a fork, which has none of the other threads.
  static void forgetThreads() { inside_ = 0; }

  /// Counts this thread as one in the solver.
  struct Inside {
    Inside() {
      check();
      ++inside_;
    }
    Inside(const Inside&) = delete;
    Inside& operator=(const Inside&) = delete;
    ~Inside() { --inside_; }
  };

 private:
  static inline std::thread::id closer_;
  static inline std::atomic<int> inside_ = 0;
};

template <class Work>
auto withoutGil(const Work& work) {
  const Closing::Inside inside;
  try {
    const py::gil_scoped_release released;
    return work();
  } catch (const Raised& raised) {
    std::rethrow_exception(raised.error);
  }
}

}  // namespace bgcrodr::detail
