#pragma once

#include <atomic>
#include <cstdint>
#include <span>

#include "base/interrupt.h"
#include "base/memory_budget.h"
#include "functions/procedure.h"
#include "graph/snapshot.h"

namespace hedgerow::graph {
class AutoIndexes;
}
namespace hedgerow::txn {
class TransactionSeries;
}

namespace hedgerow::exec {

/// What one run of a statement works on.
struct RunInputs {
  const graph::Snapshot* snapshot = nullptr;  ///< The transaction's, if there is one.
  txn::Transaction* transaction = nullptr;    ///< Needed if the statement writes.
  std::span<const Value> parameters;
  Interrupt interrupt;
  std::size_t memory_limit = 0;
  MemoryBudget* total_memory = nullptr;
  txn::TransactionSeries* series = nullptr;         ///< Needed if it commits in batches. `transaction` is its open one.
  const functions::Execution* execution = nullptr;  ///< Needed by some procedures.
  graph::AutoIndexes* auto_indexes = nullptr;
};

/// The state that the threads of a run share.
class RunContext final : public functions::ProcedureContext {
 public:
  explicit RunContext(index::VectorSearchOptions vector_search = {}) : vector_search_(vector_search) {}

  void Start(const RunInputs& inputs);
  void End() { changes_.Set(0); }

  /// Differs from run to run.
  [[nodiscard]] std::uint64_t RunNumber() const noexcept { return run_number_; }
  [[nodiscard]] const graph::Snapshot& Graph() const noexcept override { return *inputs_.snapshot; }
  [[nodiscard]] txn::Transaction& Writer() const noexcept override { return *inputs_.transaction; }
  [[nodiscard]] const functions::Execution& Statement() const noexcept override { return *inputs_.execution; }
  [[nodiscard]] txn::TransactionSeries& Series() const noexcept { return *inputs_.series; }
  [[nodiscard]] const Value& Parameter(std::size_t index) const { return inputs_.parameters[index]; }
  [[nodiscard]] MemoryBudget& Budget() noexcept { return budget_; }
  [[nodiscard]] const Interrupt& Interruption() const noexcept override { return inputs_.interrupt; }
  void CheckInterrupt() const { inputs_.interrupt.Check(); }
  /// May be nullptr.
  [[nodiscard]] graph::AutoIndexes* AutoIndexes() const noexcept { return inputs_.auto_indexes; }
  [[nodiscard]] index::VectorSearchOptions VectorSearch() const noexcept override { return vector_search_; }
  void NoteVectorSearch(bool has_walked) const override;
  /// Call after writing. Throws Error(kMemoryLimit) if the changes have outgrown the budget.
  void ChargeChanges();

  [[nodiscard]] List Labels(NodeId node) const override;
  [[nodiscard]] std::string_view Type(RelationshipId relationship) const override;
  [[nodiscard]] NodeId Source(RelationshipId relationship) const override;
  [[nodiscard]] NodeId Target(RelationshipId relationship) const override;
  [[nodiscard]] Value Property(const Value& entity, std::string_view key) const override;
  [[nodiscard]] Map Properties(const Value& entity) const override;
  [[nodiscard]] DateTime StatementTime() const override;
  [[nodiscard]] DateTime TransactionTime() const override;
  void CheckRoomFor(std::size_t bytes) const override;

 private:
  using Time = std::chrono::system_clock::time_point;

  /// Also finds one that the statement has deleted.
  [[nodiscard]] graph::EntityView Known(RelationshipId relationship) const;
  [[nodiscard]] graph::EntityView WithEnds(RelationshipId relationship) const;

  index::VectorSearchOptions vector_search_;
  RunInputs inputs_;
  MemoryBudget budget_;
  MemoryCharge changes_{budget_};
  std::uint64_t run_number_ = 0;
  mutable std::atomic<Time> start_;  // The epoch until it is first asked for.
};

}  // namespace hedgerow::exec
