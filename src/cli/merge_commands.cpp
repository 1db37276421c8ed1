// merge and revert.
#include <algorithm>

#include "base/error.h"
#include "cli/arguments.h"
#include "cli/change_text.h"
#include "cli/procedure_command.h"
#include "cli/process.h"
#include "cli/record_printer.h"
#include "cli/script_file.h"
#include "cli/terminal_text.h"
#include "server/versions_map.h"
#include "transfer/ascii.h"
#include "value/json.h"

namespace hedgerow::cli {
namespace {

using enum ValueKind;

/// Null if `text` is neither.
Value SideNamed(std::string_view text) {
  for (const char* side : {"ours", "theirs"}) {
    if (transfer::SameWord(transfer::Trim(text), side)) return side;
  }
  return {};
}

void AddChoice(std::string_view id, const Value& written, Map& choices) {
  if (written.IsNull() || (written.Is(kString) && transfer::Trim(written.AsString()).empty())) return;
  const Value side = written.Is(kString) ? SideNamed(written.AsString()) : Value();
  if (side.IsNull())
    Throw(ErrorCode::kArgument, R"(the choice for `{}` is {}, and not "ours" or "theirs")", id, value::ToJson(written));
  if (choices.emplace(id, side).first->second != side)
    Throw(ErrorCode::kArgument, "both sides are chosen for `{}`", id);
}

/// From a map of conflicts' ids to sides, or from what --format json prints, or just its list of conflicts.
Map ChoicesIn(const Value& json) {
  if (json.Is(kMap) && json.AsMap().contains("conflicts")) return ChoicesIn(json.AsMap().at("conflicts"));
  Map choices;
  if (json.Is(kMap) && !json.AsMap().contains("resolution")) {
    for (const auto& [id, side] : json.AsMap()) AddChoice(id, side, choices);
    return choices;
  }
  for (const Value& each : json.Is(kList) ? json.AsList() : List{json}) {
    if (!each.Is(kMap) || !each.AsMap().contains("id") || !each.AsMap().at("id").Is(kString) ||
        !each.AsMap().contains("resolution"))
      Throw(ErrorCode::kArgument, R"(it must be {{"ID": "ours", ...}}, or conflicts with `id` and `resolution`)");
    AddChoice(each.AsMap().at("id").AsString(), each.AsMap().at("resolution"), choices);
  }
  return choices;
}

Map ReadChoices(const std::string& path) {
  const std::string text = ReadScriptFile(path);
  try {
    return ChoicesIn(value::FromJson(text));
  } catch (const Error& error) {
    Throw(ErrorCode::kInvalidInput, "Cannot take choices from {}: {}", path == "-" ? "standard input" : path,
          error.what());
  }
}

void PrintConflictsAsCsv(const List& conflicts) {
  const std::vector<std::string> columns = {"id",   "conflict", "kind",   "entity",      "elementId", "key",
                                            "base", "ours",     "theirs", "description", "resolution"};
  const std::unique_ptr<ResultPrinter> printer = MakeRecordPrinter(Format::kCsv);
  for (const Value& conflict : conflicts) {
    List row;
    for (const std::string& column : columns) row.push_back(conflict.AsMap().at(column));
    printer->AddRow(columns, row);
  }
  printer->Finish({});
}

class MergeCommand final : public ProcedureCommand {
 public:
  enum class Kind : bool { kMerge, kRevert };

  explicit MergeCommand(Kind kind) : ProcedureCommand(Access::kWrite), reverts_(kind == Kind::kRevert) {}

  Syntax Describe() override {
    const auto prefer = [this](const std::string& value) {
      if (SideNamed(value).IsNull()) throw UsageError(fmt::format("`{}` is not ours or theirs", value));
      options_["prefer"] = SideNamed(value);
    };
    std::vector<Argument> arguments = ArgumentsWith(
        {reverts_ ? Positional("COMMIT", "The commit to undo", "other")
                  : Positional("SOURCE", "The branch, or other reference, to merge", "other"),
         {"--into,--at", "BRANCH", "The branch to change (default: main)", StoreName(target_.reference)},
         {"--dry-run", "", "Only say what would happen", [this](const std::string&) { target_.open.read_only = true; }},
         {"--prefer", "ours|theirs", "Which side wins a conflict; ours is the branch that changes", prefer},
         {"--choices", "FILE", "JSON with a side for each conflict, or `-` for standard input",
          StoreName(choices_file_)}});
    AddExpectationArguments(expected_, arguments);
    if (reverts_) return {"revert", "Undo a commit with a new one", std::move(arguments)};
    return {"merge", "Merge a branch into another, all or nothing", std::move(arguments),
            "  hedgerow merge graph review\n"
            "  hedgerow merge graph review --dry-run --format json > choices.json   # then fill in each `resolution`\n"
            "  hedgerow merge graph review --choices choices.json"};
  }

