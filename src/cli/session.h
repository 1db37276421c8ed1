#pragma once

#include <optional>
#include <string>
#include <vector>

#include "cli/command.h"
#include "cli/error_report.h"
#include "cli/result_printer.h"
#include "hedgerow/database.h"

namespace hedgerow::cli {

/// What `query` and `shell` are told about how to run statements.
struct SessionOptions {
  /// The options that set these fields; `path` is left to the command.
  [[nodiscard]] std::vector<Argument> Arguments();

  std::string path;
  std::string reference;
  OpenOptions open;
  RunOptions run;
  PrintOptions print;
  Map parameters;
};

/// Runs scripts on an open database, and prints their results and errors.
class Session {
 public:
  explicit Session(SessionOptions options);

  /// Stops at the first statement that fails or is interrupted, reports it, and returns false.
  /// Once standard output is closed it throws OutputClosed; but where it may write it carries on in silence, so that
  /// what is stored does not depend on who is reading.
  bool Run(const Script& script);

  /// Runs a statement without printing anything.
  Result Execute(std::string_view statement);

  /// Statements between Begin() and Commit() share a transaction. These throw Error if they come out of turn.
  void Begin();
  void Commit();
  void Rollback();
  [[nodiscard]] bool IsInTransaction() const { return transaction_ && transaction_->IsOpen(); }

  [[nodiscard]] SessionOptions& Options() { return options_; }
  [[nodiscard]] std::vector<std::string> Names() { return database_.Names(); }

 private:
  void RunAndPrint(std::string_view statement);
  Transaction& OpenTransaction();

  SessionOptions options_;
  Database database_;
  std::optional<Transaction> transaction_;
};

}  // namespace hedgerow::cli
