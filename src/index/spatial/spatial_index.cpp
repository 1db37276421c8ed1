#include "index/spatial/spatial_index.h"

#include <queue>

namespace hedgerow::index {
namespace {

using Layer = SpatialIndex::Entries::Layer;

void FindBelow(const Layer& layer, RTree::Node parent, SpatialIndex::Region region, std::vector<EntityId>& found) {
  layer.run->ForEachChild(parent, [&](RTree::Node node, const Box& box) {
    if (!region(box)) return;
    if (node.level > 0) return FindBelow(layer, node, region, found);
    if (const Row row = layer.run->RowOf(node); !layer.dead.Has(row)) found.push_back(layer.run->Ids()[row]);
  });
}

/// A node of a layer, or else a fresh entity.
struct Pending {
  bool operator<(const Pending& other) const { return distance > other.distance; }

  double distance;
  const Layer* layer;
  RTree::Node node;
  EntityId id = 0;
};

}  // namespace

void SpatialIndex::Find(Region region, std::vector<EntityId>& found) const {
  for (const Layer& layer : entries_.Runs()) FindBelow(layer, layer.run->Root(), region, found);
  entries_.ForEachFresh([&](EntityId id, const Spot& spot) {
    if (region({spot, spot})) found.push_back(id);
  });
}

void SpatialIndex::ForEachNearest(LeastDistance distance, FunctionRef<bool(EntityId, double)> visit) const {
  std::priority_queue<Pending> pending;
  for (const Layer& layer : entries_.Runs()) pending.push({0, &layer, layer.run->Root()});
  entries_.ForEachFresh([&](EntityId id, const Spot& spot) {
    if (const std::optional<double> least = distance({spot, spot})) pending.push({*least, nullptr, {}, id});
  });
  while (!pending.empty()) {
    const Pending next = pending.top();
    pending.pop();
    if (next.layer == nullptr) {
      if (!visit(next.id, next.distance)) return;
    } else if (const RTree& tree = *next.layer->run; next.node.level > 0) {
      tree.ForEachChild(next.node, [&](RTree::Node node, const Box& box) {
        if (const std::optional<double> least = distance(box))
          pending.push({std::max(*least, next.distance), next.layer, node});
      });
    } else if (const Row row = tree.RowOf(next.node);
               !next.layer->dead.Has(row) && !visit(tree.Ids()[row], next.distance)) {
      return;
    }
  }
}

SpatialIndex SpatialIndex::Seal(storage::SegmentWriter& segment, std::size_t most_kept) const {
  const auto write = [&](std::span<const Layer> folded, std::span<const Entries::Survivor> survivors) {
    std::vector<std::vector<Spot>> old_spots;
    for (const Layer& layer : folded) old_spots.push_back(layer.run->SpotsByRow());
    std::vector<EntityId> ids;
    std::vector<Spot> spots;
    for (const Entries::Survivor& survivor : survivors) {
      ids.push_back(survivor.id);
      spots.push_back(survivor.fresh != nullptr ? *survivor.fresh : old_spots[survivor.layer][survivor.row]);
    }
    return RTree::Write(ids, spots, segment);
  };
  return SpatialIndex(entries_.Seal(write, most_kept));
}

}  // namespace hedgerow::index