  ExitStatus Run() override {
    if (!choices_file_.empty()) options_["choices"] = ReadChoices(choices_file_);
    for (const auto& [key, versions] : server::MapOf(expected_))
      options_[key == "commit" ? "ifCommit" : key] = versions;
    const Result result = Call(fmt::format("CALL hedgerow.{}{}($other, $options)", reverts_ ? "revert" : "merge",
                                           IsDryRun() ? ".preview" : ""));
    const List& conflicts = result.At(0, "conflicts").AsList();
    const auto open =
        std::ranges::count_if(conflicts, [](const Value& each) { return each.AsMap().at("resolution").IsNull(); });
    try {
      PrintResult(result, open > 0);
    } catch (const OutputClosed&) {  // NOLINT(bugprone-empty-catch): the exit status still tells of a conflict.
    }
    if (open == 0) return ExitStatus::kDone;
    Throw(ErrorCode::kMergeConflict, "{} in the way, and nothing was changed. {}",
          Quantity(open, "conflict is", "conflicts are"), Advice(conflicts));
  }

 private:
  [[nodiscard]] std::string Advice(const List& conflicts) const {
    Map stray = options_.contains("choices") ? options_.at("choices").AsMap() : Map();
    for (const Value& conflict : conflicts) stray.erase(std::string(conflict.AsMap().at("id").AsString()));
    if (stray.empty()) return "Choose sides with --prefer or --choices";
    return fmt::format("There is a choice for `{}`, but no conflict has that id", stray.begin()->first);
  }

  [[nodiscard]] bool IsDryRun() const { return target_.open.read_only; }

  void PrintResult(const Result& result, bool is_conflicted) const {
    const List& conflicts = result.At(0, "conflicts").AsList();
    if (format_ == Format::kCsv && is_conflicted) return PrintConflictsAsCsv(conflicts);
    if (format_ == Format::kTable) {
      for (const Value& conflict : conflicts) Print(ConflictAsText(conflict.AsMap()));
      for (const Value& pair : result.At(0, "unified").AsList()) {
        Print(fmt::format("= node {} gives way to node {}, which has the same key\n",
                          pair.AsMap().at("gaveWay").AsInteger(), pair.AsMap().at("kept").AsInteger()));
      }
      if (is_conflicted) return;
    }
    PrintOutcome(result, Sentence(result.At(0, "status").AsString(), result.At(0, "commit").AsInteger()));
  }

  [[nodiscard]] std::string Sentence(std::string_view status, std::int64_t commit) const {
    const std::string_view other = parameters_.at("other").AsString();
    const std::string into = target_.reference.empty() ? "" : " into " + target_.reference;
    if (status == "up to date") return reverts_ ? "Nothing is left to revert" : "Already up to date";
    if (status == "fast-forward")
      return IsDryRun() ? fmt::format("Would fast-forward to {}", other)
                        : fmt::format("Fast-forwarded to commit {}", commit);
    if (IsDryRun())
      return reverts_ ? fmt::format("Would revert {}", other) : fmt::format("Would merge {}{}", other, into);
    return reverts_ ? fmt::format("Reverted {} as commit {}", other, commit)
                    : fmt::format("Merged {}{} as commit {}", other, into, commit);
  }

  bool reverts_;
  std::string choices_file_;
  Versions expected_;
};

}  // namespace

void AddMergeCommands(Commands& commands) {
  commands.push_back(std::make_unique<MergeCommand>(MergeCommand::Kind::kMerge));
  commands.push_back(std::make_unique<MergeCommand>(MergeCommand::Kind::kRevert));
}

}  // namespace hedgerow::cli
