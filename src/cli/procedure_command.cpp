#include "cli/procedure_command.h"

#include "cli/arguments.h"
#include "cli/process.h"
#include "cli/record_printer.h"
#include "cli/terminal_text.h"
#include "value/json.h"

namespace hedgerow::cli {
namespace {

auto StoreText(Map& map, std::string key) {
  return [&map, key = std::move(key)](const std::string& value) {
    if (value.empty()) throw UsageError("it is empty");
    if (!value::IsUtf8(value)) throw UsageError("it is not UTF-8");
    map[key] = value;
  };
}

}  // namespace

ProcedureCommand::ProcedureCommand(Access access) {
  target_.open.read_only = access == Access::kRead;
  target_.open.create_if_missing = access == Access::kWriteOrCreate;
}

std::vector<Argument> ProcedureCommand::ArgumentsWith(std::vector<Argument> own) {
  own.insert(own.begin(), DatabaseArgument(target_.path));
  own.push_back(FormatArgument(format_));
  if (!target_.open.read_only)
    own.insert(own.end(), {ActorArgument(run_.commit), MessageArgument(run_.commit), RetriesArgument(target_.open)});
  return own;
}

Argument ProcedureCommand::Positional(std::string name, std::string help, std::string parameter) {
  return {std::move(name), "", std::move(help), StoreText(parameters_, std::move(parameter)),
          Argument::Count::kRequired};
}

Argument ProcedureCommand::TextOption(std::string name, std::string value_name, std::string help, std::string key) {
  return {std::move(name), std::move(value_name), std::move(help), StoreText(options_, std::move(key))};
}

Argument ProcedureCommand::CountOption(std::string name, std::string help, std::string key) {
  return {std::move(name), "N", std::move(help),
          [this, key = std::move(key)](const std::string& value) { options_[key] = ParseCount(value); }};
}

Argument ProcedureCommand::FlagOption(std::string name, std::string help, std::string key) {
  return {std::move(name), "", std::move(help),
          [this, key = std::move(key)](const std::string&) { options_[key] = true; }};
}

Result ProcedureCommand::Call(std::string_view statement, const RowHandler* on_row) {
  if (connection_ == nullptr) {
    run_.cancel = CancelOnInterrupt();
    connection_ = Connect(target_, run_.commit);
  }
  parameters_["options"] = options_;
  return connection_->Run(statement, parameters_, run_, on_row);
}

void ProcedureCommand::CallAndPrint(std::string_view statement, ResultPrinter& printer) {
  const RowHandler add_row = [&](std::span<const std::string> columns, Result::Row row) {
    printer.AddRow(columns, row);
  };
  try {
    const Result result = Call(statement, &add_row);
    for (const Result::Row row : result) add_row(result.Columns(), row);
    printer.Finish(result);
  } catch (const Error&) {
    printer.Abandon();
    throw;
  }
}

void ProcedureCommand::PrintOutcome(std::span<const std::string> columns, Result::Row row,
                                    std::string_view sentence) const {
  if (format_ == Format::kTable) return Print(Printable(sentence) + '\n');
  const std::unique_ptr<ResultPrinter> printer = MakeRecordPrinter(format_, JsonLayout::kLines);
  printer->AddRow(columns, row);
  printer->Finish({});
}

}  // namespace hedgerow::cli
