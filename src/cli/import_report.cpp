#include "cli/import_report.h"

#include <fmt/core.h>

#include <algorithm>
#include <vector>

#include "cli/process.h"
#include "cli/terminal_text.h"
#include "value/json.h"

namespace hedgerow::cli {
namespace {

using Counts = std::map<std::string, std::uint64_t>;

/// The largest few, on one line.
std::string ListCounts(std::string_view title, const Counts& counts) {
  constexpr std::size_t kMostListed = 20;
  if (counts.empty()) return "";
  std::vector<std::pair<std::string, std::uint64_t>> sorted(counts.begin(), counts.end());
  std::ranges::stable_sort(sorted, std::greater(), [](const auto& entry) { return entry.second; });
  std::string line(title);
  for (std::size_t i = 0; i < std::min(sorted.size(), kMostListed); ++i) {
    line += fmt::format("{} {} {}", i == 0 ? "" : ",", Printable(sorted[i].first), sorted[i].second);
  }
  if (sorted.size() > kMostListed) line += fmt::format(", and {} more", sorted.size() - kMostListed);
  return line + '\n';
}

std::string AsText(const ImportSummary& summary, double seconds) {
  std::string text =
      "Imported " + EntityCounts(summary.nodes_created, summary.relationships_created, summary.hyperedges_created);
  if (summary.nodes_updated + summary.relationships_updated + summary.hyperedges_updated > 0) {
    text += ", and updated " +
            EntityCounts(summary.nodes_updated, summary.relationships_updated, summary.hyperedges_updated) + ",";
  }
  text += fmt::format(" in {:.2f} s (commit {})\n", seconds, summary.commit);
  text += ListCounts("  Labels:", summary.labels) + ListCounts("  Types:", summary.types);
  if (summary.indexes_created > 0) text += fmt::format("  Indexes and constraints: {}\n", summary.indexes_created);
  return text;
}

Map Totals(const ImportSummary& summary) {
  return {{"commit", summary.commit},
          {"nodes-created", summary.nodes_created},
          {"nodes-updated", summary.nodes_updated},
          {"relationships-created", summary.relationships_created},
          {"relationships-updated", summary.relationships_updated},
          {"hyperedges-created", summary.hyperedges_created},
          {"hyperedges-updated", summary.hyperedges_updated},
          {"indexes-created", summary.indexes_created}};
}

std::string AsJson(const ImportSummary& summary, double seconds) {
  Map fields = Totals(summary);
  fields.insert({{"labels", Map(summary.labels.begin(), summary.labels.end())},
                 {"types", Map(summary.types.begin(), summary.types.end())},
                 {"notes", List(summary.notes.begin(), summary.notes.end())},
                 {"seconds", seconds}});
  return value::ToJson(fields) + '\n';
}

std::string AsCsv(const ImportSummary& summary) {
  std::string names;
  std::string counts;
  for (const auto& [name, count] : Totals(summary)) {
    names += (names.empty() ? "" : ",") + name;
    counts += (counts.empty() ? "" : ",") + count.ToString();
  }
  return names + '\n' + counts + '\n';
}

}  // namespace

void ReportImport(const ImportSummary& summary, std::chrono::duration<double> time, Format format) {
  if (format == Format::kJson) return Print(AsJson(summary, time.count()));
  for (const std::string& note : summary.notes) PrintNotice("Note: " + Printable(note) + '\n');
  Print(format == Format::kCsv ? AsCsv(summary) : AsText(summary, time.count()));
}

}  // namespace hedgerow::cli
