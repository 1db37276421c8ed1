#include "cli/session.h"

#include "base/error.h"
#include "base/interrupt.h"
#include "cli/arguments.h"
#include "cli/process.h"
#include "value/json.h"

namespace hedgerow::cli {
namespace {

void AddParameter(std::string_view assignment, Map& parameters) {
  const std::size_t equals = assignment.find('=');
  if (equals == 0 || equals == std::string_view::npos)
    throw UsageError(fmt::format("`{}` is not NAME=JSON", assignment));
  const std::string name(assignment.substr(0, equals));
  try {
    parameters[name] = value::FromJson(assignment.substr(equals + 1));
  } catch (const Error& error) {
    throw UsageError(fmt::format("{0}: {1}. Text needs double quotes, as in '{0}=\"text\"'", name, error.what()));
  }
}

Database Open(const SessionOptions& options) {
  CheckReference(options.reference);
  return Database::Open(options.path, options.open);
}

}  // namespace

std::vector<Argument> SessionOptions::Arguments() {
  return {{"--param", "NAME=JSON", "The value of $NAME; may be repeated",
           [this](const std::string& value) { AddParameter(value, parameters); }, Argument::Count::kRepeated},
          FormatArgument(print.format),
          {"--no-formula-guard", "", "In CSV, put no apostrophe before text that starts with =, +, - or @",
           [this](const std::string&) { print.guard_formulas = false; }},
          ReferenceArgument(reference),
          {"--read-only", "", "Refuse statements that write", [this](const std::string&) { open.read_only = true; }},
          {"--import-folder", "FOLDER", "The folder below which LOAD CSV reads (default: paths are taken as they are)",
           [this](const std::string& value) { open.import_folder = value; }},
          {"--import-url", "URL", "Lets LOAD CSV fetch what is below this URL, or anything with `*`; may be repeated",
           [this](const std::string& value) { open.import_urls.push_back(value); }, Argument::Count::kRepeated},
          ActorArgument(run.commit),
          MessageArgument(run.commit),
          ThreadsArgument(open),
          MemoryLimitArgument(open),
          TimeoutArgument(run)};
}

Session::Session(SessionOptions options) : options_(std::move(options)), database_(Open(options_)) {
  if (!options_.open.read_only) options_.run.commit.actor = ActorOrLoginName(options_.run.commit.actor);
}

bool Session::Run(const Script& script) {
  options_.run.cancel = CancelOnInterrupt();
  for (const cypher::ScriptStatement& statement : cypher::SplitScript(script.text)) {
    try {
      Interrupt(options_.run.cancel, {}).Check();
      RunAndPrint(statement.text);
    } catch (const OutputClosed&) {
      if (options_.open.read_only) throw;
    } catch (const Error& error) {
      ReportError(error, options_.print.format, script, statement);
      return false;
    }
  }
  return true;
}

Result Session::Execute(std::string_view statement) {
  return IsInTransaction() ? transaction_->Execute(statement, options_.parameters, options_.run)
                           : database_.Execute(statement, options_.parameters, options_.run);
}

void Session::RunAndPrint(std::string_view statement) {
  const std::unique_ptr<ResultPrinter> printer = MakeResultPrinter(options_.print);
  const RowHandler add_row = [&](std::span<const std::string> columns, Result::Row row) {
    printer->AddRow(columns, row);
  };
  // A table needs all its rows first, and rows that the database collects count against the memory limit.
  const bool streams = options_.print.format != Format::kTable && !IsInTransaction();
  try {
    const Result result =
        streams ? database_.Stream(statement, options_.parameters, add_row, options_.run) : Execute(statement);
    for (const Result::Row row : result) add_row(result.Columns(), row);
    printer->Finish(result);
  } catch (const Error&) {
    printer->Abandon();
    throw;
  }
}

void Session::Begin() {
  if (IsInTransaction()) Throw(ErrorCode::kArgument, "A transaction is already open");
  transaction_ = database_.Begin();
}

void Session::Commit() { OpenTransaction().Commit(options_.run.commit); }

void Session::Rollback() { OpenTransaction().Rollback(); }

Transaction& Session::OpenTransaction() {
  if (!IsInTransaction()) Throw(ErrorCode::kTransactionClosed, "No transaction is open");
  return *transaction_;
}

}  // namespace hedgerow::cli
