#pragma once

#include <array>
#include <functional>
#include <optional>
#include <vector>

#include "graph/neighbour_reader.h"
#include "graph/schema_rule.h"
#include "graph/snapshot.h"

namespace hedgerow::history {

/// Where a draft puts what is too much for a record.
struct Spill {
  /// Gives a segment that lives until the merge has been committed or dropped.
  std::function<storage::SegmentWriter&()> new_segment;
  std::size_t most_logged = 50'000;
  ThreadPool* pool = &ThreadPool::Alone();
};

/// The graph that a merge is making. It may break constraints until the merge ends.
///
/// A few changes are kept for the commit's record. With many, the draft is sealed as it goes, which bounds its
/// memory, and the commit adopts it whole.
class Draft {
 public:
  Draft(graph::Snapshot start, Spill spill, bool is_adopted = false)
      : graph_(std::move(start)), spill_(std::move(spill)), is_adopted_(is_adopted) {}

  [[nodiscard]] const graph::Snapshot& Graph() const { return graph_; }
  [[nodiscard]] graph::EntityView Find(EntityKind kind, EntityId id) const { return graph_.Find(kind, id); }
  [[nodiscard]] bool IsUnchanged() const { return !is_adopted_ && changes_.empty(); }
  [[nodiscard]] std::vector<EntityId> RelationshipsAt(EntityId node) const {
    return graph::RelationshipsAt(graph_, node);
  }

  /// Deletes the entity if `wanted` does not exist. A node's relationships are left to the caller.
  void Set(EntityKind kind, EntityId id, const graph::EntityView& wanted);
  /// Makes `to` have the row and the relationships of `from` beside its own, and deletes `from`.
  void Replace(EntityId from, EntityId to, const graph::EntityView& row);

  /// Does not check the entities.
  void AddRule(const graph::SchemaRule& rule, const Interrupt& interrupt);
  void DropRule(const graph::SchemaRule& rule);
  void SetMetadata(const std::string& key, const Value& text) { Apply(graph::SetMetadata{key, text}); }

  /// The entities that have been set since the last call, perhaps more than once.
  [[nodiscard]] std::vector<EntityId> TakeTouched(EntityKind kind) {
    return std::exchange(touched_[static_cast<std::size_t>(kind)], {});
  }

  /// Returns the changes that make `ours` into the draft, which must have started from it unless it is adopted.
  [[nodiscard]] graph::ChangeSet Finish(const graph::Snapshot& ours);

 private:
  void Apply(graph::Change change);
  void Seal();

  graph::Snapshot graph_;
  Spill spill_;
  bool is_adopted_;
  graph::ChangeSet changes_;
  std::size_t unsealed_ = 0;
  std::array<std::vector<EntityId>, kEntityKinds> touched_;
};

}  // namespace hedgerow::history
