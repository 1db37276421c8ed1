#include "graph/search/spatial_entries.h"

#include "graph/search/layers_of.h"
#include "index/spatial/intervals.h"
#include "index/spatial/points.h"

namespace hedgerow::graph {

std::optional<index::Spot> SpatialEntries::SpotOf(const EntityView& entity) const {
  const Value first = entity.Get(definition_->keys[0]);
  if (definition_->kind == IndexKind::kInterval) return index::SpotOfInterval(first, entity.Get(definition_->keys[1]));
  return first.Is(ValueKind::kPoint) ? index::SpotOf(first.AsPoint()) : std::nullopt;
}

bool SpatialEntries::Admits(const EntityView& entity) const { return SpotOf(entity).has_value(); }
bool SpatialEntries::Has(EntityId id) const { return spots_.GetEntries().Has(id); }
std::uint64_t SpatialEntries::Size() const { return spots_.GetEntries().Size(); }

void SpatialEntries::Put(EntityId id, const EntityView& entity) {
  const std::optional<index::Spot> spot = SpotOf(entity);
  spot ? spots_.GetEntries().Put(id, *spot) : Erase(id);
}

void SpatialEntries::Erase(EntityId id) { spots_.GetEntries().Erase(id); }

std::size_t SpatialEntries::MostMembers(const EntityView& /*typical*/) const { return std::size_t{4} << 20; }

void SpatialEntries::WriteRuns(std::span<const Member> members, const Output& output, VisitRun visit) const {
  std::vector<EntityId> ids;
  std::vector<index::Spot> spots;
  for (const auto& [id, entity] : members) {
    output.interrupt.Check();
    const std::optional<index::Spot> spot = SpotOf(entity);
    if (!spot) continue;
    ids.push_back(id);
    spots.push_back(*spot);
  }
  if (!ids.empty()) visit(index::RTree::Write(ids, spots, output.segment));
}

void SpatialEntries::Attach(const storage::Location& run) {
  spots_.GetEntries().Attach(storage::Sealed<index::RTree>(run));
}

void SpatialEntries::Seal(const Output& output, IsOld is_old) {
  spots_ = spots_.Seal(output.segment, MostKept(spots_.GetEntries(), is_old));
}

void SpatialEntries::ForEachRun(VisitRun visit) const { VisitRuns(spots_.GetEntries(), visit); }
void SpatialEntries::Encode(ByteWriter& out) const { spots_.GetEntries().Encode(out); }

void SpatialEntries::Decode(ByteReader& in, storage::SegmentPool& segments) {
  spots_ = index::SpatialIndex(index::SpatialIndex::Entries::Decode(in, segments));
}

}  // namespace hedgerow::graph
