#pragma once

#include <atomic>
#include <chrono>

namespace hedgerow {

/// Tells long work when to stop. Thread-safe.
class Interrupt {
 public:
  Interrupt() = default;
  /// `cancel` may be null, and must outlive this. A timeout of zero is none.
  Interrupt(const std::atomic<bool>* cancel, std::chrono::milliseconds timeout) : cancel_(cancel), timeout_(timeout) {
    if (timeout.count() > 0) start_ = std::chrono::steady_clock::now();
  }

  /// Throws Error(kCancelled) or Error(kTimedOut) if it is time to stop.
  void Check() const {
    if (cancel_ != nullptr && cancel_->load(std::memory_order_relaxed)) ThrowCancelled();
    if (timeout_.count() > 0) CheckClock();
  }

 private:
  [[noreturn]] static void ThrowCancelled();
  void CheckClock() const;

  const std::atomic<bool>* cancel_ = nullptr;
  std::chrono::milliseconds timeout_{0};
  std::chrono::steady_clock::time_point start_;
};

}  // namespace hedgerow
