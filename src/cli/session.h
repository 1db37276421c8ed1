#pragma once

#include <memory>
#include <string>
#include <vector>

#include "cli/command.h"
#include "cli/connection.h"
#include "cli/error_report.h"
#include "cli/result_printer.h"

namespace hedgerow::cli {

/// What `query` and `shell` are told about how to run statements.
struct SessionOptions {
  /// The options that set these fields; the path is left to the command.
  [[nodiscard]] std::vector<Argument> Arguments();

  Target target;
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
  [[nodiscard]] bool IsInTransaction() const { return connection_->IsInTransaction(); }

  [[nodiscard]] SessionOptions& Options() { return options_; }
  [[nodiscard]] std::vector<std::string> Names() { return connection_->Names(); }

 private:
  void RunAndPrint(std::string_view statement);
  void RequireTransaction() const;
  /// Lets later statements expect what one of our own commits has left.
  void ExpectVersionsAt(std::uint64_t commit);

  SessionOptions options_;
  std::unique_ptr<Connection> connection_;
  bool has_transaction_written_ = false;
};

}  // namespace hedgerow::cli
