#pragma once

#include "graph/search/search_index.h"
#include "index/spatial/spatial_index.h"

namespace hedgerow::graph {

/// The points of one key, or the intervals from one key to another.
class SpatialEntries final : public SearchEntries {
 public:
  explicit SpatialEntries(std::shared_ptr<const IndexDefinition> definition) : definition_(std::move(definition)) {}

  [[nodiscard]] const index::SpatialIndex& Spots() const { return spots_; }

  [[nodiscard]] std::unique_ptr<SearchEntries> Copy() const override { return std::make_unique<SpatialEntries>(*this); }
  [[nodiscard]] bool Admits(const EntityView& entity) const override;
  [[nodiscard]] bool Has(EntityId id) const override;
  [[nodiscard]] std::uint64_t Size() const override;
  void Put(EntityId id, const EntityView& entity) override;
  void Erase(EntityId id) override;
  [[nodiscard]] std::size_t MostMembers(const EntityView& typical) const override;
  void WriteRuns(std::span<const Member> members, const Output& output, VisitRun visit) const override;
  void Attach(const storage::Location& run) override;
  void Seal(const Output& output, IsOld is_old) override;
  void ForEachRun(VisitRun visit) const override;
  void Encode(ByteWriter& out) const override;
  void Decode(ByteReader& in, storage::SegmentPool& segments) override;

 private:
  [[nodiscard]] std::optional<index::Spot> SpotOf(const EntityView& entity) const;

  std::shared_ptr<const IndexDefinition> definition_;
  index::SpatialIndex spots_;
};

}  // namespace hedgerow::graph
