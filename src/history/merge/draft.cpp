#include "history/merge/draft.h"

#include <algorithm>

#include "graph/diff.h"
#include "graph/index_builder.h"

namespace hedgerow::history {
namespace {

/// The delta may hold this many times as many changes as a record.
constexpr std::size_t kUnsealedRatio = 20;

}  // namespace

void Draft::Apply(graph::Change change) {
  graph_.Apply(change);
  ++unsealed_;
  is_adopted_ |= changes_.size() >= spill_.most_logged;
  is_adopted_ ? changes_.clear() : changes_.push_back(std::move(change));
}

void Draft::Seal() {
  storage::SegmentWriter& segment = spill_.new_segment();
  graph_ = graph_.Seal(segment, {.pool = spill_.pool});
  segment.Finish();
  unsealed_ = 0;
}

void Draft::Set(EntityKind kind, EntityId id, const graph::EntityView& wanted) {
  if (wanted.Exists()) touched_[static_cast<std::size_t>(kind)].push_back(id);
  graph::ChangeInto(kind, id, Find(kind, id), wanted, [this](graph::Change change) { Apply(std::move(change)); });
  if (unsealed_ > kUnsealedRatio * spill_.most_logged) Seal();
}

void Draft::Replace(EntityId from, EntityId to, const graph::EntityView& row) {
  Set(EntityKind::kNode, to, row);
  for (const EntityId id : RelationshipsAt(from)) {
    graph::EntityRow moved = Find(EntityKind::kRelationship, id).ToRow();
    moved.ReplaceNode(from, to);
    Set(EntityKind::kRelationship, id, graph::EntityView(moved));
  }
  Set(EntityKind::kNode, from, {});
}

void Draft::AddRule(const graph::SchemaRule& rule, const Interrupt& interrupt) {
  if (const auto index = rule.ToIndex()) {
    Apply(graph::CreateIndex{index});
    if (auto entries = graph::BuildIndex(graph_, *index, spill_.new_segment, *spill_.pool, interrupt))
      Apply(graph::Attach{std::make_shared<const graph::Attachment>(std::move(*entries))});
  }
  if (const auto constraint = rule.ToConstraint()) Apply(graph::CreateConstraint{constraint});
}

void Draft::DropRule(const graph::SchemaRule& rule) {
  if (rule.HasIndex()) Apply(graph::DropIndex{rule.name});
  if (rule.ToConstraint() != nullptr) Apply(graph::DropConstraint{rule.name});
}

graph::ChangeSet Draft::Finish(const graph::Snapshot& ours) {
  if (!is_adopted_) return std::move(changes_);
  graph_.MutableVersions().TouchDifferences(ours.Versions());
  Seal();
  return {graph::Adopt{std::make_shared<const graph::Snapshot>(graph_)}};
}

}  // namespace hedgerow::history
