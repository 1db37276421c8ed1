#include "cli/session.h"

#include "base/amounts.h"
#include "base/error.h"
#include "base/interrupt.h"
#include "cli/arguments.h"
#include "cli/process.h"
#include "server/versions_map.h"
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

}  // namespace

std::vector<Argument> SessionOptions::Arguments() {
  std::vector<Argument> arguments = {
      {"--param", "NAME=JSON", "The value of $NAME; may be repeated",
       [this](const std::string& value) { AddParameter(value, parameters); }, Argument::Count::kRepeated},
      FormatArgument(print.format),
      {"--no-formula-guard", "", "In CSV, put no apostrophe before text that starts with =, +, - or @",
       [this](const std::string&) { print.guard_formulas = false; }},
      ReferenceArgument(target.reference),
      {"--read-only", "", "Refuse statements that write", [this](const std::string&) { target.open.read_only = true; }},
      {"--import-folder", "FOLDER", "The folder below which LOAD CSV reads (default: paths are taken as they are)",
       [this](const std::string& value) { target.open.import_folder = value; }},
      {"--import-url", "URL", "Lets LOAD CSV fetch what is below this URL, or anything with `*`; may be repeated",
       [this](const std::string& value) { target.open.import_urls.push_back(value); }, Argument::Count::kRepeated},
      ActorArgument(run.commit),
      MessageArgument(run.commit),
      RetriesArgument(target.open),
      ThreadsArgument(target.open),
      MemoryLimitArgument(target.open),
      {"--auto-index-memory", "SIZE", "For the indexes that the engine builds by itself; 0 turns them off",
       [this](const std::string& value) { target.open.auto_index_memory = ParseSize(value); }},
      TimeoutArgument(run)};
  AddExpectationArguments(run.expected, arguments);
  return arguments;
}

Session::Session(SessionOptions options)
    : options_(std::move(options)), connection_(Connect(options_.target, options_.run.commit)) {}

bool Session::Run(const Script& script) {
  options_.run.cancel = CancelOnInterrupt();
  for (const cypher::ScriptStatement& statement : cypher::SplitScript(script.text)) {
    try {
      Interrupt(options_.run.cancel, {}).Check();
      RunAndPrint(statement.text);
    } catch (const OutputClosed&) {
      if (options_.target.open.read_only) throw;
    } catch (const Error& error) {
      ReportError(error, options_.print.format, script, statement);
      return false;
    }
  }
  return true;
}

Result Session::Execute(std::string_view statement) {
  return connection_->Run(statement, options_.parameters, options_.run, nullptr);
}

void Session::RunAndPrint(std::string_view statement) {
  const std::unique_ptr<ResultPrinter> printer = MakeResultPrinter(options_.print);
  const RowHandler add_row = [&](std::span<const std::string> columns, Result::Row row) {
    printer->AddRow(columns, row);
  };
  // A table needs all its rows first, and rows that the database collects count against the memory limit.
  const bool streams = options_.print.format != Format::kTable && !IsInTransaction();
  try {
    const Result result = connection_->Run(statement, options_.parameters, options_.run, streams ? &add_row : nullptr);
    if (result.Changes() != Counters()) {
      has_transaction_written_ = IsInTransaction();
      if (!IsInTransaction()) ExpectVersionsAt(result.Commit());
    }
    for (const Result::Row row : result) add_row(result.Columns(), row);
    printer->Finish(result);
  } catch (const Error&) {
    printer->Abandon();
    throw;
  }
}

void Session::Begin() {
  if (IsInTransaction()) Throw(ErrorCode::kArgument, "A transaction is already open");
  connection_->Begin(options_.run);
  has_transaction_written_ = false;
}

void Session::Commit() {
  RequireTransaction();
  const std::uint64_t commit = connection_->Commit(options_.run.commit);
  if (has_transaction_written_) ExpectVersionsAt(commit);
}

void Session::Rollback() {
  RequireTransaction();
  connection_->Rollback();
}

void Session::RequireTransaction() const {
  if (!IsInTransaction()) Throw(ErrorCode::kTransactionClosed, "No transaction is open");
}

void Session::ExpectVersionsAt(std::uint64_t commit) {
  Versions& expected = options_.run.expected;
  if (expected.commit) expected.commit = commit;
  if (expected.labels.empty() && expected.types.empty()) return;
  const Result result = connection_->At(std::to_string(commit))->Run("CALL hedgerow.versions()", {}, {}, nullptr);
  Versions left = server::VersionsIn({{"labels", result.At(0, "labels")}, {"types", result.At(0, "types")}});
  for (auto& [name, version] : expected.labels) version = left.labels[name];
  for (auto& [name, version] : expected.types) version = left.types[name];
}

}  // namespace hedgerow::cli
