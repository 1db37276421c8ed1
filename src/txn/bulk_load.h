#pragma once

#include <map>
#include <mutex>
#include <optional>
#include <span>
#include <utility>

#include "storage/adjacency_writer.h"
#include "storage/row_piece_builder.h"
#include "txn/transaction.h"

namespace hedgerow::txn {

/// A commit whose data is written as sealed pieces rather than to the log. Other writers of the branch wait while it
/// exists, and readers see nothing of it until Commit(). Dropping it leaves the database as it was. ReserveGroups(),
/// AddRows() and AddEdges() may be called from several threads at once.
class BulkLoad {
 public:
  explicit BulkLoad(Engine& engine, const Purpose& purpose = {}, const Interrupt& interrupt = {});

  /// The graph before the load. Intern names in its Tokens().
  [[nodiscard]] const graph::Snapshot& Base() const { return *base_; }
  [[nodiscard]] Transaction& Writer() { return transaction_; }
  /// How many entities the load has added under each label and type. Requires: it has committed.
  [[nodiscard]] const graph::Statistics& Gains() const { return gains_; }

  /// Returns the first of `count` consecutive, empty groups.
  [[nodiscard]] GroupNumber ReserveGroups(EntityKind kind, std::uint32_t count);

  /// Writes rows for a reserved group; or for slots of Base() that exist, whose rows they then replace whole (a
  /// relationship must keep its type and endpoints). Requires: no slot is given twice in one load.
  void AddRows(EntityKind kind, GroupNumber group, const storage::RowPieceBuilder& rows);

  /// Writes relationship ends for the nodes of `group`, old or new. Each new relationship needs its row, its outgoing
  /// end and its incoming end, and a hyperedge its memberships. Each call makes a piece that readers must consult, so
  /// make few for a group.
  void AddEdges(GroupNumber group, std::span<const storage::Edge> edges);

  /// Has Commit() create an index or a constraint over the old and the new entities. Requires: no rule has the name.
  void AddRule(graph::SchemaRule rule) { new_rules_.push_back(std::move(rule)); }

  /// Brings counts and indexes up to date and commits. Throws graph::UniquenessViolation or graph::PropertyViolation
  /// if a constraint is broken.
  history::LogSeq Commit(const history::Authorship& authorship, const Interrupt& interrupt,
                         ThreadPool& pool = ThreadPool::Alone());

 private:
  void AttachPieces(const Interrupt& interrupt, ThreadPool& pool);
  void ForEachAdded(EntityKind kind, FunctionRef<void(GroupNumber, const storage::RowPiece&)> visit) const;
  /// Sets the counts and the touched labels.
  void Survey(graph::Attachment& attachment) const;
  /// `replaced` does not exist if the entity is new.
  using VisitRow = FunctionRef<void(EntityId id, const graph::EntityView& replaced, const graph::EntityView& added)>;
  /// Visits at least the rows that could bear on the index.
  void ForEachRowFor(const graph::IndexDefinition& definition, const Interrupt& interrupt, VisitRow visit) const;
  [[nodiscard]] graph::Attachment::SearchRuns IndexAdded(const graph::SearchIndex& index,
                                                         const graph::SearchEntries::Output& output) const;
  [[nodiscard]] graph::Attachment::IndexRuns IndexAdded(const graph::IndexDefinition& definition,
                                                        storage::SegmentWriter& segment,
                                                        const Interrupt& interrupt) const;

  Engine::WriteLock lock_;
  Transaction transaction_;
  std::shared_ptr<const graph::Snapshot> base_;
  storage::SegmentWriter& segment_;
  std::mutex mutex_;
  std::map<std::pair<EntityKind, GroupNumber>, graph::Pieces> pieces_;
  std::vector<graph::SchemaRule> new_rules_;
  graph::Statistics gains_;
};

}  // namespace hedgerow::txn
