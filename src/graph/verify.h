#pragma once

#include "base/interrupt.h"
#include "graph/snapshot.h"

namespace hedgerow::graph {

/// Reads the whole graph. Throws Error(kCorruption) unless every block matches its checksum, and rows, adjacency in
/// both directions, counts and indexes all agree.
void Verify(const Snapshot& snapshot, const Interrupt& interrupt);

}  // namespace hedgerow::graph
