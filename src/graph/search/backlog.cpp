#include "graph/search/backlog.h"

#include "graph/search/spatial_entries.h"
#include "graph/search/text_entries.h"
#include "graph/search/vector_entries.h"

namespace hedgerow::graph {
namespace {

// Each takes a search some tenths of a millisecond.
constexpr std::uint64_t kMostCoordinates = 1 << 19;
constexpr std::size_t kMostEntries = 8192;

bool HasBacklog(const SearchIndex& index) {
  const SearchEntries& entries = index.Entries();
  if (index.definition->kind == IndexKind::kVector)
    return static_cast<const VectorEntries&>(entries).FreshCoordinates() > kMostCoordinates;
  if (index.definition->kind == IndexKind::kFullText)
    return static_cast<const TextEntries&>(entries).Documents().GetEntries().FreshCount() > kMostEntries;
  return static_cast<const SpatialEntries&>(entries).Spots().GetEntries().FreshCount() > kMostEntries;
}

}  // namespace

bool HasSearchBacklog(const Snapshot& graph) { return std::ranges::any_of(graph.SearchIndexes(), HasBacklog); }

}  // namespace hedgerow::graph
