#pragma once

#include <memory>
#include <string_view>

#include "api/plan_cache.h"
#include "api/request.h"
#include "base/parallel.h"
#include "graph/adaptive/auto_indexes.h"
#include "hedgerow/options.h"
#include "txn/transaction.h"

namespace hedgerow::api {

/// The place that a path stands for, as Database::Open() takes it.
[[nodiscard]] history::Home OpenHome(const std::string& path, const OpenOptions& options);

/// What the handles on one open database share. Thread-safe.
class Instance {
 public:
  /// `name` is what it answers to after USE, in small letters.
  Instance(const history::Home& home, const OpenOptions& options, std::string name = "neo4j");

  [[nodiscard]] const std::string& Name() const { return name_; }
  [[nodiscard]] txn::Engine& Engine() { return engine_; }
  [[nodiscard]] ThreadPool& Pool() { return pool_; }
  /// nullptr without the optimizer.
  [[nodiscard]] graph::AutoIndexes* AutoIndexes() { return optimizes_ ? &auto_indexes_ : nullptr; }

  /// May be added to only before any statement runs.
  [[nodiscard]] functions::ProcedureCatalog& Procedures() { return procedures_; }
  /// Statements that may not write are bound apart, since binding one that writes adds its names to the database.
  [[nodiscard]] PlanCache& Plans(bool may_write) { return may_write ? plans_ : read_only_plans_; }
  /// Of one query.
  [[nodiscard]] std::size_t MemoryLimit() const { return memory_limit_; }
  /// Of all running queries and open transactions.
  [[nodiscard]] MemoryBudget& TotalMemory() { return total_memory_; }
  /// Call when a statement or a transaction has ended. After a big one, it gives memory back to the system.
  void Tidy() noexcept;
  /// Empty unless it is in a directory of this machine.
  [[nodiscard]] const std::string& LocalPath() const { return local_path_; }

  /// Runs a statement as a transaction of its own.
  [[nodiscard]] Result AutoCommit(const Request& request);
  [[nodiscard]] Result RunIn(txn::Transaction& transaction, const Request& request);

 private:
  std::string name_;
  std::string local_path_;
  std::size_t memory_limit_;
  MemoryBudget total_memory_;
  std::atomic<bool> may_have_freed_result_{false};  // That of a big statement, which outlived it.
  functions::ProcedureCatalog procedures_;
  txn::Engine engine_;
  ThreadPool pool_;
  bool optimizes_;
  graph::AutoIndexes auto_indexes_;
  PlanCache plans_;
  PlanCache read_only_plans_;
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
