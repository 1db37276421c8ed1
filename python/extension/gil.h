#pragma once

#include <Python.h>
#include <unistd.h>

#include <atomic>

/// A daemon thread that asks for the GIL while the interpreter ends is unwound by pthread_exit, which C++ frames that
/// hold Python's objects do not survive. Such a thread sleeps here until the process ends, as from Python 3.14 on.
namespace hedgerow::python {

/// Returns call(), a function of Python's C API that may give up the GIL and take it again.
template <class Call>
auto CallPython(const Call& call) {
  struct Trap {
    ~Trap() {
      while (!has_returned) pause();
    }
    bool has_returned = false;
  } trap;
  const auto result = call();
  trap.has_returned = true;
  return result;
}

/// Releases the GIL while it lives.
class WithoutGil {
 public:
  /// `cancel` is set if the interpreter ends meanwhile.
  explicit WithoutGil(std::atomic<bool>* cancel = nullptr);
  WithoutGil(const WithoutGil&) = delete;
  WithoutGil& operator=(const WithoutGil&) = delete;
  ~WithoutGil();

  /// Cancels the work of all threads, and gives it a moment to end before the statics that it uses are destroyed.
  /// Requires: no thread can take the GIL any more.
  static void StopAll();
  /// Call in the child of a fork, which lacks the other threads.
  static void ForgetAll();

 private:
  std::atomic<bool>* cancel_;
  std::atomic<bool> is_working_{true};
  PyThreadState* state_;
};

}  // namespace hedgerow::python
