#pragma once

#include <chrono>
#include <cstdint>
#include <mutex>
#include <string>
#include <thread>
#include <unordered_map>
#include <unordered_set>
#include <utility>

#include "plan/plan.h"

namespace hedgerow::exec {

/// What PROFILE measures of each step. Thread-safe.
class Profile {
 public:
  /// What a step may choose between as it runs. Each is a bit.
  enum Method : std::uint8_t { kHnsw = 1, kExactVectors = 2, kAutomaticIndex = 4 };

  /// Says that the step which this thread is running has used it.
  static void Note(Method method) noexcept { noted_ |= method; }
  static unsigned ExchangeNotes(unsigned methods) noexcept { return std::exchange(noted_, methods); }

  struct Measures {
    /// Such as " via HNSW"; or empty.
    [[nodiscard]] std::string DescribeMethods() const {
      std::string text;
      for (const auto& [method, name] :
           {std::pair(kHnsw, "HNSW"), {kExactVectors, "an exact scan"}, {kAutomaticIndex, "an automatic index"}}) {
        if ((methods & method) != 0) text.append(text.empty() ? " via " : " and ").append(name);
      }
      return text;
    }

    std::uint64_t rows = 0;
    std::chrono::nanoseconds time{0};
    std::unordered_set<std::thread::id> threads;
    bool used_kernels = false;
    unsigned methods = 0;
  };

  /// Calls change(measures) under a lock.
  template <class Change>
  void Update(const plan::Step& step, const Change& change) {
    const std::lock_guard lock(mutex_);
    change(measures_[&step]);
  }

 private:
  static inline thread_local unsigned noted_ = 0;

  std::mutex mutex_;
  std::unordered_map<const plan::Step*, Measures> measures_;
};

}  // namespace hedgerow::exec
