#pragma once

#include <memory>
#include <mutex>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "api/request.h"
#include "api/result_builder.h"
#include "cypher/binder.h"
#include "exec/executor.h"

namespace hedgerow::api {

struct PlanOptions {
  const functions::ProcedureCatalog& procedures;
  cypher::Access access;
  bool optimizes;
};

/// A statement that has been bound and planned, with idle executors for it. Thread-safe.
class PreparedStatement {
 public:
  PreparedStatement(std::string_view text, const graph::Snapshot& snapshot, const PlanOptions& options,
                    const Interrupt& interrupt);

  /// Whether running it needs a transaction.
  [[nodiscard]] bool Writes() const { return statement_.writes && statement_.mode != cypher::bound::Mode::kExplain; }

  /// Whether it needs a series of them.
  [[nodiscard]] bool CommitsInBatches() const { return Writes() && statement_.commits_in_batches; }
  /// Whether it has effects that a rollback does not undo.
  [[nodiscard]] bool CommitsApart() const { return statement_.commits_apart; }
  [[nodiscard]] const std::string& UsedDatabase() const { return statement_.database; }
  [[nodiscard]] Outline Describe() const;

  /// Whether it may run on `snapshot`, which need not be the one that it was prepared for.
  [[nodiscard]] bool IsValidFor(const graph::Snapshot& snapshot) const;
  /// Whether it is also still a good plan for it.
  [[nodiscard]] bool Suits(const graph::Snapshot& snapshot) const;

  /// The parameters in the order in which it takes them. Throws Error(kParameterMissing).
  [[nodiscard]] List Arguments(const Map& parameters) const;
  /// Requires: IsValidFor() the snapshot. The caller ends the transaction's statement.
  void Run(const exec::RunInputs& inputs, ThreadPool& pool, ResultBuilder& result);

 private:
  void RunQuery(const exec::RunInputs& inputs, ThreadPool& pool, ResultBuilder& result);
  [[nodiscard]] QueryPlan DescribePlan(const graph::Snapshot& snapshot, exec::Profile* profile) const;

  std::size_t token_count_;  // Before binding.
  std::uint64_t catalog_revision_;
  cypher::bound::Statement statement_;
  std::shared_ptr<const std::vector<std::string>> columns_;
  std::optional<plan::Scopes> scopes_;  // These two are for a query.
  plan::Program program_;

  std::mutex mutex_;
  std::vector<std::unique_ptr<exec::Executor>> idle_;
};

}  // namespace hedgerow::api
