#include <fmt/core.h>

#include <algorithm>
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
  throw UsageError(fmt::format("`{}` is not csv or cypher", name));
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
    return {"export",
            "Write the graph as CSV files or a Cypher script",
            {DatabaseArgument(target_.path),
             {"--to", "PATH", "A new folder for CSV; a new file, or - for standard output, for Cypher",
              [this](Text value) { export_.path = value; }, Argument::Count::kRequired},
             {"--format", "csv|cypher", "Default: cypher if PATH is - or ends in .cypher, and otherwise csv",
              [this](Text value) { format_ = ParseExportFormat(value); }},
             {"--formula-guard", "", "In CSV, put an apostrophe before text that starts with =, +, - or @",
              [this](Text) { export_.guard_formulas = true; }},
             ReferenceArgument(target_.reference)},
            "  hedgerow export graph --format csv --to exported\n"
            "  hedgerow export graph --format cypher --to graph.cypher"};
  }

  ExitStatus Run() override {
    const bool names_script = export_.path == "-" || export_.path.ends_with(".cypher");
    export_.format = format_.value_or(names_script ? ExportFormat::kCypher : ExportFormat::kCsv);
    const ExportSummary summary = Export();
    const std::string counts = fmt::format("Exported {} and {}", Quantity(summary.nodes, "node", "nodes"),
                                           Quantity(summary.relationships, "relationship", "relationships"));
    if (export_.path == "-" || export_.path.starts_with("/dev/std") || export_.path.starts_with("/dev/fd/")) {
      PrintNotice(counts + '\n');
    } else {
      Print(fmt::format("{}. To load them:\n  hedgerow {} {}\n", counts,
                        export_.format == ExportFormat::kCsv ? "import NEW_DB" : "query NEW_DB --file",
                        ShellWord(export_.path)));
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
