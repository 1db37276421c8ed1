#pragma once

#include <algorithm>
#include <atomic>
#include <bit>
#include <cstdint>
#include <mutex>
#include <optional>
#include <vector>

#include "graph/snapshot.h"

namespace hedgerow::exec {

/// A range of slots in one group. It starts and ends on a word of the group's masks.
struct Morsel {
  std::uint32_t number;  ///< Ascends with the ids.
  GroupNumber group;
  Slot begin;
  Slot end;
};

/// Deals out the parts of a scan, in order, to the threads that ask.
class MorselQueue {
 public:
  /// Not thread-safe.
  void Start(const graph::Snapshot& snapshot, EntityKind kind, std::optional<Token> label, std::size_t threads) {
    groups_.clear();
    const graph::GroupTable& table = snapshot.GroupsForLabel(kind, label);
    for (GroupNumber number = 0; number < table.End(); ++number) {
      const graph::Group* group = table.Find(number);
      if (group != nullptr && (!label || group->MayHave(*label))) groups_.push_back(number);
    }
    const graph::Statistics& counts = snapshot.Estimates();
    const auto entities = static_cast<std::size_t>(label ? counts.Count(kind, *label) : counts.Count(kind));
    const std::size_t slots = threads == 1 ? kMaxSlots : entities / (threads * kMorselsPerThread);
    slots_ = static_cast<Slot>(std::bit_floor(std::clamp<std::size_t>(slots, kWordBits, kMaxSlots)));
    next_.store(0, std::memory_order_relaxed);
    has_leader_ = false;
  }

  /// Returns true to the first thread only, which runs `prepare` while the others wait.
  bool Lead(FunctionRef<void()> prepare) {
    const std::lock_guard lock(mutex_);
    if (std::exchange(has_leader_, true)) return false;
    prepare();
    return true;
  }

  [[nodiscard]] std::optional<Morsel> Take() {
    const std::uint32_t number = next_.fetch_add(1, std::memory_order_relaxed);
    const std::uint32_t per_group = kGroupSlots / slots_;
    if (number / per_group >= groups_.size()) return std::nullopt;
    const Slot begin = number % per_group * slots_;
    return Morsel{number, groups_[number / per_group], begin, begin + slots_};
  }

  /// Makes every thread stop after its present morsel.
  void Abandon() {
    next_.store(static_cast<std::uint32_t>(groups_.size() * (kGroupSlots / slots_)), std::memory_order_relaxed);
  }

  static constexpr std::size_t kMaxSlots = 16'384;

 private:
  /// Enough that threads finish together even where a few nodes make most of the work.
  static constexpr std::size_t kMorselsPerThread = 16;

  std::vector<GroupNumber> groups_;
  Slot slots_ = kMaxSlots;
  std::atomic<std::uint32_t> next_{0};
  std::mutex mutex_;
  bool has_leader_ = false;
};

}  // namespace hedgerow::exec
