// Metadata is merged by key. Indexes and constraints are merged by name, and then so that no two overlap.
#include <algorithm>

#include "base/error.h"
#include "graph/diff.h"
#include "history/merge/merger.h"

namespace hedgerow::history {
namespace {

using graph::SchemaRule;

bool AreSame(const SchemaRule* left, const SchemaRule* right) {
  return left != nullptr && right != nullptr ? left->IsEquivalentTo(*right) : left == right;
}

}  // namespace

Conflict Merger::ConflictOver(const SchemaRule* base, const SchemaRule* ours, const SchemaRule* theirs) const {
  const auto value_of = [&](const SchemaRule* rule) {
    return rule != nullptr ? Value(rule->CreateStatement(Tokens())) : Value();
  };
  const SchemaRule& any = ours != nullptr ? *ours : *theirs;
  return {.id = "schema:" + any.name,
          .kind = ConflictKind::kSchema,
          .subject = any.IsConstraint() ? Subject::kConstraint : Subject::kIndex,
          .key = any.name,
          .base = value_of(base),
          .ours = value_of(ours),
          .theirs = value_of(theirs)};
}

void Merger::MergeMetadata() {
  for (const std::string& key : graph::ChangedMetadata(ours_.graph, theirs_.graph)) {
    const Value base = base_.graph.FindMetadata(key);
    const Value ours = ours_.graph.FindMetadata(key);
    const Value theirs = theirs_.graph.FindMetadata(key);
    Value merged = ours == base ? theirs : ours;
    if (ours != base && theirs != base) {
      const Conflict conflict{"metadata:" + key,
                              ConflictKind::kValue,
                              Subject::kMetadata,
                              0,
                              key,
                              base,
                              ours,
                              theirs,
                              fmt::format("Both sides changed the metadata `{}`", key)};
      merged = settings_.makes_base ? base : Report(conflict) == Side::kTheirs ? theirs : ours;
    }
    if (merged != draft_->Graph().FindMetadata(key)) draft_->SetMetadata(key, merged);
  }
}

void Merger::MergeRuleLists() {
  std::set<std::string_view> names;
  for (const MergeSide* side : {&ours_, &theirs_}) {
    for (const SchemaRule& rule : side->rules) names.insert(rule.name);
  }
  for (const std::string_view name : names) {
    const SchemaRule* base = base_.FindRule(name);
    const SchemaRule* ours = ours_.FindRule(name);
    const SchemaRule* theirs = theirs_.FindRule(name);
    const SchemaRule* merged = AreSame(ours, base) ? theirs : ours;
    if (!AreSame(ours, base) && !AreSame(theirs, base) && !AreSame(ours, theirs)) {
      Conflict conflict = ConflictOver(base, ours, theirs);
      conflict.description = fmt::format("Both sides changed the definition of `{}`", name);
      merged = settings_.makes_base ? base : Report(std::move(conflict)) == Side::kTheirs ? theirs : ours;
    }
    if (merged != nullptr) rules_.push_back(*merged);
  }
  if (!settings_.makes_base) SettleOverlaps();
}

void Merger::SettleOverlaps() {
  const auto is_ours = [&](const SchemaRule& rule) { return AreSame(&rule, ours_.FindRule(rule.name)); };
  std::set<std::string> losers;
  for (const SchemaRule& ours : rules_) {
    for (const SchemaRule& theirs : rules_) {
      if (!is_ours(ours) || is_ours(theirs) || !ours.Overlaps(theirs)) continue;
      std::optional<Side> winner = Side::kOurs;
      if (!ours.IsEquivalentTo(theirs)) {
        Conflict conflict = ConflictOver(nullptr, &ours, &theirs);
        conflict.id += ':' + theirs.name;
        conflict.description = fmt::format("`{}` of ours and `{}` of theirs cannot both exist", ours.name, theirs.name);
        winner = Report(std::move(conflict));
      }
      losers.insert(winner == Side::kTheirs ? ours.name : theirs.name);
    }
  }
  std::erase_if(rules_, [&](const SchemaRule& rule) { return losers.contains(rule.name); });
}

void Merger::DropOldRules() {
  for (const SchemaRule& old : Of(standing_).rules) {
    const auto merged = std::ranges::find(rules_, old.name, &SchemaRule::name);
    if (merged == rules_.end() || !merged->IsEquivalentTo(old)) draft_->DropRule(old);
  }
}

void Merger::AddNewRules() {
  for (const SchemaRule& rule : rules_) {
    if (AreSame(&rule, Of(standing_).FindRule(rule.name))) continue;
    draft_->AddRule(rule, settings_.interrupt);
    if (rule.IsConstraint()) SuspectAll(rule);
  }
}

}  // namespace hedgerow::history
