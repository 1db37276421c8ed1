#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "cli/command.h"
#include "cli/connection.h"
#include "cli/format.h"
#include "cli/result_printer.h"

namespace hedgerow::cli {

/// A command that calls procedures, and so works alike on files and on a server.
class ProcedureCommand : public Command {
 protected:
  /// What it needs of the database. One that only reads can run beside a writer.
  enum class Access : std::uint8_t { kRead, kWrite, kWriteOrCreate };

  explicit ProcedureCommand(Access access);

  /// DB, then `own`, then --format and, if it writes, the options of a commit.
  [[nodiscard]] std::vector<Argument> ArgumentsWith(std::vector<Argument> own);

  /// Each stores its value in `parameters_`.
  [[nodiscard]] Argument Positional(std::string name, std::string help, std::string parameter);
  /// Each stores its value in `options_`.
  [[nodiscard]] Argument TextOption(std::string name, std::string value_name, std::string help, std::string key);
  [[nodiscard]] Argument CountOption(std::string name, std::string help, std::string key);
  [[nodiscard]] Argument FlagOption(std::string name, std::string help, std::string key);

  /// Runs it with `parameters_`, and with `options_` as $options.
  Result Call(std::string_view statement, const RowHandler* on_row = nullptr);
  /// Hands the rows to `printer`, and finishes it.
  void CallAndPrint(std::string_view statement, ResultPrinter& printer);
  /// Prints one record. For people it prints `sentence` instead.
  void PrintOutcome(std::span<const std::string> columns, Result::Row row, std::string_view sentence) const;
  void PrintOutcome(const Result& result, std::string_view sentence) const {
    PrintOutcome(result.Columns(), result[0], sentence);
  }

  // NOLINTBEGIN(misc-non-private-member-variables-in-classes): each command's arguments store into them.
  Target target_;
  RunOptions run_;
  Format format_ = Format::kTable;
  Map parameters_;
  Map options_;
  // NOLINTEND(misc-non-private-member-variables-in-classes)

 private:
  std::unique_ptr<Connection> connection_;
};

}  // namespace hedgerow::cli
