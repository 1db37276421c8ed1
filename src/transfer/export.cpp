#include "transfer/export.h"

#include "base/error.h"
#include "graph/schema_rule.h"
#include "transfer/export_formats.h"

namespace hedgerow::transfer {

void ForEachEntity(const graph::Snapshot& graph, EntityKind kind, std::string_view stage, ProgressMeter& meter,
                   FunctionRef<void(EntityId, const graph::EntityView&)> visit) {
  constexpr std::uint64_t kStep = 4096;
  meter.Start(stage, static_cast<std::uint64_t>(graph.Counts().Count(kind)));
  std::uint64_t visited = 0;
  graph.ForEach(kind, std::nullopt, [&](EntityId id) {
    visit(id, graph.Find(kind, id));
    if (++visited % kStep == 0) meter.Advance(kStep);
  });
  meter.Advance(visited % kStep);
}

ExportSummary Export(const graph::Snapshot& graph, const ExportOptions& options, const Interrupt& interrupt) {
  if (options.path.empty()) Throw(ErrorCode::kArgument, "The path to export to cannot be empty");
  ProgressMeter meter(options.on_progress, interrupt);
  static constexpr std::array kWriters = {ExportCsv, ExportCypher, ExportHif};
  return {.nodes = static_cast<std::uint64_t>(graph.Counts().Count(EntityKind::kNode)),
          .relationships = static_cast<std::uint64_t>(graph.Counts().Relationships()),
          .hyperedges = static_cast<std::uint64_t>(graph.Counts().Hyperedges()),
          .indexes = graph::RulesOf(graph).size(),
          .files = kWriters.at(static_cast<std::size_t>(options.format))(graph, options, meter)};
}

}  // namespace hedgerow::transfer
