#pragma once

#include <atomic>
#include <cstddef>

namespace hedgerow {

/// Counts the memory that one query holds, or all the queries of a database. Thread-safe.
class MemoryBudget {
 public:
  /// What is charged here is also charged to `total`, which may be nullptr. Requires: nothing is charged.
  void SetLimit(std::size_t limit, MemoryBudget* total = nullptr) {
    limit_ = limit;
    total_ = total;
  }

  [[nodiscard]] std::size_t Used() const { return used_.load(std::memory_order_relaxed); }
  /// For a total: whether, since the last call, some query needed so much that ReturnFreedMemory() is worth its time.
  [[nodiscard]] bool TakeHasBeenLarge() {
    return has_been_large_.load(std::memory_order_relaxed) &&
           has_been_large_.exchange(false, std::memory_order_relaxed);
  }

  /// Throws Error(kMemoryLimit) unless `bytes` more would fit.
  void CheckRoomFor(std::size_t bytes) const;

 private:
  friend class MemoryCharge;
  [[nodiscard]] bool HasRoomFor(std::size_t bytes) const { return bytes <= limit_ && Used() <= limit_ - bytes; }

  std::size_t limit_ = 0;
  MemoryBudget* total_ = nullptr;
  std::atomic<std::size_t> used_{0};
  mutable std::atomic<bool> has_been_large_{false};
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

/// The memory that this process may use, in bytes: the machine's, or its container's if that is less.
[[nodiscard]] std::size_t PhysicalMemory();

/// Hands back to the system what the allocator keeps for reuse. It takes some milliseconds.
void ReturnFreedMemory() noexcept;

}  // namespace hedgerow
