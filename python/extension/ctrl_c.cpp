#include "python/extension/ctrl_c.h"

#include <Python.h>

#include <thread>

namespace hedgerow::python {
namespace {

unsigned long main_thread = 0;
std::atomic<CtrlCGuard*> innermost{nullptr};
/// A handler may run on any thread, and the guard that it found must outlive it.
std::atomic<int> running_handlers{0};

}  // namespace

void CtrlCGuard::SetMainThread(unsigned long thread) { main_thread = thread; }

void CtrlCGuard::OnSignal(int signal) {
  ++running_handlers;
  if (CtrlCGuard* guard = innermost) {
    guard->was_pressed_ = true;
    guard->cancel_ = true;
  } else {
    PyErr_SetInterruptEx(signal);
  }
  --running_handlers;
}

CtrlCGuard::CtrlCGuard(std::atomic<bool>& cancel) : cancel_(cancel) {
  if (PyThread_get_thread_ident() != main_thread) return;
  outer_ = innermost.exchange(this);
  struct sigaction action{};
  action.sa_handler = OnSignal;
  action.sa_flags = SA_RESTART | SA_ONSTACK;
  sigaction(SIGINT, &action, &previous_);
  is_installed_ = true;
  // The program has asked for the signal to be ignored, or to end it at once.
  if (previous_.sa_handler == SIG_IGN || previous_.sa_handler == SIG_DFL) Restore();
}

CtrlCGuard::~CtrlCGuard() {
  if (is_installed_) Restore();
}

void CtrlCGuard::Restore() {
  sigaction(SIGINT, &previous_, nullptr);
  innermost = outer_;
  while (running_handlers != 0) std::this_thread::yield();
  is_installed_ = false;
  if (was_pressed_) raise(SIGINT);
}

}  // namespace hedgerow::python
