#include "history/merge/merger.h"

#include <algorithm>

#include "base/error.h"
#include "base/hash.h"
#include "graph/diff.h"
#include "graph/entity_value.h"
#include "history/merge/aliases.h"

namespace hedgerow::history {
namespace {

/// It takes sealing a graph, so it pays only for more changes than a record should hold.
bool ShouldCarryOurs(const MergeSide& base, const MergeSide& ours, const MergeSide& theirs, const Spill& spill) {
  const std::uint64_t of_theirs = graph::CountUnsharedRows(base.graph, theirs.graph);
  return of_theirs > spill.most_logged && of_theirs > 2 * graph::CountUnsharedRows(base.graph, ours.graph);
}

}  // namespace

const graph::SchemaRule* MergeSide::FindRule(std::string_view name) const {
  const auto found = std::ranges::find(rules, name, &graph::SchemaRule::name);
  return found != rules.end() ? &*found : nullptr;
}

Merger::Merger(MergeSide base, MergeSide ours, MergeSide theirs, std::span<const Alias> aliases,
               const MergeSettings& settings)
    : settings_(settings), base_(std::move(base)), ours_(std::move(ours)), theirs_(std::move(theirs)) {
  const bool turns = ShouldCarryOurs(base_, ours_, theirs_, settings.spill);
  if (turns) std::swap(standing_, carried_);
  Draft old(base_.graph, settings.scratch);
  Draft carried(Of(carried_).graph, settings.scratch);
  Draft& standing = draft_.emplace(Of(standing_).graph, settings.spill, turns);
  aliases_ = AlignIds(aliases, &old, turns ? carried : standing, turns ? standing : carried, settings.keeps_our_ids);
  has_aligned_ids_ = !aliases.empty();
  base_.graph = old.Graph();
  ours_.graph = (turns ? carried : standing).Graph();
  theirs_.graph = (turns ? standing : carried).Graph();
}

void Merger::Run() {
  MergeMetadata();
  MergeRuleLists();
  if (!settings_.makes_base) DropOldRules();
  for (const EntityKind kind : kBothKinds) {
    const auto merge = [&](EntityId id, const graph::EntityView& base, const graph::EntityView& carried) {
      MergeEntity(kind, id, base, carried);
      return true;
    };
    graph::ForEachDifference(base_.graph, Of(carried_).graph, kind, merge, settings_.interrupt);
  }
  SettleOrphans();
  if (settings_.makes_base) return;
  SettleMixedTypes();
  AddNewRules();
  EnforceConstraints();
}

graph::EntityView Merger::RowOf(Side side, EntityKind kind, EntityId id) const {
  const auto other = side == Side::kTheirs && kind == EntityKind::kNode ? stands_for_.find(id) : stands_for_.end();
  return Of(side).graph.Find(kind, other != stands_for_.end() ? other->second : id);
}

Conflict Merger::ConflictOver(ConflictKind what, EntityKind kind, EntityId id) const {
  const auto value_of = [&](const graph::EntityView& row) { return graph::ToValue(kind, id, row, Tokens()); };
  const graph::EntityView ours = RowOf(Side::kOurs, kind, id);
  return {.kind = what,
          .subject = SubjectOf(kind, ours.Exists() ? ours : RowOf(Side::kTheirs, kind, id)),
          .entity = id,
          .base = value_of(base_.graph.Find(kind, id)),
          .ours = value_of(ours),
          .theirs = value_of(RowOf(Side::kTheirs, kind, id))};
}

std::optional<Side> Merger::Report(Conflict conflict, bool may_resolve) {
  const MergeOptions& options = settings_.options;
  // The id ends in a digest of both sides, so a choice holds only for what the user has seen.
  const std::string stem = conflict.id + '#';
  conflict.id = fmt::format("{}{:06x}", stem, HashText(Value(List{conflict.ours, conflict.theirs}).ToString()) >> 40);
  const auto choice = options.choices.find(conflict.id);
  const auto other = options.choices.lower_bound(stem);
  const bool is_outdated = other != options.choices.end() && other->first.starts_with(stem);
  std::optional<Side> side = choice != options.choices.end() ? choice->second
                             : is_outdated                   ? std::nullopt
                                                             : options.prefer;
  if (!may_resolve) side.reset();
  const auto [entry, is_new] = conflict_by_id_.try_emplace(conflict.id, conflicts_.size());
  if (is_new) conflicts_.push_back(std::move(conflict));
  return conflicts_[entry->second].resolution = side;
}

}  // namespace hedgerow::history
