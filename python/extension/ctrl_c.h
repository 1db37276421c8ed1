#pragma once

#include <atomic>
#include <csignal>

namespace hedgerow::python {

/// Python only notes a signal until its main thread next runs bytecode. While one of these lives on that thread,
/// SIGINT sets a flag instead, and it is passed on to Python afterwards. On other threads it does nothing.
/// They may nest. Requires: the GIL is held when one is made and destroyed.
class CtrlCGuard {
 public:
  explicit CtrlCGuard(std::atomic<bool>& cancel);
  CtrlCGuard(const CtrlCGuard&) = delete;
  CtrlCGuard& operator=(const CtrlCGuard&) = delete;
  ~CtrlCGuard();

  /// Says which thread is Python's main one, by its `ident`.
  static void SetMainThread(unsigned long thread);

 private:
  static void OnSignal(int signal);
  void Restore();

  std::atomic<bool>& cancel_;
  std::atomic<bool> was_pressed_{false};
  bool is_installed_ = false;
  CtrlCGuard* outer_ = nullptr;
  struct sigaction previous_{};
};

}  // namespace hedgerow::python
