// Nodes are merged first, but deleted last: whether one may go depends on the relationships that are left at it.
#include <algorithm>

#include "base/error.h"
#include "history/merge/merger.h"
#include "history/merge/rows.h"

namespace hedgerow::history {
namespace {

constexpr EntityKind kNode = EntityKind::kNode;
constexpr EntityKind kRelationship = EntityKind::kRelationship;

constexpr Side Other(Side side) { return side == Side::kOurs ? Side::kTheirs : Side::kOurs; }

}  // namespace

bool Merger::IsGoing(EntityId node) const {
  return doomed_nodes_.contains(node) || !draft_->Find(kNode, node).Exists();
}

void Merger::Place(EntityKind kind, EntityId id, const graph::EntityView& row) {
  const auto is_going = [this](EntityId node) { return IsGoing(node); };
  if (kind == kNode && !row.Exists()) {
    if (draft_->Find(kind, id).Exists()) doomed_nodes_.insert(id);
  } else if (kind == kRelationship && row.Exists() && std::ranges::any_of(row.Nodes(), is_going)) {
    at_risk_.emplace(id, row.ToRow());
  } else if (!draft_->Find(kind, id).IsSameAs(row)) {
    draft_->Set(kind, id, row);
  }
}

void Merger::MergeEntity(EntityKind kind, EntityId id, const graph::EntityView& base,
                         const graph::EntityView& carried) {
  Of(standing_).graph.Find(kind, id).IsSameAs(base) ? Place(kind, id, carried) : MergeBothChanged(kind, id, base);
}

void Merger::MergeBothChanged(EntityKind kind, EntityId id, const graph::EntityView& base) {
  const graph::EntityView ours = ours_.graph.Find(kind, id);
  const graph::EntityView theirs = theirs_.graph.Find(kind, id);
  if (ours.Exists() && theirs.Exists()) {
    const auto settle = [&](Token key, const Value& was, const Value& our, const Value& their) {
      if (settings_.makes_base) return Unsettled();
      const std::string name(Tokens().Name(key));
      const Subject subject = SubjectOf(kind, ours);
      const Conflict conflict{fmt::format("value:{}:{}:{}", WordFor(subject), id, name),
                              ConflictKind::kValue,
                              subject,
                              id,
                              name,
                              was == Unsettled() ? Value() : was,
                              our,
                              their,
                              fmt::format("Both sides changed `{}` of {} {}", name, WordFor(subject), id)};
      return Report(conflict) == Side::kTheirs ? their : our;
    };
    const graph::EntityRow merged = MergeRows(base, ours, theirs, settle);
    return Place(kind, id, graph::EntityView(merged));
  }
  if (ours.Exists() == theirs.Exists()) return;
  if (settings_.makes_base) return Place(kind, id, base);

  const Side deleter = ours.Exists() ? Side::kTheirs : Side::kOurs;
  Conflict conflict = ConflictOver(ConflictKind::kDeleted, kind, id);
  conflict.id = fmt::format("deleted:{}:{}", WordFor(conflict.subject), id);
  conflict.description = fmt::format("{} {} is deleted in {} and changed in {}", WordFor(conflict.subject, true), id,
                                     WordFor(deleter), WordFor(Other(deleter)));
  // Without a choice, it takes the way that could leave orphans, so that those are reported at once.
  const Side winner = Report(std::move(conflict)).value_or(kind == kNode ? deleter : Other(deleter));
  Place(kind, id, winner == Side::kOurs ? ours : theirs);
}

// The relationships that the base had at the node have all been met by now, since the other side deleted them.
std::vector<EntityId> Merger::RelationshipsLeftAt(EntityId node) const {
  const bool may_ask = settings_.gained_at && standing_ == Side::kOurs && !has_aligned_ids_;
  std::optional<std::vector<EntityId>> gained = may_ask ? settings_.gained_at(node) : std::nullopt;
  if (!gained) return draft_->RelationshipsAt(node);
  std::erase_if(*gained, [&](EntityId id) {
    const graph::EntityView row = draft_->Find(kRelationship, id);
    return !row.Exists() || !row.Touches(node);
  });
  return std::move(*gained);
}

bool Merger::Survives(EntityId relationship, const graph::EntityRow& row) {
  bool survives = true;
  const std::vector<EntityId> nodes = graph::EntityView(row).Nodes();
  for (const EntityId node : std::set(nodes.begin(), nodes.end())) {
    if (settings_.makes_base || !IsGoing(node)) continue;
    const Side deleter = ours_.graph.Find(kNode, node).Exists() ? Side::kTheirs : Side::kOurs;
    Conflict conflict = ConflictOver(ConflictKind::kOrphan, kRelationship, relationship);
    conflict.id = fmt::format("orphan:{}:{}", relationship, node);
    conflict.description =
        fmt::format("{} {} of {} needs node {}, which is deleted in {}", WordFor(conflict.subject, true), relationship,
                    WordFor(Other(deleter)), node, WordFor(deleter));
    survives &= Report(std::move(conflict)) == Other(deleter);
  }
  return survives;
}

void Merger::SettleOrphans() {
  for (const EntityId node : doomed_nodes_) {
    settings_.interrupt.Check();
    for (const EntityId id : RelationshipsLeftAt(node))
      at_risk_.try_emplace(id, draft_->Find(kRelationship, id).ToRow());
  }
  // All are judged before any node comes back, so that the order does not matter.
  for (auto& [id, row] : at_risk_) row.is_deleted = !Survives(id, row);
  for (const auto& [id, row] : at_risk_) {
    for (const EntityId node : graph::EntityView(row).Nodes()) {
      if (row.is_deleted || doomed_nodes_.erase(node) == 1 || draft_->Find(kNode, node).Exists()) continue;
      const graph::EntityView carried = Of(carried_).graph.Find(kNode, node);
      draft_->Set(kNode, node, carried.Exists() ? carried : base_.graph.Find(kNode, node));
    }
    if (!draft_->Find(kRelationship, id).IsSameAs(graph::EntityView(row)))
      draft_->Set(kRelationship, id, graph::EntityView(row));
  }
  for (const EntityId node : doomed_nodes_) draft_->Set(kNode, node, {});
}

/// Choosing a side keeps what that side uses the type for, and deletes the rest.
void Merger::SettleMixedTypes() {
  for (const Token type : draft_->Graph().Estimates().MixedTypes()) {
    const auto has_hyperedges = [&](Side side) { return Of(side).graph.Estimates().Hyperedges(type) > 0; };
    const auto use_in = [&](Side side) { return has_hyperedges(side) ? "hyperedges" : "relationships"; };
    const std::string name(Tokens().Name(type));
    const std::optional<Side> winner =
        Report({fmt::format("type:{}", name), ConflictKind::kConstraint, Subject::kConstraint, 0, name, Value(),
                use_in(Side::kOurs), use_in(Side::kTheirs),
                fmt::format("The type `{}` is used by {} in ours and by {} in theirs", name, use_in(Side::kOurs),
                            use_in(Side::kTheirs))});
    if (!winner) continue;
    const graph::Snapshot merged = draft_->Graph();
    merged.ForEach(kRelationship, type, [&](EntityId id) {
      if (merged.Find(kRelationship, id).IsHyperedge() != has_hyperedges(*winner)) draft_->Set(kRelationship, id, {});
    });
  }
}

}  // namespace hedgerow::history
