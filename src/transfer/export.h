#pragma once

#include "base/interrupt.h"
#include "graph/snapshot.h"
#include "hedgerow/transfer.h"

namespace hedgerow::transfer {

/// Writes the graph, with its indexes and constraints, so that it reads back equal. If it throws, it leaves no file.
ExportSummary Export(const graph::Snapshot& graph, const ExportOptions& options, const Interrupt& interrupt);

}  // namespace hedgerow::transfer
