#include <fmt/core.h>

#include "cli/arguments.h"
#include "cli/process.h"
#include "cli/terminal_text.h"
#include "hedgerow/database.h"

namespace hedgerow::cli {
namespace {

std::string Render(const CheckReport& report, Format format) {
  if (format == Format::kJson) {
    return fmt::format("{{\"ok\": true, \"commit\": {}, \"nodes\": {}, \"relationships\": {}, \"indexes\": {}}}\n",
                       report.commit, report.nodes, report.relationships, report.indexes);
  }
  if (format == Format::kCsv) {
    return fmt::format("ok,commit,nodes,relationships,indexes\ntrue,{},{},{},{}\n", report.commit, report.nodes,
                       report.relationships, report.indexes);
  }
  return fmt::format("OK: {}, {} and {} at commit {}\n", Quantity(report.nodes, "node", "nodes"),
                     Quantity(report.relationships, "relationship", "relationships"),
                     Quantity(report.indexes, "index", "indexes"), report.commit);
}

class CheckCommand final : public Command {
 public:
  Syntax Describe() override {
    return {"check",
            "Verify checksums, and that rows, adjacency, counts and indexes agree",
            {DatabaseArgument(path_), FormatArgument(format_)}};
  }

  ExitStatus Run() override {
    Database database = Database::Open(path_, {.read_only = true});
    Print(Render(database.Check({.cancel = CancelOnInterrupt()}), format_));
    return ExitStatus::kDone;
  }

 private:
  std::string path_;
  Format format_ = Format::kTable;
};

}  // namespace

std::unique_ptr<Command> MakeCheckCommand() { return std::make_unique<CheckCommand>(); }

}  // namespace hedgerow::cli
