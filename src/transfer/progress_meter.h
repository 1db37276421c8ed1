#pragma once

#include <cstdint>
#include <mutex>
#include <string_view>
#include <utility>

#include "base/interrupt.h"
#include "hedgerow/transfer.h"

namespace hedgerow::transfer {

/// Tells the user how far the work has come, and each time throws if it is to stop. Thread-safe.
class ProgressMeter {
 public:
  ProgressMeter(const ProgressHandler& handler, const Interrupt& interrupt)
      : handler_(handler), interrupt_(interrupt) {}

  void Start(std::string_view stage, std::uint64_t total) {
    const std::lock_guard lock(mutex_);
    stage_ = stage;
    progress_ = {stage_, 0, total};
    Report();
  }

  void Advance(std::uint64_t amount) {
    const std::lock_guard lock(mutex_);
    progress_.done += amount;
    Report();
  }

  /// For one pass that reports its position.
  [[nodiscard]] auto Follower() {
    return [this, last = std::uint64_t{0}](std::uint64_t position) mutable {
      Advance(position - std::exchange(last, position));
    };
  }

  void CheckInterrupt() const { interrupt_.Check(); }

 private:
  void Report() const {
    if (handler_) handler_(progress_);
    interrupt_.Check();
  }

  const ProgressHandler& handler_;
  const Interrupt& interrupt_;
  std::mutex mutex_;
  std::string stage_;
  TransferProgress progress_;
};

}  // namespace hedgerow::transfer
