// Each side keeps its constraints, but the merged rows may not. Choosing a side for such a conflict drops the
// constraint if that side lacks it, and otherwise gives the entity at fault that side's label and keys; or deletes it,
// if that side has no such entity.
#include <algorithm>

#include "base/error.h"
#include "graph/constraint_check.h"
#include "graph/entity_value.h"
#include "history/merge/merger.h"
#include "history/merge/rows.h"

namespace hedgerow::history {
namespace {

constexpr EntityKind kNode = EntityKind::kNode;
constexpr EntityKind kRelationship = EntityKind::kRelationship;
/// Choices that pull an entity back and forth resolve nothing.
constexpr int kMostResets = 2;

bool HasKey(const graph::IndexDefinition& index, const graph::EntityView& entity, const std::string& key) {
  std::string own;
  return index.KeyOf(entity, own) && own == key;
}

}  // namespace

void Merger::SuspectAll(const graph::SchemaRule& rule) {
  draft_->Graph().ForEach(rule.entity, rule.label,
                          [&](EntityId id) { suspects_[static_cast<std::size_t>(rule.entity)].push_back(id); });
}

void Merger::EnforceConstraints() {
  if (std::ranges::none_of(rules_, &graph::SchemaRule::IsConstraint)) return;
  // Of two entities with one key, at least one has just gained it; so at first the others need no look-up.
  for (const EntityKind kind : kBothKinds) {
    for (const EntityId id : draft_->TakeTouched(kind)) Check(kind, id, true);
  }
  for (bool has_checked = true; std::exchange(has_checked, false);) {
    for (const EntityKind kind : kBothKinds) {
      std::deque<EntityId>& suspects = suspects_[static_cast<std::size_t>(kind)];
      std::ranges::copy(draft_->TakeTouched(kind), std::back_inserter(suspects));
      for (; !suspects.empty(); suspects.pop_front(), has_checked = true) Check(kind, suspects.front(), false);
    }
  }
}

void Merger::Check(EntityKind kind, EntityId id, bool trusts_old_keys) {
  settings_.interrupt.Check();
  const graph::Snapshot& graph = draft_->Graph();
  const auto check_again = [&] { suspects_[static_cast<std::size_t>(kind)].push_back(id); };
  std::string key;
  for (const graph::Index& index : graph.Indexes()) {
    if (index.definition->entity != kind || !index.definition->is_unique ||
        !index.definition->KeyOf(graph.Find(kind, id), key))
      continue;
    if (trusts_old_keys && HasKey(*index.definition, Of(standing_).graph.Find(kind, id), key)) continue;
    const graph::IndexDefinition definition = *index.definition;
    std::vector<EntityId> holders;
    graph.Seek(index, {key, key}, holders);
    std::ranges::sort(holders);
    for (const EntityId other : holders) {
      if (other != id && SettleDuplicate(definition, key, id, other)) return check_again();
    }
  }
  for (const graph::PropertyConstraint& constraint : graph.Constraints()) {
    const std::optional<Token> at =
        constraint.entity == kind ? graph::FindViolation(constraint, graph.Find(kind, id)) : std::nullopt;
    if (!at) continue;
    Conflict conflict = ConflictOver(ConflictKind::kConstraint, kind, id);
    conflict.id = fmt::format("constraint:{}:{}", constraint.name, id);
    conflict.description = fmt::format("`{}` of {} {} breaks the constraint `{}`", Tokens().Name(*at),
                                       WordFor(conflict.subject), id, constraint.name);
    if (SettleViolation(std::string(constraint.name), std::move(conflict), [&](Side) { return id; }))
      return check_again();
  }
}

bool Merger::SettleDuplicate(const graph::IndexDefinition& index, const std::string& key, EntityId id, EntityId other) {
  const EntityKind kind = index.entity;
  const auto holds = [&](Side side, EntityId entity) { return HasKey(index, RowOf(side, kind, entity), key); };
  const auto is_new_in = [&](Side side, Side other_side, EntityId entity) {
    return holds(side, entity) && !RowOf(other_side, kind, entity).Exists() && !base_.graph.Find(kind, entity).Exists();
  };
  const EntityId low = std::min(id, other);
  const EntityId high = std::max(id, other);
  const bool is_low_ours = holds(Side::kOurs, low) || !holds(Side::kOurs, high);
  const EntityId ours = is_low_ours ? low : high;
  const EntityId theirs = is_low_ours ? high : low;
  if (is_new_in(Side::kOurs, Side::kTheirs, ours) && is_new_in(Side::kTheirs, Side::kOurs, theirs))
    return SettleCreatedTwice(index, ours, theirs);

  Conflict conflict = ConflictOver(ConflictKind::kConstraint, kind, ours);
  conflict.id = fmt::format("constraint:{}:{}:{}", index.name, low, high);
  conflict.theirs = graph::ToValue(kind, theirs, RowOf(Side::kTheirs, kind, theirs), Tokens());
  conflict.description = fmt::format("{}s {} and {} would have the same key under the constraint `{}`",
                                     WordFor(conflict.subject, true), low, high, index.name);
  return SettleViolation(index.name, std::move(conflict), [&](Side side) { return holds(side, high) ? low : high; });
}

bool Merger::SettleCreatedTwice(const graph::IndexDefinition& index, EntityId ours, EntityId theirs) {
  const EntityKind kind = index.entity;
  const graph::EntityRow our_row = draft_->Find(kind, ours).ToRow();
  const graph::EntityRow their_row = draft_->Find(kind, theirs).ToRow();
  const graph::EntityView our(our_row);
  const graph::EntityView their(their_row);
  const Subject subject = SubjectOf(kind, our);
  const auto report = [&] {
    return Report(
        {fmt::format("key:{}:{}:{}", WordFor(subject), ours, theirs), ConflictKind::kDuplicateKey, subject, ours,
         index.name, Value(), graph::ToValue(kind, ours, our, Tokens()), graph::ToValue(kind, theirs, their, Tokens()),
         fmt::format("Both sides created a {} with the same key under the constraint `{}`: {} in ours and {} in theirs",
                     WordFor(subject), index.name, ours, theirs)});
  };
  if (kind == kRelationship && !our.HasSameEnds(their)) {
    const std::optional<Side> winner = report();
    if (winner) draft_->Set(kind, winner == Side::kOurs ? theirs : ours, {});
    return winner.has_value();
  }
  bool is_settled = true;
  const graph::EntityRow merged =
      MergeRows({}, our, their, [&](Token, const Value&, const Value& our_value, const Value& their_value) {
        const std::optional<Side> winner = report();
        is_settled &= winner.has_value();
        return winner == Side::kTheirs ? their_value : our_value;
      });
  if (!is_settled) return false;
  if (kind == kRelationship) {
    draft_->Set(kind, theirs, {});
    draft_->Set(kind, ours, graph::EntityView(merged));
    return true;
  }
  draft_->Replace(theirs, ours, graph::EntityView(merged));
  aliases_.push_back({theirs, ours});
  stands_for_[ours] = theirs;
  return true;
}

bool Merger::SettleViolation(const std::string& rule, Conflict conflict, FunctionRef<EntityId(Side)> at_fault) {
  const auto merged = std::ranges::find(rules_, rule, &graph::SchemaRule::name);
  conflict.key = rule;
  const std::optional<Side> side = Report(conflict);
  if (!side) return false;
  if (std::ranges::none_of(Of(*side).rules,
                           [&](const graph::SchemaRule& own) { return own.IsEquivalentTo(*merged); })) {
    draft_->DropRule(*merged);
    rules_.erase(merged);
    return true;
  }
  const EntityId id = at_fault(*side);
  if (++resets_[{merged->entity, id}] > kMostResets) {
    Report(std::move(conflict), false);
    return false;
  }
  Reset(*merged, id, *side);
  return true;
}

void Merger::Reset(const graph::SchemaRule& rule, EntityId id, Side side) {
  const graph::EntityView wanted = RowOf(side, rule.entity, id);
  if (wanted.Exists()) {
    graph::EntityRow row = draft_->Find(rule.entity, id).ToRow();
    row.SetLabel(rule.label, wanted.HasLabel(rule.label));
    for (const Token key : rule.keys) row.Set(key, wanted.Get(key));
    return draft_->Set(rule.entity, id, graph::EntityView(row));
  }
  for (const EntityId relationship : rule.entity == kNode ? draft_->RelationshipsAt(id) : std::vector<EntityId>()) {
    // The choice for its node settles it, but the user is to see what goes.
    Conflict& lost = conflicts_.emplace_back(ConflictOver(ConflictKind::kOrphan, kRelationship, relationship));
    lost.id = fmt::format("orphan:{}:{}", relationship, id);
    lost.description = fmt::format("{} {} goes with node {}, which {} does not have", WordFor(lost.subject, true),
                                   relationship, id, WordFor(side));
    lost.resolution = side;
    draft_->Set(kRelationship, relationship, {});
  }
  draft_->Set(rule.entity, id, {});
}

}  // namespace hedgerow::history
