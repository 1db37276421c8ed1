#pragma once

#include <string>
#include <vector>

#include "graph/snapshot.h"
#include "transfer/progress_meter.h"

namespace hedgerow::transfer {

/// Each returns the files that it wrote.
std::vector<std::string> ExportCsv(const graph::Snapshot& graph, const ExportOptions& options, ProgressMeter& meter);
std::vector<std::string> ExportCypher(const graph::Snapshot& graph, const ExportOptions& options, ProgressMeter& meter);
std::vector<std::string> ExportHif(const graph::Snapshot& graph, const ExportOptions& options, ProgressMeter& meter);

/// Visits every entity of a kind in order of id, as one stage of the progress.
void ForEachEntity(const graph::Snapshot& graph, EntityKind kind, std::string_view stage, ProgressMeter& meter,
                   FunctionRef<void(EntityId, const graph::EntityView&)> visit);

}  // namespace hedgerow::transfer
