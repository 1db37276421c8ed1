#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <optional>

#include "cli/arguments.h"
#include "cli/connection.h"
#include "cli/process.h"
#include "cli/progress_bar.h"
#include "cli/terminal_text.h"
#include "hedgerow/database.h"
#include "transfer/ascii.h"

namespace hedgerow::cli {
namespace {

ExportFormat ParseExportFormat(std::string_view name) {
  if (name == "csv") return ExportFormat::kCsv;
  if (name == "cypher") return ExportFormat::kCypher;
  if (name == "hif") return ExportFormat::kHif;
  throw UsageError(fmt::format("`{}` is not csv, cypher or hif", name));
}

ExportFormat FormatFor(std::string_view path) {
  if (path == "-" || path.ends_with(".cypher")) return ExportFormat::kCypher;
  return path.ends_with(".hif") || path.ends_with(".json") ? ExportFormat::kHif : ExportFormat::kCsv;
}

std::string ShellWord(const std::string& path) {
  const auto is_plain = [](char c) {
    return transfer::IsLetter(c) || transfer::IsDigit(c) || std::string_view("/._-").find(c) != std::string_view::npos;
  };
  if (std::ranges::all_of(path, is_plain)) return path;
  std::string word = "'";
  for (const char c : Printable(path)) word += c == '\'' ? "'\\''" : std::string(1, c);
  return word + '\'';
}

class ExportCommand final : public Command {
 public:
  Syntax Describe() override {
    using Text = const std::string&;
    return {
        "export",
        "Write the graph as CSV files, a Cypher script or HIF",
        {DatabaseArgument(target_.path),
         {"--to", "PATH", "A new folder for CSV; a new file, or - for standard output, for the others",
          [this](Text value) { export_.path = value; }, Argument::Count::kRequired},
         {"--format", "csv|cypher|hif", "Default: cypher for - or .cypher, hif for .hif or .json, and otherwise csv",
          [this](Text value) { format_ = ParseExportFormat(value); }},
         {"--formula-guard", "", "In CSV, put an apostrophe before text that starts with =, +, - or @",
          [this](Text) { export_.guard_formulas = true; }},
         ReferenceArgument(target_.reference)},
        "  hedgerow export graph --format csv --to exported\n"
        "  hedgerow export graph --format cypher --to graph.cypher"};
  }

  ExitStatus Run() override {
    static constexpr std::array kLoaders = {"import NEW_DB", "query NEW_DB --file", "import NEW_DB --hif"};
    export_.format = format_.value_or(FormatFor(export_.path));
    const ExportSummary summary = Export();
    const std::string counts = "Exported " + EntityCounts(summary.nodes, summary.relationships, summary.hyperedges);
    if (export_.path == "-" || export_.path.starts_with("/dev/std") || export_.path.starts_with("/dev/fd/")) {
      PrintNotice(counts + '\n');
    } else {
      Print(fmt::format("{}. To load them:\n  hedgerow {} {}\n", counts,
                        kLoaders[static_cast<std::size_t>(export_.format)], ShellWord(export_.path)));
    }
    return ExitStatus::kDone;
  }

 private:
  ExportSummary Export() {
    Database database = OpenHere(target_, "export");
    ProgressBar bar;
    ExportOptions options = export_;
    if (options.path != "-") options.on_progress = bar.Handler();
    return database.Export(options, {.cancel = CancelOnInterrupt()});
  }

  Target target_{.open = {.read_only = true}};
  std::optional<ExportFormat> format_;
  ExportOptions export_;
};

}  // namespace

std::unique_ptr<Command> MakeExportCommand() { return std::make_unique<ExportCommand>(); }

}  // namespace hedgerow::cli
