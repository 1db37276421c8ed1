#pragma once

#include <optional>
#include <vector>

#include "index/layers.h"
#include "index/spatial/r_tree.h"

namespace hedgerow::index {

/// Finds entities by where their spots lie. It backs point and interval indexes. Copies share structure.
class SpatialIndex {
 public:
  using Entries = Layers<RTree, Spot>;
  /// Says whether a box may hold a wanted spot. A spot is asked about as a box that holds only it.
  using Region = FunctionRef<bool(const Box&)>;
  /// No spot in the box is nearer than this. Absent if none has a distance.
  using LeastDistance = FunctionRef<std::optional<double>(const Box&)>;

  explicit SpatialIndex(Entries entries = {}) : entries_(std::move(entries)) {}

  [[nodiscard]] Entries& GetEntries() { return entries_; }
  [[nodiscard]] const Entries& GetEntries() const { return entries_; }

  /// Appends the entities whose spots are in the region, in no order.
  void Find(Region region, std::vector<EntityId>& found) const;

  /// Visits entities with their least distances, in the order of those, until `visit` returns false.
  void ForEachNearest(LeastDistance distance, FunctionRef<bool(EntityId, double)> visit) const;

  /// As Layers::Seal().
  [[nodiscard]] SpatialIndex Seal(storage::SegmentWriter& segment, std::size_t most_kept = SIZE_MAX) const;

 private:
  Entries entries_;
};

}  // namespace hedgerow::index
