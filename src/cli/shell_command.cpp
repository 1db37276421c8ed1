#include <strings.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <utility>

#include "base/error.h"
#include "cli/arguments.h"
#include "cli/line_source.h"
#include "cli/process.h"
#include "cli/session.h"
#include "cli/terminal_text.h"
#include "value/json.h"
#include "value/literal.h"

namespace hedgerow::cli {
namespace {

constexpr std::string_view kHelp =
    R"(End a statement with `;`. Tab completes, Ctrl-R searches the history, and Ctrl-C cancels.

:begin                  Start a transaction
:commit                 Commit it
:rollback               Undo it
:param NAME => VALUE    Set $NAME to JSON or to a Cypher expression
:param                  List the parameters
:format table|json|csv  Choose how results are printed
:help                   Show this
:exit                   Leave, as Ctrl-D does
)";

constexpr std::array kDirectives = {"begin", "commit", "exit", "format", "help", "param", "rollback"};
constexpr std::string_view kSpace = " \t";

std::string_view Trimmed(std::string_view text, std::string_view padding = kSpace) {
  text.remove_prefix(std::min(text.find_first_not_of(padding), text.size()));
  return text.substr(0, text.find_last_not_of(padding) + 1);
}

class Shell {
 public:
  explicit Shell(SessionOptions options) : session_(std::move(options)) {
    const auto complete = [this](std::string_view before, std::string_view word) { return Complete(before, word); };
    lines_ = is_interactive_ ? MakeLineEditor(complete) : MakePipedLines();
  }

  /// At a terminal it outlives errors. Piped input is a script, which the first one stops.
  ExitStatus Run() {
    if (is_interactive_) PrintNotice("Hedgerow. End a statement with `;`, or type :help.\n");
    while (!is_done_) {
      const bool was_in_transaction = session_.IsInTransaction();
      if (Step()) continue;
      if (!is_interactive_) return ExitStatus::kFailed;
      if (was_in_transaction && !session_.IsInTransaction()) PrintNotice("The transaction was rolled back.\n");
    }
    if (!session_.IsInTransaction()) return ExitStatus::kDone;
    ReportError(Error(ErrorCode::kCancelled, "The open transaction was rolled back: it had no :commit"), ErrorFormat());
    return ExitStatus::kFailed;
  }

 private:
  Format ErrorFormat() { return session_.Options().print.format; }

  /// Reads a line and acts on it. Returns false if it reported an error.
  bool Step() {
    try {
      const std::optional<std::string> line = lines_->Read(Prompt());
      ++line_number_;
      if (line) return Take(*line);
      is_done_ = true;
      return is_interactive_ || RunPending();
    } catch (const UsageError& error) {
      ReportError(Error(ErrorCode::kArgument, error.what()), ErrorFormat());
    } catch (const Error& error) {
      pending_.clear();
      if (!is_interactive_ || error.Code() != ErrorCode::kCancelled) ReportError(error, ErrorFormat());
    }
    return false;
  }

  [[nodiscard]] std::string Prompt() const {
    if (!pending_.empty()) return "     ...> ";
    return session_.IsInTransaction() ? "hedgerow# " : "hedgerow> ";
  }

  bool Take(const std::string& line) {
    const bool is_first = pending_.empty();
    if (is_first && Trimmed(line).empty()) return true;
    if (is_first && Trimmed(line).starts_with(':')) {
      lines_->Remember(line);
      Obey(Trimmed(line, " \t;").substr(1));
      return true;
    }
    if (is_first) first_line_ = is_interactive_ ? 1 : line_number_;
    pending_.append(is_first ? "" : "\n").append(line);
    // Looking at a long statement again after every line would take quadratic time.
    const bool may_end = is_first || line.find(';') != std::string::npos || line.find("*/") != std::string::npos;
    if (!may_end || cypher::IsIncomplete(pending_)) return true;
    lines_->Remember(pending_);
    return RunPending();
  }

  bool RunPending() {
    const std::string text = std::exchange(pending_, {});
    return session_.Run({text, first_line_});
  }

