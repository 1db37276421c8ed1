#pragma once

#include <span>
#include <vector>

#include "base/function_ref.h"
#include "index/rows.h"
#include "index/spatial/box.h"

namespace hedgerow::index {

/// A sealed R-tree over spots. It is packed full, so a node's children follow from its number, and it is read in
/// place, pinning only the nodes that a search opens. Thread-safe.
class RTree {
 public:
  /// Level 0 has a node for each spot.
  struct Node {
    std::uint32_t level;
    Row number;
  };

  /// Requires: there are some, and their ids ascend.
  [[nodiscard]] static storage::Location Write(std::span<const EntityId> ids, std::span<const Spot> spots,
                                               storage::SegmentWriter& segment);

  explicit RTree(const storage::Location& location);

  [[nodiscard]] const RunIds& Ids() const noexcept { return ids_; }

  /// It is above level 0.
  [[nodiscard]] Node Root() const { return {static_cast<std::uint32_t>(levels_.size()), 0}; }
  /// Requires: the node is above level 0.
  void ForEachChild(Node node, FunctionRef<void(Node, const Box&)> visit) const;
  /// Requires: the node is of level 0.
  [[nodiscard]] Row RowOf(Node node) const;

  /// Reads them all.
  [[nodiscard]] std::vector<Spot> SpotsByRow() const;

 private:
  RTree(std::shared_ptr<const storage::Segment> segment, ByteReader in);

  template <class T>
  [[nodiscard]] std::span<const T> PinChildren(Node node) const;

  // In the order of the directory.
  std::shared_ptr<const storage::Segment> segment_;
  RunIds ids_;
  storage::PackedLayout rows_;
  std::vector<storage::Extent> levels_;  // The spots, and then the boxes of each level below the root.
};

}  // namespace hedgerow::index
