#pragma once

#include <atomic>
#include <cstddef>

namespace hedgerow {

/// Counts the memory that one query holds. Thread-safe.
class MemoryBudget {
 public:
  void SetLimit(std::size_t limit) { limit_ = limit; }

  [[nodiscard]] std::size_t Used() const { return used_.load(std::memory_order_relaxed); }

  /// Throws Error(kMemoryLimit) unless `bytes` more would fit.
  void CheckRoomFor(std::size_t bytes) const;

 private:
  friend class MemoryCharge;
  std::size_t limit_ = 0;
  std::atomic<std::size_t> used_{0};
};

/// One holder's part of a budget, given back on destruction.
class MemoryCharge {
 public:
  explicit MemoryCharge(MemoryBudget& budget) : budget_(budget) {}
  MemoryCharge(const MemoryCharge&) = delete;
  MemoryCharge& operator=(const MemoryCharge&) = delete;
  ~MemoryCharge() { Set(0); }

  /// Says how much the holder has now. Throws Error(kMemoryLimit) if growing to that passes the limit.
  void Set(std::size_t bytes) {
    // Counting in granules keeps small queries off the shared counter.
    if (bytes / kGranule * kGranule != charged_) Adjust(bytes / kGranule * kGranule);
  }

 private:
  static constexpr std::size_t kGranule = std::size_t{32} << 10;
  void Adjust(std::size_t bytes);

  MemoryBudget& budget_;
  std::size_t charged_ = 0;
};

/// The machine's memory in bytes.
[[nodiscard]] std::size_t PhysicalMemory();

}  // namespace hedgerow