  void Obey(std::string_view directive) {
    const std::string_view name = directive.substr(0, directive.find_first_of(kSpace));
    const std::string_view rest = Trimmed(directive.substr(name.size()));
    if (name == "param" || name == "params") return rest.empty() ? ListParameters() : SetParameter(rest);
    if (name == "format") {
      session_.Options().print.format = ParseFormat(rest);
    } else if (directive == "begin") {
      session_.Begin();
    } else if (directive == "commit") {
      session_.Commit();
    } else if (directive == "rollback") {
      session_.Rollback();
    } else if (directive == "help") {
      Print(kHelp);
    } else if (directive == "exit" || directive == "quit") {
      is_done_ = true;
    } else {
      throw UsageError(fmt::format("There is no command `:{}`. :help lists them", directive));
    }
  }

  void ListParameters() {
    for (const auto& [name, value] : session_.Options().parameters) {
      Print(Printable(fmt::format("{} => {}", name, value.ToString())) + "\n");
    }
  }

  void SetParameter(std::string_view assignment) {
    const std::size_t equals = assignment.find('=');
    const std::string_view name = Trimmed(assignment.substr(0, equals), " \t`$");
    if (equals == std::string_view::npos || name.empty()) throw UsageError("Write :param NAME => VALUE");
    const Value value = Evaluate(assignment.substr(equals + (assignment.substr(equals).starts_with("=>") ? 2 : 1)));
    session_.Options().parameters[std::string(name)] = value;
  }

  Value Evaluate(std::string_view json_or_expression) {
    try {
      return value::FromJson(json_or_expression);
    } catch (const Error&) {
      return session_.Execute(fmt::format("RETURN ({}\n) AS value", json_or_expression)).At(0, "value");
    }
  }

  /// After `:` or `.` only a name from the database makes sense, and after `$` only a parameter's.
  std::vector<std::string> Complete(std::string_view before, std::string_view word) {
    std::vector<std::string> words;
    const auto offer = [&](std::string_view candidate, std::string_view spelling) {
      const bool fits = candidate.size() >= word.size() && strncasecmp(candidate.data(), word.data(), word.size()) == 0;
      if (fits) words.emplace_back(spelling);
    };
    if (pending_.empty() && Trimmed(before) == ":") {
      for (const std::string_view directive : kDirectives) offer(directive, directive);
    } else if (before.ends_with('$')) {
      for (const auto& [name, value] : session_.Options().parameters) offer(name, value::QuoteName(name));
    } else {
      for (const std::string& name : session_.Names()) offer(name, value::QuoteName(name));
      if (!before.ends_with(':') && !before.ends_with('.')) {
        for (const std::string_view keyword : cypher::CompletionWords()) {
          // Or else match_text would keep MATCH from being completed.
          const std::size_t gap = keyword.find('_');
          if (gap == std::string_view::npos || gap <= word.size()) offer(keyword, keyword);
        }
      }
    }
    std::ranges::sort(words);
    words.erase(std::unique(words.begin(), words.end()), words.end());
    return words;
  }

  Session session_;
  bool is_interactive_ = isatty(STDIN_FILENO) != 0;
  std::unique_ptr<LineSource> lines_;
  std::string pending_;  // The lines of a statement that has not ended.
  std::size_t first_line_ = 1;
  std::size_t line_number_ = 0;
  bool is_done_ = false;
};

class ShellCommand final : public Command {
 public:
  Syntax Describe() override {
    std::vector<Argument> arguments = options_.Arguments();
    arguments.insert(arguments.begin(), DatabaseArgument(options_.target.path));
    return {"shell", "Type Cypher statements, with history and completion", std::move(arguments)};
  }

  ExitStatus Run() override { return Shell(options_).Run(); }

 private:
  SessionOptions options_;
};

}  // namespace

std::unique_ptr<Command> MakeShellCommand() { return std::make_unique<ShellCommand>(); }

}  // namespace hedgerow::cli
