#pragma once

#include <deque>
#include <functional>
#include <map>
#include <optional>
#include <set>
#include <vector>

#include "hedgerow/history.h"
#include "history/merge/draft.h"
#include "history/record.h"

namespace hedgerow::history {

/// A graph with its indexes and constraints. Those of a base that is itself merged are only listed.
struct MergeSide {
  explicit MergeSide(graph::Snapshot snapshot) : graph(std::move(snapshot)), rules(graph::RulesOf(graph)) {}

  /// Returns nullptr if there is none.
  [[nodiscard]] const graph::SchemaRule* FindRule(std::string_view name) const;

  graph::Snapshot graph;
  std::vector<graph::SchemaRule> rules;
};

struct MergeSettings {
  const MergeOptions& options;
  const Interrupt& interrupt;
  Spill spill;
  Spill scratch;  ///< For what is not to be committed.
  /// The result is to be the base of another merge. It has no conflicts, and need keep no constraint.
  bool makes_base = false;
  /// For a commit with one parent, which cannot record that an id has changed.
  bool keeps_our_ids = false;
  /// If set, it gives at least the relationships that ours has gained at a node since the base; or nullopt.
  std::function<std::optional<std::vector<EntityId>>(EntityId node)> gained_at;
};

/// One three-way merge. The changes of the side that has fewer are carried over to the other, so the cost follows
/// the smaller. Each step is in the file of its name.
class Merger {
 public:
  /// `aliases` are those of the merges since the base.
  Merger(MergeSide base, MergeSide ours, MergeSide theirs, std::span<const Alias> aliases,
         const MergeSettings& settings);

  /// A conflict without a resolution leaves the draft unfit to commit.
  void Run();

  [[nodiscard]] Draft& Result() { return *draft_; }
  [[nodiscard]] const std::vector<graph::SchemaRule>& Rules() const { return rules_; }
  [[nodiscard]] const std::vector<Alias>& Aliases() const { return aliases_; }
  [[nodiscard]] std::vector<Conflict> TakeConflicts() { return std::move(conflicts_); }

 private:
  [[nodiscard]] const MergeSide& Of(Side side) const { return side == Side::kOurs ? ours_ : theirs_; }
  [[nodiscard]] const graph::TokenTable& Tokens() const { return ours_.graph.Tokens(); }
  /// A side's row, also for a node that has just taken the place of one of that side's.
  [[nodiscard]] graph::EntityView RowOf(Side side, EntityKind kind, EntityId id) const;
  /// With the entity as each of the three has it.
  [[nodiscard]] Conflict ConflictOver(ConflictKind what, EntityKind kind, EntityId id) const;
  /// Notes the conflict, and returns the side that the user has chosen for it.
  std::optional<Side> Report(Conflict conflict, bool may_resolve = true);

  // schema.cpp
  void MergeMetadata();
  void MergeRuleLists();
  void SettleOverlaps();
  void DropOldRules();
  void AddNewRules();
  [[nodiscard]] Conflict ConflictOver(const graph::SchemaRule* base, const graph::SchemaRule* ours,
                                      const graph::SchemaRule* theirs) const;

  // entities.cpp
  void MergeEntity(EntityKind kind, EntityId id, const graph::EntityView& base, const graph::EntityView& carried);
  void MergeBothChanged(EntityKind kind, EntityId id, const graph::EntityView& base);
  void Place(EntityKind kind, EntityId id, const graph::EntityView& row);
  void SettleOrphans();
  void SettleMixedTypes();
  [[nodiscard]] std::vector<EntityId> RelationshipsLeftAt(EntityId node) const;
  [[nodiscard]] bool Survives(EntityId relationship, const graph::EntityRow& row);
  [[nodiscard]] bool IsGoing(EntityId node) const;

  // constraints.cpp
  void EnforceConstraints();
  void SuspectAll(const graph::SchemaRule& rule);
  void Check(EntityKind kind, EntityId id, bool trusts_old_keys);
  /// Each returns whether it has changed the draft.
  bool SettleDuplicate(const graph::IndexDefinition& index, const std::string& key, EntityId id, EntityId other);
  bool SettleCreatedTwice(const graph::IndexDefinition& index, EntityId ours, EntityId theirs);
  bool SettleViolation(const std::string& rule, Conflict conflict, FunctionRef<EntityId(Side)> at_fault);
  void Reset(const graph::SchemaRule& rule, EntityId id, Side side);

  const MergeSettings& settings_;
  MergeSide base_;
  MergeSide ours_;
  MergeSide theirs_;
  Side standing_ = Side::kOurs;   // The draft starts as this side,
  Side carried_ = Side::kTheirs;  // and takes in the changes of this.
  bool has_aligned_ids_ = false;
  std::optional<Draft> draft_;
  std::vector<graph::SchemaRule> rules_;
  std::vector<Alias> aliases_;
  std::vector<Conflict> conflicts_;
  std::map<std::string, std::size_t> conflict_by_id_;

  std::set<EntityId> doomed_nodes_;               // Deleted once their relationships are settled.
  std::map<EntityId, graph::EntityRow> at_risk_;  // Relationships with an end that is going or gone.

  std::array<std::deque<EntityId>, kEntityKinds> suspects_;
  std::map<EntityId, EntityId> stands_for_;  // The node of theirs that each of ours has taken in.
  std::map<std::pair<EntityKind, EntityId>, int> resets_;
};

[[nodiscard]] inline Subject SubjectOf(EntityKind kind, const graph::EntityView& row) {
  if (kind == EntityKind::kNode) return Subject::kNode;
  return row.IsHyperedge() ? Subject::kHyperedge : Subject::kRelationship;
}
[[nodiscard]] constexpr std::string_view WordFor(Side side) { return side == Side::kOurs ? "ours" : "theirs"; }
/// Requires: it is a kind of entity.
[[nodiscard]] constexpr std::string_view WordFor(Subject subject, bool starts_sentence = false) {
  if (subject == Subject::kNode) return starts_sentence ? "Node" : "node";
  if (subject == Subject::kHyperedge) return starts_sentence ? "Hyperedge" : "hyperedge";
  return starts_sentence ? "Relationship" : "relationship";
}

}  // namespace hedgerow::history
