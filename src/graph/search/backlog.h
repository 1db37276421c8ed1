#pragma once

#include "graph/snapshot.h"

namespace hedgerow::graph {

/// Whether a search index has so many fresh entries, which every search goes through, that they should be sealed now.
[[nodiscard]] bool HasSearchBacklog(const Snapshot& graph);

}  // namespace hedgerow::graph
