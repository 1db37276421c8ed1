#pragma once

#include <memory>
#include <string_view>

#include "api/plan_cache.h"
#include "base/parallel.h"
#include "hedgerow/options.h"
#include "txn/transaction.h"

namespace hedgerow::api {

/// What the handles on one open database share. Thread-safe.
class Instance {
 public:
  Instance(const std::shared_ptr<io::Directory>& directory, const OpenOptions& options);

  [[nodiscard]] txn::Engine& Engine() { return engine_; }
  [[nodiscard]] ThreadPool& Pool() { return pool_; }

  /// May be added to only before any statement runs.
  [[nodiscard]] functions::ProcedureCatalog& Procedures() { return procedures_; }
  /// Of all running queries and open transactions.
  [[nodiscard]] MemoryBudget& TotalMemory() { return total_memory_; }
  /// Call when a statement or a transaction has ended. After a big one, it gives memory back to the system.
  void Tidy() noexcept;
  /// As io::Directory has it.
  [[nodiscard]] const std::string& LocalPath() const { return local_path_; }

  /// Runs a statement as a transaction of its own. With `on_row`, the rows go there.
  [[nodiscard]] Result AutoCommit(std::string_view text, const Map& parameters, const RunOptions& options,
                                  const RowHandler* on_row);

  [[nodiscard]] Result RunIn(txn::Transaction& transaction, std::string_view text, const Map& parameters,
                             const RunOptions& options);

 private:
  [[nodiscard]] exec::RunInputs InputsFor(const graph::Snapshot& snapshot, txn::Transaction* transaction,
                                          const RunOptions& options);
  void RunInBatches(std::string_view text, const Map& parameters, const RunOptions& options, ResultBuilder& result);

  std::string local_path_;
  std::size_t memory_limit_;
  MemoryBudget total_memory_;
  std::atomic<bool> may_have_freed_result_{false};  // That of a big statement, which outlived it.
  functions::ProcedureCatalog procedures_;
  txn::Engine engine_;
  ThreadPool pool_;
  PlanCache plans_;
};

/// Tidies when a statement or a transaction ends, however it does.
class Tidier {
 public:
  explicit Tidier(Instance& instance) : instance_(instance) {}
  Tidier(const Tidier&) = delete;
  Tidier& operator=(const Tidier&) = delete;
  ~Tidier() { instance_.Tidy(); }

 private:
  Instance& instance_;
};

[[nodiscard]] inline history::Authorship AuthorshipOf(const CommitOptions& options) {
  return {options.actor, options.message};
}

}  // namespace hedgerow::api
