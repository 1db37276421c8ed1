#pragma once

#include <array>
#include <cstdint>
#include <map>
#include <memory>
#include <mutex>
#include <span>
#include <vector>

#include "base/bits.h"
#include "storage/adjacency_piece.h"

namespace hedgerow::graph {

/// The lists of some of a group's nodes, each put together from all pieces and the delta. With these, reading a graph
/// that has many scattered changes costs little more than reading one that has none.
class MendedLists {
 public:
  /// Only marks a list that is long, or has neighbours beyond 32 bits. Requires: slots come in ascending order.
  void Add(Slot slot, std::span<const storage::NeighbourRun> runs);

  /// Every slot that was added.
  [[nodiscard]] const SlotMask& Marked() const { return marked_; }
  [[nodiscard]] bool Has(Slot slot) const { return slots_.Test(slot); }
  [[nodiscard]] storage::NeighbourRun Of(Slot slot) const {
    const std::uint32_t* range = RangeOf(slot);
    return {.narrow = neighbours_.data() + range[0],
            .size = range[1] - range[0],
            .relationships = storage::PackedInts::Over(relationships_.data() + range[0])};
  }
  void PrefetchRange(Slot slot) const { Prefetch(RangeOf(slot)); }
  void PrefetchList(Slot slot) const { Prefetch(neighbours_.data() + *RangeOf(slot)); }

 private:
  [[nodiscard]] const std::uint32_t* RangeOf(Slot slot) const {
    return &offsets_[ranks_[slot / kWordBits] + std::popcount(slots_.words[slot / kWordBits] & (BitOf(slot) - 1))];
  }

  SlotMask marked_;
  SlotMask slots_;
  std::array<std::uint32_t, SlotMask::kWords> ranks_{};  // Of each word that has a slot.
  std::vector<std::uint32_t> offsets_{0};
  std::vector<std::uint32_t> neighbours_;
  std::vector<EntityId> relationships_;
};

/// The MendedLists of one group, by types and direction. A copy starts empty. Thread-safe, but for Clear().
class MendedCache {
 public:
  using Key = std::pair<std::vector<Token>, Direction>;

  MendedCache() = default;
  MendedCache(const MendedCache& /*other*/) noexcept {}
  MendedCache& operator=(const MendedCache& /*other*/) noexcept {
    Clear();
    return *this;
  }
  ~MendedCache() = default;

  /// Both return what lives until Clear(), or nullptr. Put() keeps an earlier one.
  [[nodiscard]] const MendedLists* Find(const Key& key) const;
  const MendedLists* Put(const Key& key, std::unique_ptr<const MendedLists> lists) const;
  [[nodiscard]] bool IsFull() const;
  void Clear() noexcept {
    if (!lists_.empty()) lists_.clear();
  }

 private:
  mutable std::mutex mutex_;
  mutable std::map<Key, std::unique_ptr<const MendedLists>> lists_;
};

}  // namespace hedgerow::graph
