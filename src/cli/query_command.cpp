#include <unistd.h>

#include "cli/arguments.h"
#include "cli/process.h"
#include "cli/script_file.h"
#include "cli/session.h"
#include "cypher/binder.h"
#include "procedures/built_in.h"

namespace hedgerow::cli {
namespace {

bool Writes(std::string_view text, const functions::ProcedureCatalog& catalog, const RunOptions& options) {
  graph::TokenTable scratch;
  const cypher::bound::Statement statement =
      cypher::Bind(text, scratch, cypher::Access::kReadWrite, catalog, Interrupt(options.cancel, options.timeout));
  return statement.writes && statement.mode != cypher::bound::Mode::kExplain;
}

class QueryCommand final : public Command {
 public:
  Syntax Describe() override {
    std::vector<Argument> arguments = {DatabaseArgument(options_.target.path),
                                       {"CYPHER", "", "Statements, separated by `;` (default: standard input)",
                                        [this](const std::string& value) { cypher_ = value; }},
                                       {"--file", "FILE", "Read the statements from a file, or `-` for standard input",
                                        [this](const std::string& value) { file_ = value; }}};
    for (Argument& argument : options_.Arguments()) arguments.push_back(std::move(argument));
    return {"query", "Run Cypher statements, each as a transaction of its own", std::move(arguments),
            "  hedgerow query graph \"CREATE (:Plant {name: 'Hazel'})\"\n"
            "  hedgerow query graph 'MATCH (p {name: $n}) RETURN p' --param 'n=\"Hazel\"' --format json\n"
            "  hedgerow query graph --file dump.cypher"};
  }

  ExitStatus Run() override {
    const std::string text = ReadStatements();
    const Script script{text};
    if (!options_.target.open.read_only && !IsServer(options_.target.path) && !ChooseAccess(script))
      return ExitStatus::kFailed;
    return Session(options_).Run(script) ? ExitStatus::kDone : ExitStatus::kFailed;
  }

 private:
  [[nodiscard]] std::string ReadStatements() const {
    if (cypher_ && file_) throw UsageError("give either CYPHER or --file, not both");
    if (cypher_) return *cypher_;
    if (!file_ && isatty(STDIN_FILENO) != 0)
      PrintNotice("Reading statements until Ctrl-D. `hedgerow shell` is interactive.\n");
    return ReadScriptFile(file_.value_or("-"));
  }

  /// A script that only reads opens the database read-only, so that it creates nothing and can run beside a writer.
  /// Returns false, having reported why, if not even the first statement can run.
  bool ChooseAccess(const Script& script) {
    const std::vector<cypher::ScriptStatement> statements = cypher::SplitScript(script.text);
    functions::ProcedureCatalog catalog;
    procedures::AddBuiltIn(catalog, {});
    for (const cypher::ScriptStatement& statement : statements) {
      try {
        if (Writes(statement.text, catalog, options_.run)) return true;
      } catch (const Error& error) {
        if (&statement != statements.data()) break;  // The script will stop here, after those before it have run.
        ReportError(error, options_.print.format, script, statement);
        return false;
      }
    }
    options_.target.open.read_only = options_.target.path != ":memory:";  // That one exists only by being created.
    return true;
  }

  SessionOptions options_;
  std::optional<std::string> cypher_;
  std::optional<std::string> file_;
};

}  // namespace

std::unique_ptr<Command> MakeQueryCommand() { return std::make_unique<QueryCommand>(); }

}  // namespace hedgerow::cli
