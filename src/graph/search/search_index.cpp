#include "graph/search/search_index.h"

#include "graph/search/spatial_entries.h"
#include "graph/search/text_entries.h"
#include "graph/search/vector_entries.h"

namespace hedgerow::graph {

std::unique_ptr<SearchEntries> SearchEntries::For(std::shared_ptr<const IndexDefinition> definition) {
  if (definition->kind == IndexKind::kVector) return std::make_unique<VectorEntries>(std::move(definition));
  if (definition->kind == IndexKind::kFullText) return std::make_unique<TextEntries>(std::move(definition));
  return std::make_unique<SpatialEntries>(std::move(definition));
}

void SearchIndexBuilder::Add(EntityId id, const EntityView& entity) {
  if (!index_.definition->Covers(entity)) return;
  if (members_.empty()) {
    if (!index_.Entries().Admits(entity)) return;
    most_members_ = index_.Entries().MostMembers(entity);
  }
  members_.push_back({id, entity});
  if (members_.size() >= most_members_) WriteRuns();
}

void SearchIndexBuilder::WriteRuns() {
  std::ranges::sort(members_, {}, &SearchEntries::Member::id);
  index_.Entries().WriteRuns(members_, output_, [this](const storage::Location& run) { runs_.push_back(run); });
  members_.clear();
}

std::vector<storage::Location> SearchIndexBuilder::Finish() {
  if (!members_.empty()) WriteRuns();
  return std::move(runs_);
}

}  // namespace hedgerow::graph
