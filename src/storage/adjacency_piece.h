#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "base/lazy.h"
#include "base/prefetch.h"
#include "storage/packed_ints.h"
#include "storage/slot_set.h"

namespace hedgerow::storage {

/// A view of some of one node's relationships, in ascending order of neighbour.
struct NeighbourRun {
  [[nodiscard]] EntityId Neighbour(std::size_t index) const noexcept {
    return narrow != nullptr ? narrow[index] : wide[index];
  }
  [[nodiscard]] EntityId Relationship(std::size_t index) const noexcept { return relationships[index] + index * step; }

  /// The first position whose neighbour is not below `neighbour`.
  [[nodiscard]] std::size_t LowerBound(EntityId neighbour) const noexcept {
    return narrow != nullptr ? std::lower_bound(narrow, narrow + size, neighbour) - narrow
                             : std::lower_bound(wide, wide + size, neighbour) - wide;
  }

  /// The position of an edge, or `size`. Requires: parallel edges are in order of id, as in a sealed list.
  [[nodiscard]] std::size_t Find(EntityId neighbour, EntityId relationship) const noexcept {
    std::size_t low = LowerBound(neighbour);
    for (std::size_t high = size; low < high && Relationship(low) != relationship;) {
      const std::size_t middle = low + (high - low) / 2;
      if (Neighbour(middle) == neighbour && Relationship(middle) < relationship) {
        low = middle + 1;
      } else {
        high = middle;
      }
    }
    return low < size && Neighbour(low) == neighbour && Relationship(low) == relationship ? low : size;
  }

  /// The part from position `begin` up to `end`.
  [[nodiscard]] NeighbourRun Slice(std::size_t begin, std::size_t end) const noexcept {
    NeighbourRun part = *this;
    if (narrow != nullptr) {
      part.narrow += begin;
    } else {
      part.wide += begin;
    }
    part.size = end - begin;
    part.relationships.data += begin * relationships.width;
    part.relationships.base += begin * step;
    return part;
  }

  /// The part whose neighbour is `neighbour`.
  [[nodiscard]] NeighbourRun LeadingTo(EntityId neighbour) const noexcept {
    const std::size_t begin = LowerBound(neighbour);
    std::size_t end = begin;
    while (end < size && Neighbour(end) == neighbour) ++end;
    return Slice(begin, end);
  }

  const std::uint32_t* narrow = nullptr;  ///< The neighbours, where all fit 32 bits; otherwise `wide` has them.
  const std::uint64_t* wide = nullptr;
  std::size_t size = 0;
  PackedInts relationships;
  std::uint64_t step = 0;  ///< 1 where relationship ids are consecutive, and so take no space.
};

/// How a directory describes a Csr.
struct CsrLayout {
  void Encode(ByteWriter& out) const;
  static CsrLayout Decode(ByteReader& in);

  Direction direction = Direction::kOutgoing;
  std::vector<Token> types;  ///< Sorted. Rare types share a Csr, which then has `type_of`.
  std::uint32_t edges = 0;
  bool has_self_loops = false;
  bool is_wide = false;
  bool has_consecutive_ids = false;
  SlotSetLayout slots;  ///< Those that have a list, which may be empty.
  Extent offsets;
  Extent neighbours;
  PackedLayout relationships;
  PackedLayout type_of;
};

/// The neighbour lists of a group's nodes in one direction, in compressed sparse rows.
class Csr {
 public:
  struct Range {
    std::uint32_t begin = 0;
    std::uint32_t end = 0;
  };

  /// Pins the arrays. `segment` and `layout` must outlive it.
  Csr(const Segment& segment, const CsrLayout& layout);

  [[nodiscard]] const CsrLayout& Layout() const noexcept { return layout_; }
  [[nodiscard]] const SlotSet& Slots() const noexcept { return slots_; }

  /// Every list, end to end.
  [[nodiscard]] const NeighbourRun& Edges() const noexcept { return edges_; }
  /// The part of Edges() that belongs to `slot`. Later deletions are not applied.
  [[nodiscard]] Range RangeOf(Slot slot) const noexcept {
    const Row row = slots_.Rank(slot);
    return row == kNoRow ? Range{} : Range{offsets_[row], offsets_[row + 1]};
  }
  [[nodiscard]] Token TypeAt(std::size_t position) const noexcept { return static_cast<Token>(type_of_[position]); }

  /// The two steps of bringing a list into the cache. The second reads what the first fetched.
  void PrefetchRange(Slot slot) const noexcept {
    if (slots_.IsPrefix() && slot < slots_.End()) Prefetch(offsets_ + slot);
  }
  void PrefetchList(Slot slot) const noexcept {
    if (edges_.narrow == nullptr) return;
    const Range range = RangeOf(slot);
    Prefetch(edges_.narrow + range.begin);
    Prefetch(edges_.narrow + range.end);
  }

 private:
  const CsrLayout& layout_;
  SlotSet slots_;
  const std::uint32_t* offsets_;
  NeighbourRun edges_;
  PackedInts type_of_;
};

/// Some Csrs of a piece, each pinned when it is first used. Thread-safe.
class CsrList {
 public:
  CsrList(const Segment& segment, ByteReader& directory);

  [[nodiscard]] std::span<const CsrLayout> Layouts() const noexcept { return layouts_; }
  [[nodiscard]] const Csr& At(std::size_t index) const;

 private:
  const Segment& segment_;
  std::vector<CsrLayout> layouts_;
  std::vector<Lazy<Csr>> csrs_;
};

/// Sealed relationships of some of a group's nodes. Unlike rows, they add to those of older pieces. Thread-safe.
class AdjacencyPiece {
 public:
  explicit AdjacencyPiece(const Location& location)
      : AdjacencyPiece(location.segment, location.segment->Read(location.directory)) {}

  /// The slots that have an edge in either list.
  [[nodiscard]] const SlotSet& Touched() const noexcept { return touched_; }
  [[nodiscard]] const CsrList& Added() const noexcept { return added_; }
  /// Each of these cancels one equal edge of an older piece.
  [[nodiscard]] const CsrList& Removed() const noexcept { return removed_; }

 private:
  AdjacencyPiece(std::shared_ptr<const Segment> segment, ByteReader directory);

  std::shared_ptr<const Segment> segment_;
  SlotSet touched_;
  CsrList added_;
  CsrList removed_;
};

}  // namespace hedgerow::storage
