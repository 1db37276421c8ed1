#pragma once

#include <chrono>
#include <cstdint>
#include <mutex>
#include <thread>
#include <unordered_map>
#include <unordered_set>

#include "plan/plan.h"

namespace hedgerow::exec {

/// What PROFILE measures of each step. Thread-safe.
class Profile {
 public:
  struct Measures {
    std::uint64_t rows = 0;
    std::chrono::nanoseconds time{0};
    std::unordered_set<std::thread::id> threads;
    bool used_kernels = false;
  };

  /// Calls change(measures) under a lock.
  template <class Change>
  void Update(const plan::Step& step, const Change& change) {
    const std::lock_guard lock(mutex_);
    change(measures_[&step]);
  }

 private:
  std::mutex mutex_;
  std::unordered_map<const plan::Step*, Measures> measures_;
};

}  // namespace hedgerow::exec
