#pragma once

#include <memory>
#include <vector>

#include "base/interrupt.h"
#include "graph/neighbour_reader.h"
#include "graph/schema_rule.h"
#include "hedgerow/counters.h"
#include "txn/engine.h"

namespace hedgerow::txn {

/// What a transaction is for.
struct Purpose {
  std::string_view reference = kMainBranch;
  history::Authorship authorship;  ///< As far as it is known at the start. Commit() has the last word.
};

/// A private fork of a branch's head, or of any commit for reading, with the changes made to it. For one thread at a
/// time. After any method throws, the transaction must be dropped, which rolls it back.
class Transaction {
 public:
  /// `held` is the caller's write lock, or nullptr.
  explicit Transaction(Engine& engine, const Engine::WriteLock* held = nullptr, Purpose purpose = {});
  Transaction(const Transaction&) = delete;
  Transaction& operator=(const Transaction&) = delete;
  ~Transaction() = default;

  /// Has Commit() check that what was read still holds. Requires: nothing has been read.
  void MakeSerializable();

  /// Throws ExpectationError if the base is not as expected, and has Commit() check that again.
  void Expect(const Versions& expected);
  /// Throws unless it may write: see Engine::CheckWritable().
  void CheckWritable() const { engine_.CheckWritable(proposal_.base, authorship_); }

  [[nodiscard]] const Fork& Base() const { return proposal_.base; }
  /// Includes the transaction's own changes.
  [[nodiscard]] const graph::Snapshot& Graph() const { return proposal_.result; }
  [[nodiscard]] std::chrono::system_clock::time_point StartTime() const { return start_time_; }
  /// About how much memory its changes take.
  [[nodiscard]] std::size_t HeldBytes() const { return held_bytes_; }

  /// Set `is_merged` if the entity is created because no match for it was found.
  EntityId Create(EntityKind kind, graph::EntityRow row, bool is_merged = false);
  /// Null removes the property.
  void SetProperty(EntityKind kind, EntityId id, Token key, Value value);
  /// Sets them as one step: no constraint sees a mixture of old and new values.
  void SetProperties(EntityKind kind, EntityId id, std::vector<graph::Property> properties);
  void SetLabel(EntityId node, Token label, bool is_present);
  /// Deleting twice does no harm. A node's relationships may be deleted after it, up to EndStatement().
  void Delete(EntityKind kind, EntityId id);
  /// And its hyperedges.
  void DeleteRelationshipsOf(EntityId node);

  /// Builds the index over the existing entities. Requires: no index has the name.
  void CreateIndex(graph::IndexDefinition definition, const Interrupt& interrupt,
                   ThreadPool& pool = ThreadPool::Alone());
  /// Requires: an index has the name.
  void DropIndex(const std::string& name);

  /// Creates the index and the constraint that make up the rule, having checked the existing entities against it.
  /// Requires: no rule has the name.
  void CreateRule(const graph::SchemaRule& rule, const Interrupt& interrupt, ThreadPool& pool = ThreadPool::Alone());
  /// Requires: it exists.
  void DropRule(const graph::SchemaRule& rule);

  /// Null removes the key.
  void SetMetadata(std::string key, Value text);

  /// A segment for data to Attach(). The first call writes an intent. If the transaction does not commit, the files go.
  [[nodiscard]] storage::SegmentWriter& NewSegment(history::Operation operation);
  /// Returns the first of `count` consecutive groups that nobody else will use. Threads may call it at once.
  [[nodiscard]] GroupNumber ReserveGroups(EntityKind kind, std::uint32_t count) {
    return proposal_.base.ids->ReserveGroups(kind, count);
  }
  void NoteImportKey(history::ImportKey key);
  /// Requires: the attachment's segments are finished.
  void Attach(graph::Attachment attachment);

  /// Checks the types of properties, and that no deleted node still has relationships. Returns what changed since the
  /// last call.
  Counters EndStatement();

  /// Returns once the changes are durable, with the commit's number; that of the base if there are none.
  history::LogSeq Commit(const history::Authorship& authorship, const Interrupt& interrupt = {});

 private:
  /// Checks and counts a value that is about to be stored.
  void Admit(const Value& value);
  void Apply(graph::Change change);
  void CheckDetached(EntityId node);

  Engine& engine_;
  const Engine::WriteLock* held_;
  history::Authorship authorship_;
  Proposal proposal_;
  Counters counters_;
  std::size_t held_bytes_ = 0;
  std::size_t earlier_changes_ = 0;  // How many there were before this statement.
  std::chrono::system_clock::time_point start_time_ = std::chrono::system_clock::now();
  std::vector<EntityId> deleted_nodes_;  // In this statement.
  graph::NeighbourReader all_relationships_{{}, Direction::kBoth};
  graph::NeighbourReader all_memberships_{{}, kMembership};
  std::unique_ptr<history::Intent> intent_;
};

}  // namespace hedgerow::txn
