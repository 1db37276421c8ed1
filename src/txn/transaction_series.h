#pragma once

#include <cstdint>
#include <optional>
#include <utility>

#include "txn/transaction.h"

namespace hedgerow::txn {

/// The transactions of a statement that commits more than once. One is open at a time, always at the same address, so
/// a reference to it or to its graph holds for the next one too.
class TransactionSeries {
 public:
  /// Begins the first.
  TransactionSeries(Engine& engine, Purpose purpose, const Interrupt& interrupt)
      : engine_(engine),
        interrupt_(interrupt),
        purpose_(std::move(purpose)),
        current_(std::in_place, engine, nullptr, purpose_),
        catalog_revision_(current_->Graph().CatalogRevision()) {}

  [[nodiscard]] Transaction& Current() { return *current_; }

  /// Rolls back the open transaction, and begins another. With the write lock it cannot meet a conflict.
  /// Throws Error(kExecutionFailed) if the indexes, on which the statement's plan rests, have changed.
  void Restart(bool takes_write_lock);
  /// Restart() must come next, unless the series ends.
  void Commit();

  /// Differs for each transaction of the series.
  [[nodiscard]] std::uint64_t Number() const { return number_; }
  [[nodiscard]] std::uint64_t Commits() const { return commits_; }
  [[nodiscard]] history::LogSeq LastCommit() const { return last_commit_; }
  [[nodiscard]] const Counters& CommittedChanges() const { return committed_; }

 private:
  Engine& engine_;
  Interrupt interrupt_;
  Purpose purpose_;
  std::optional<Engine::WriteLock> lock_;
  std::optional<Transaction> current_;
  std::uint64_t catalog_revision_;
  std::uint64_t number_ = 0;
  std::uint64_t commits_ = 0;
  history::LogSeq last_commit_ = 0;
  Counters committed_;
};

/// Leaves out the changes to the schema.
void AddChangesToData(const Counters& changes, Counters& total);

}  // namespace hedgerow::txn
