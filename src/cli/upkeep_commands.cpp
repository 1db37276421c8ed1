// check, optimize, cleanup and backup.
#include <fmt/core.h>

#include <array>

#include "base/amounts.h"
#include "cli/arguments.h"
#include "cli/procedure_command.h"
#include "cli/process.h"
#include "cli/terminal_text.h"

namespace hedgerow::cli {
namespace {

std::string QuantityIn(const Result& result, std::string_view column, std::string_view one, std::string_view many) {
  return Quantity(result.At(0, column).AsInteger(), one, many);
}

class CheckCommand final : public ProcedureCommand {
 public:
  CheckCommand() : ProcedureCommand(Access::kRead) {}

  Syntax Describe() override {
    return {"check", "Verify checksums, and that rows, adjacency, counts and indexes agree",
            ArgumentsWith({ReferenceArgument(target_.reference)})};
  }

  ExitStatus Run() override {
    const Result result = Call("CALL hedgerow.check()");
    const std::string hyperedges = result.At(0, "hyperedges") != Value(0)
                                       ? ", " + QuantityIn(result, "hyperedges", "hyperedge", "hyperedges")
                                       : "";
    PrintOutcome(result,
                 fmt::format("OK: {}, {}{} and {} at commit {}", QuantityIn(result, "nodes", "node", "nodes"),
                             QuantityIn(result, "relationships", "relationship", "relationships"), hyperedges,
                             QuantityIn(result, "indexes", "index", "indexes"), result.At(0, "commit").AsInteger()));
    return ExitStatus::kDone;
  }
};

class OptimizeCommand final : public ProcedureCommand {
 public:
  OptimizeCommand() : ProcedureCommand(Access::kWrite) {}

  Syntax Describe() override {
    return {"optimize", "Index the keys of imports, and rewrite data and indexes compactly",
            ArgumentsWith(
                {{"--at", "BRANCH", "The branch that gets those indexes (default: main)", StoreName(target_.reference)},
                 ThreadsArgument(target_.open)})};
  }

  ExitStatus Run() override {
    const Result result = Call("CALL hedgerow.optimize()");
    std::string sentence;
    for (const Value& name : result.At(0, "indexesCreated").AsList())
      sentence += fmt::format("Created the index {}. ", name.AsString());
    sentence += result.At(0, "rewritten").AsBoolean() ? "Rewrote the data; `hedgerow cleanup` removes the old files"
                                                      : "The data is already compact";
    PrintOutcome(result, sentence);
    return ExitStatus::kDone;
  }
};

class CleanupCommand final : public ProcedureCommand {
 public:
  CleanupCommand() : ProcedureCommand(Access::kWrite) {}

  Syntax Describe() override {
    const auto automatic = [this](const std::string& value) {
      if (value != "forever") static_cast<void>(ParseTimeSpan(value));
      parameters_["period"] = value;
    };
    return {
        "cleanup", "Prune old commits, and remove the files that only they needed",
        ArgumentsWith(
            {CountOption("--keep", "Keep the last N commits of each branch (default: 10, without the next two)",
                         "keep"),
             TimeOption("--older-than", "Keep the commits that are younger, such as 7d", "olderThan"),
             FlagOption("--erase", "Also rewrite the data, so that no file holds a pruned value", "erase"),
             TimeOption("--grace", "In S3, how long files stay for other processes (default: 1h)", "grace"),
             {"--automatic", "TIME|forever", "Only store how long the automatic clean-up keeps commits", automatic}}),
        "  hedgerow cleanup graph --keep 100 --older-than 7d\n"
        "  hedgerow cleanup graph --automatic 30d"};
  }

  ExitStatus Run() override {
    if (options_.contains("keep") && options_["keep"].AsInteger() == 0) throw UsageError("--keep: it is at least 1");
    parameters_.contains("period") ? SetRetention() : CleanUp();
    return ExitStatus::kDone;
  }

 private:
  Argument TimeOption(std::string name, std::string help, const char* key) {
    const auto take = [this, key](const std::string& value) {
      static_cast<void>(ParseTimeSpan(value));
      options_[key] = value;
    };
    return {std::move(name), "TIME", std::move(help), take};
  }

  void SetRetention() {
    if (!options_.empty()) throw UsageError("--automatic only stores a setting, so give it alone");
    const Result result = Call("CALL hedgerow.retention.set($period)");
    PrintOutcome(result, fmt::format("The automatic clean-up keeps commits {}{}",
                                     result.At(0, "period").IsNull() ? "" : "for ", parameters_["period"].AsString()));
  }

  void CleanUp() {
    const Result result = Call("CALL hedgerow.cleanup($options)");
    std::string sentence = fmt::format(
        "Removed {}. Kept {} and any from {} on", QuantityIn(result, "filesRemoved", "file", "files"),
        Quantity(result.At(0, "kept").AsList().size(), "commit", "commits"), result.At(0, "oldestCommit").AsInteger());
    if (result.At(0, "filesWaiting").AsInteger() > 0) {
      sentence += fmt::format(". {} for a later clean-up, since another process may be reading",
                              QuantityIn(result, "filesWaiting", "file waits", "files wait"));
    }
    PrintOutcome(result, sentence);
  }
};

class BackupCommand final : public ProcedureCommand {
 public:
  BackupCommand() : ProcedureCommand(Access::kRead) {}

  Syntax Describe() override {
    return {"backup", "Copy a database while it is in use, or bring an earlier copy up to date",
            ArgumentsWith({{"TO", "", "A directory or s3://bucket/prefix; for a server, a name in its backup.folder",
                            StoreName(destination_), Argument::Count::kRequired}}),
            "  hedgerow backup graph /backups/graph\n  hedgerow backup graph s3://bucket/graph"};
  }

  ExitStatus Run() override {
    RefuseServer(destination_, "TO");
    const BackupReport report = IsServer(target_.path)
                                    ? BackUpOnServer()
                                    : OpenHere(target_, "backup").BackUp(destination_, {.cancel = CancelOnInterrupt()});
    PrintOutcome(std::array<std::string, 3>{"commit", "filesCopied", "bytesCopied"},
                 List{report.commit, report.files_copied, report.bytes_copied},
                 fmt::format("Backed up to {}, with main at commit {}. Copied {} ({})", destination_, report.commit,
                             Quantity(report.files_copied, "data file", "data files"),
                             Quantity(report.bytes_copied, "byte", "bytes")));
    return ExitStatus::kDone;
  }

 private:
  BackupReport BackUpOnServer() {
    target_.open.read_only = false;
    parameters_["to"] = destination_;
    const Result result = Call("CALL hedgerow.backup($to)");
    const auto count = [&](std::string_view column) {
      return static_cast<std::uint64_t>(result.At(0, column).AsInteger());
    };
    return {count("commit"), count("filesCopied"), count("bytesCopied")};
  }

  std::string destination_;
};

}  // namespace

void AddUpkeepCommands(Commands& commands) {
  commands.push_back(std::make_unique<CheckCommand>());
  commands.push_back(std::make_unique<OptimizeCommand>());
  commands.push_back(std::make_unique<CleanupCommand>());
  commands.push_back(std::make_unique<BackupCommand>());
}

}  // namespace hedgerow::cli
