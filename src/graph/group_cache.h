#pragma once

#include <algorithm>
#include <bit>
#include <cstdint>
#include <vector>

#include "graph/snapshot.h"

namespace hedgerow::graph {

/// Remembers where a reader found its arrays in each group, for as long as the snapshot's revision stays the same.
/// This is what makes pinning a cost per group rather than per value. For one thread.
template <class Entry>
class GroupCache {
 public:
  /// Call before reading, whenever the snapshot may be another or may have changed.
  void Use(const Snapshot& snapshot, EntityKind kind) { Use(snapshot, snapshot.Groups(kind)); }
  /// Requires: `groups` came from `snapshot`.
  void Use(const Snapshot& snapshot, const GroupTable& groups) {
    snapshot_ = &snapshot;
    groups_ = &groups;
    if (snapshot.Revision() == revision_ && groups.Kind() == kind_) return;
    revision_ = snapshot.Revision();
    kind_ = groups.Kind();
    epoch_ += kEpochStep;
    const std::size_t size = std::bit_ceil(std::min<std::size_t>(groups.End(), kMaxCells));
    if (size > cells_.size() || epoch_ == 0) {
      cells_.assign(size, {});
      mask_ = size - 1;
      epoch_ = kEpochStep;
    }
  }

  [[nodiscard]] const Snapshot& Graph() const noexcept { return *snapshot_; }
  [[nodiscard]] EntityKind Kind() const noexcept { return kind_; }

  /// On a miss, calls fill(group, entry) with a reused entry; `group` may be nullptr. Valid until the next call.
  template <class Fill>
  const Entry& Get(GroupNumber number, const Fill& fill) {
    Cell& cell = cells_[number & mask_];
    if (cell.tag != (epoch_ | number)) [[unlikely]] {
      cell.tag = 0;
      fill(groups_->Find(number), cell.entry);
      cell.tag = epoch_ | number;
    }
    return cell.entry;
  }

 private:
  static constexpr std::size_t kMaxCells = 2048;
  static constexpr std::uint64_t kEpochStep = std::uint64_t{1} << 32;

  struct Cell {
    std::uint64_t tag = 0;
    Entry entry{};
  };

  const Snapshot* snapshot_ = nullptr;
  const GroupTable* groups_ = nullptr;
  std::uint64_t revision_ = 0;
  EntityKind kind_ = EntityKind::kNode;
  std::uint64_t epoch_ = 0;
  std::size_t mask_ = 0;
  std::vector<Cell> cells_;
};

}  // namespace hedgerow::graph
