// log, diff, history and changes.
#include <fmt/core.h>

#include <algorithm>
#include <thread>

#include "cli/arguments.h"
#include "cli/change_text.h"
#include "cli/procedure_command.h"
#include "cli/process.h"
#include "cli/record_printer.h"
#include "cli/terminal_text.h"
#include "transfer/ascii.h"

namespace hedgerow::cli {
namespace {

constexpr std::chrono::milliseconds kFollowPause{200};

/// A node's id as an integer, and an element id as text.
Value ParseEntity(const std::string& text) {
  return std::ranges::all_of(text, transfer::IsDigit) ? Value(ParseCount(text)) : Value(text);
}

class ReadingCommand : public ProcedureCommand {
 protected:
  ReadingCommand() : ProcedureCommand(Access::kRead) {}

  [[nodiscard]] Argument LimitOption() { return CountOption("--limit", "Show at most so many", "limit"); }

  [[nodiscard]] std::vector<Argument> FiltersAfter(std::vector<Argument> own) {
    own.push_back(NamesOption("--label", "Only nodes that have or had this label; may be repeated", "labels"));
    own.push_back(NamesOption("--type", "Only relationships of this type; may be repeated", "types"));
    own.push_back({"--node", "ID", "Only this node and its relationships",
                   [this](const std::string& value) { options_["node"] = ParseEntity(value); }});
    own.push_back(LimitOption());
    return ArgumentsWith(std::move(own));
  }

 private:
  Argument NamesOption(std::string name, std::string help, const char* key) {
    const auto take = [this, key](const std::string& value) {
      List names = options_.contains(key) ? options_[key].AsList() : List();
      names.emplace_back(value);
      options_[key] = std::move(names);
    };
    return {std::move(name), "NAME", std::move(help), take, Argument::Count::kRepeated};
  }
};

class LogCommand final : public ReadingCommand {
 public:
  Syntax Describe() override {
    return {"log", "Show the commits that led to a reference, newest first",
            ArgumentsWith({ReferenceArgument(target_.reference),
                           TextOption("--actor", "NAME", "Only the commits of this actor", "actor"), LimitOption()})};
  }

  ExitStatus Run() override {
    CallAndPrint("CALL hedgerow.log($options)", *MakeRecordPrinter(format_));
    return ExitStatus::kDone;
  }
};

class DiffCommand final : public ReadingCommand {
 public:
  Syntax Describe() override {
    return {"diff", "Show what differs between two references",
            FiltersAfter({Positional("FROM", "The reference before", "from"), Positional("TO", "The one after", "to"),
                          FlagOption("--merge-base", "Only what TO has done since the two parted", "fromMergeBase")}),
            "  hedgerow diff graph main review --merge-base\n"
            "  hedgerow diff graph main~1 main --label Person --format json"};
  }

  ExitStatus Run() override {
    CallAndPrint("CALL hedgerow.diff($from, $to, $options)",
                 *(format_ == Format::kTable ? MakeDiffPrinter() : MakeRecordPrinter(format_)));
    return ExitStatus::kDone;
  }
};

/// Passes entries of the feed on, and notes how far they got.
class FeedProgress final : public ResultPrinter {
 public:
  FeedProgress(Format format, JsonLayout layout)
      : printer_(format == Format::kTable ? MakeFeedPrinter() : MakeRecordPrinter(format, layout)) {}

  void AddRow(std::span<const std::string> columns, Result::Row row) override {
    printer_->AddRow(columns, row);
    const auto cell = [&](std::string_view name) { return row[std::ranges::find(columns, name) - columns.begin()]; };
    commit_ = cell("commit").AsInteger();
    cursor_ = cell("cursor").AsString();
    ++count_;
  }
  void Finish(const Result& result) override {
    printer_->Finish(result);
    commit_ = std::max(commit_, result.Commit());
  }

  [[nodiscard]] std::int64_t Count() const { return count_; }
  [[nodiscard]] const std::string& Cursor() const { return cursor_; }
  /// The last that was looked at, also if no change of it passed the filters.
  [[nodiscard]] std::uint64_t Commit() const { return commit_; }

 private:
  std::unique_ptr<ResultPrinter> printer_;
  std::int64_t count_ = 0;
  std::uint64_t commit_ = 0;
  std::string cursor_;
};

class HistoryCommand final : public ReadingCommand {
 public:
  Syntax Describe() override {
    const auto take = [this](const std::string& value) { parameters_["entity"] = ParseEntity(value); };
    return {"history", "Show the changes of one node or relationship, oldest first",
            ArgumentsWith({{"ID", "", "A node's id, or an element id", take, Argument::Count::kRequired},
                           ReferenceArgument(target_.reference)}),
            "  hedgerow history graph 42\n  hedgerow history graph 5:hedgerow:7 --at review"};
  }

  ExitStatus Run() override {
    FeedProgress feed(format_, JsonLayout::kArray);
    CallAndPrint("CALL hedgerow.history($entity)", feed);
    if (format_ == Format::kTable && feed.Count() == 0) Print("No changes\n");
    return ExitStatus::kDone;
  }
};

class ChangesCommand final : public ReadingCommand {
 public:
  Syntax Describe() override {
    return {"changes", "Show a branch's change feed, oldest first",
            FiltersAfter({TextOption("--since", "CURSOR", "Start after this cursor, or reference", "since"),
                          {"--follow", "", "Wait for more changes, until Ctrl-C",
                           [this](const std::string&) { follows_ = true; }},
                          ReferenceArgument(target_.reference)}),
            "  hedgerow changes graph --since 120 --type KNOWS\n"
            "  hedgerow changes graph --since main --follow --format json"};
  }

  ExitStatus Run() override {
    FeedProgress feed(format_, follows_ ? JsonLayout::kLines : JsonLayout::kArray);
    follows_ ? Follow(feed) : CallAndPrint(kStatement, feed);
    if (format_ != Format::kTable) return ExitStatus::kDone;
    Print(feed.Count() == 0 ? "No changes\n" : fmt::format("Go on with --since {}\n", Printable(feed.Cursor())));
    return ExitStatus::kDone;
  }

 private:
  static constexpr std::string_view kStatement = "CALL hedgerow.changes($options)";

  void Follow(FeedProgress& feed) {
    const std::int64_t limit = options_.contains("limit") ? options_["limit"].AsInteger() : INT64_MAX;
    try {
      for (CallAndPrint(kStatement, feed); feed.Count() < limit; CallAndPrint(kStatement, feed)) {
        std::this_thread::sleep_for(kFollowPause);
        if (*run_.cancel) return;
        options_["since"] = feed.Commit();
        options_["limit"] = limit - feed.Count();
      }
    } catch (const Error& error) {
      if (error.Code() != ErrorCode::kCancelled) throw;
      feed.Finish({});
    }
  }

  bool follows_ = false;
};

}  // namespace

void AddChangeCommands(Commands& commands) {
  commands.push_back(std::make_unique<LogCommand>());
  commands.push_back(std::make_unique<DiffCommand>());
  commands.push_back(std::make_unique<HistoryCommand>());
  commands.push_back(std::make_unique<ChangesCommand>());
}

}  // namespace hedgerow::cli
