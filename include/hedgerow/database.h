#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "hedgerow/options.h"
#include "hedgerow/result.h"
#include "hedgerow/transaction.h"
#include "hedgerow/transfer.h"

namespace hedgerow {

namespace api {
class Instance;
}

/// Receives one row of a result. Both spans are valid during the call.
using RowHandler = std::function<void(std::span<const std::string> columns, Result::Row row)>;

/// What Database::Check() went through.
struct CheckReport {
  std::uint64_t commit = 0;
  std::uint64_t nodes = 0;
  std::uint64_t relationships = 0;
  std::uint64_t indexes = 0;
};

/// A handle on an open database, which closes when its last handle and transaction are gone. Thread-safe.
/// Failures throw Error.
class Database {
 public:
  /// `path` is a directory, or ":memory:" for a database that lasts until it is closed.
  [[nodiscard]] static Database Open(const std::string& path, const OpenOptions& options = {});

  /// Runs one Cypher statement as a transaction of its own, and returns once what it wrote is durable.
  /// It does not fail for contention with other writers. If it throws, it has changed nothing, apart from
  /// the batches that `CALL {} IN TRANSACTIONS` has committed.
  Result Execute(std::string_view statement, const Map& parameters = {}, const RunOptions& options = {});

  /// Like Execute(), but hands the rows to `on_row`, on the calling thread, and keeps none in the result.
  /// Rows of a statement that only reads arrive as they are found; those of one that writes, after its commit.
  Result Stream(std::string_view statement, const Map& parameters, const RowHandler& on_row,
                const RunOptions& options = {});

  [[nodiscard]] Transaction Begin(const TransactionOptions& options = {});

  /// Every name that has been used for a label, a type or a key, as for completion.
  [[nodiscard]] std::vector<std::string> Names() const;

  /// Loads CSV or JSON Lines files and Arrow tables as one commit, during which other writers wait. If it throws, it
  /// has changed nothing. The error for a file that is wrong or ambiguous names file, line, column and cause.
  ImportSummary Import(ImportOptions import, const RunOptions& options = {});

  /// Writes the graph as it is now, with its indexes and constraints, so that it reads back equal.
  ExportSummary Export(const ExportOptions& destination, const RunOptions& options = {});

  /// Moves recent commits from the log into columns. It also happens by itself, and no commit depends on it.
  void Checkpoint();

  /// Reads everything, and throws Error(kCorruption) if a checksum fails or two parts disagree.
  CheckReport Check(const RunOptions& options = {});

 private:
  explicit Database(std::shared_ptr<api::Instance> instance) : instance_(std::move(instance)) {}

  std::shared_ptr<api::Instance> instance_;
};

}  // namespace hedgerow
