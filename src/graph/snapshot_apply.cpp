// How each kind of change alters rows, adjacency, counts and indexes.
#include <algorithm>

#include "base/error.h"
#include "graph/snapshot.h"
#include "graph/well_formed.h"

namespace hedgerow::graph {
namespace {

/// Calls visit(node, edge) for both ends of a relationship, or each member of a hyperedge.
template <class Visit>
void ForEachEnd(EntityId id, const EntityRow& row, const Visit& visit) {
  if (row.members) {
    const MemberList members = row.members->View();
    for (std::uint32_t i = 0; i < members.Size(); ++i)
      visit(members[i], DeltaEdge{kMembership, row.labels.front(), id, Membership(i, members.RolesAt(i)).Word()});
    return;
  }
  visit(row.source, DeltaEdge{Direction::kOutgoing, row.labels.front(), row.target, id});
  visit(row.target, DeltaEdge{Direction::kIncoming, row.labels.front(), row.source, id});
}

template <class AnyIndex>
AnyIndex& AttachedTo(std::vector<AnyIndex>& indexes, std::string_view name) {
  AnyIndex* index = FindNamed(indexes, name);
  if (index == nullptr)
    Throw(ErrorCode::kCorruption, "Entries are attached to the index `{}`, which does not exist", name);
  return *index;
}

}  // namespace

void Snapshot::Apply(const Change& change) {
  revision_ = NewRevision();
  // What a change reads needs no record: if anything is committed meanwhile, it is applied again.
  std::shared_ptr<ReadSet> reads = std::move(reads_);
  std::visit([this](const auto& alternative) { ApplyChange(alternative); }, change);
  reads_ = std::move(reads);
}

void Snapshot::PrefetchLinks(std::span<const EntityId> nodes) const noexcept {
  const auto for_each_list = [&](const auto& visit) {
    for (const EntityId node : nodes) {
      const Group* group = TableOf(EntityKind::kNode).Find(GroupOf(node));
      if (const DeltaEdges* edges = group != nullptr ? group->EdgesOf(SlotOf(node)) : nullptr) visit(*edges);
    }
  };
  for_each_list([](const DeltaEdges& edges) { Prefetch(&edges); });
  for_each_list([](const DeltaEdges& edges) { edges.PrefetchRoot(); });
}

void Snapshot::Reindex(EntityKind kind, EntityId id, FunctionRef<bool(const IndexDefinition&)> concerns,
                       FunctionRef<void()> change, bool checks_uniqueness) {
  struct Before {
    std::size_t position;
    std::string key;  // Empty if the entity had no entry.
  };
  std::vector<Before> concerned;
  for (std::size_t i = 0; i < Indexes().size(); ++i) {
    const IndexDefinition& definition = *Indexes()[i].definition;
    if (definition.entity != kind || !concerns(definition)) continue;
    std::string& key = concerned.emplace_back(Before{i}).key;
    if (!definition.KeyOf(Find(kind, id), key)) key.clear();
  }
  SearchIndexes().empty() ? change() : ReindexForSearch(kind, id, concerns, change);
  for (Before& before : concerned) {
    Index& index = indexes_.Mutable()[before.position];
    std::string key;
    if (!index.definition->KeyOf(Find(kind, id), key)) key.clear();
    if (key == before.key) continue;
    if (!before.key.empty()) {
      index.definition->ForEachEntry(std::move(before.key),
                                     [&](std::string&& entry) { index.entries.Erase(std::move(entry), id); });
    }
    if (key.empty()) continue;
    if (index.definition->is_unique && checks_uniqueness) CheckUnique(index, key, id);
    index.definition->ForEachEntry(std::move(key),
                                   [&](std::string&& entry) { index.entries.Insert(std::move(entry), id); });
  }
}

void Snapshot::ReindexForSearch(EntityKind kind, EntityId id, FunctionRef<bool(const IndexDefinition&)> concerns,
                                FunctionRef<void()> change) {
  std::vector<std::pair<std::size_t, List>> concerned;
  for (std::size_t i = 0; i < SearchIndexes().size(); ++i) {
    const IndexDefinition& definition = *SearchIndexes()[i].definition;
    if (definition.entity == kind && concerns(definition))
      concerned.emplace_back(i, definition.ValuesOf(Find(kind, id)));
  }
  change();
  for (const auto& [position, before] : concerned) {
    const EntityView entity = Find(kind, id);
    const List after = SearchIndexes()[position].definition->ValuesOf(entity);
    if (after == before) continue;
    SearchEntries& entries = search_indexes_.Mutable()[position].MutableEntries();
    after.empty() ? entries.Erase(id) : entries.Put(id, entity);
  }
}

void Snapshot::LinkEnds(EntityId relationship, const EntityRow& row) {
  ForEachEnd(relationship, row, [this](EntityId node, const DeltaEdge& edge) {
    if (!Find(EntityKind::kNode, node).Exists()) ThrowMissing(EntityKind::kNode, node);
    MutableGroup(EntityKind::kNode, GroupOf(node)).Link(SlotOf(node), edge);
  });
}

void Snapshot::Count(EntityKind kind, const EntityView& entity, std::int64_t amount) {
  Statistics& counts = counts_.Mutable();
  counts.AddEntities(kind, amount);
  counts.AddLabels(kind, entity.Labels(), amount);
  if (entity.IsHyperedge()) counts.AddHyperedges(entity.Type(), amount, amount * entity.MemberNodes().Size());
  MutableVersions().Touch(kind, entity.Labels());
}

void Snapshot::RefuseIfMixed(Token type) const {
  if (!counts_->IsMixed(type)) return;
  Throw(ErrorCode::kConstraintViolation, "The type `{}` cannot be used by both relationships and hyperedges",
        tokens_->Name(type));
}

void Snapshot::ApplyChange(const CreateEntity& change) {
  const EntityRow& row = *change.row;
  if (change.kind == EntityKind::kRelationship) LinkEnds(change.id, row);
  Reindex(
      change.kind, change.id, [&](const IndexDefinition& index) { return index.Covers(EntityView(row)); },
      [&] { MutableGroup(change.kind, GroupOf(change.id)).Put(SlotOf(change.id), change.row); });
  Count(change.kind, EntityView(row), 1);
  if (change.kind == EntityKind::kRelationship) RefuseIfMixed(row.labels.front());
}

void Snapshot::ApplyChange(const PutEntity& change) {
  if (!change.is_new) {
    const EntityView before = Get(change.kind, change.id);
    CheckLabels(change.kind, before.Labels(), *tokens_);
    Count(change.kind, before, -1);
  } else if (change.kind == EntityKind::kRelationship) {
    LinkEnds(change.id, *change.row);
  }
  Reindex(
      change.kind, change.id, [](const IndexDefinition&) { return true; },
      [&] { MutableGroup(change.kind, GroupOf(change.id)).Put(SlotOf(change.id), change.row); }, false);
  Count(change.kind, EntityView(*change.row), 1);
}

void Snapshot::ApplyChange(const DeleteEntity& change) {
  const EntityView before = Get(change.kind, change.id);
  CheckLabels(change.kind, before.Labels(), *tokens_);
  const Cow<EntityRow> tombstone({.labels = {before.Labels().begin(), before.Labels().end()},
                                  .source = before.Source(),
                                  .target = before.Target(),
                                  .is_deleted = true,
                                  .members = before.IsHyperedge() ? before.CopyMembers() : Cow<Members>()});
  if (change.kind == EntityKind::kRelationship) {
    ForEachEnd(change.id, *tombstone, [this](EntityId node, const DeltaEdge& edge) {
      MutableGroup(EntityKind::kNode, GroupOf(node)).Unlink(SlotOf(node), edge);
    });
  }
  Reindex(
      change.kind, change.id, [&](const IndexDefinition& index) { return index.Covers(EntityView(*tombstone)); },
      [&] { MutableGroup(change.kind, GroupOf(change.id)).Put(SlotOf(change.id), tombstone); });
  Count(change.kind, EntityView(*tombstone), -1);
}

void Snapshot::ApplyChange(const SetProperty& change) {
  const EntityView before = Get(change.kind, change.id);
  CheckLabels(change.kind, before.Labels(), *tokens_);
  MutableVersions().Touch(change.kind, before.Labels());
  Reindex(
      change.kind, change.id,
      [&](const IndexDefinition& index) {
        return std::ranges::count(index.keys, change.key) > 0 && index.Covers(before);
      },
      [&] {
        MutableGroup(change.kind, GroupOf(change.id)).MutableRow(SlotOf(change.id)).Set(change.key, change.value);
      });
}

void Snapshot::ApplyChange(const SetLabel& change) {
  constexpr EntityKind kKind = EntityKind::kNode;
  const EntityView before = Get(kKind, change.node);
  if (before.HasLabel(change.label) == change.is_present) return;
  CheckLabels(kKind, before.Labels(), *tokens_);
  MutableVersions().Touch(kKind, before.Labels());
  MutableVersions().Touch(kKind, {&change.label, 1});
  Reindex(
      kKind, change.node, [&](const IndexDefinition& index) { return index.IsOn(change.label); },
      [&] {
        MutableGroup(kKind, GroupOf(change.node))
            .MutableRow(SlotOf(change.node))
            .SetLabel(change.label, change.is_present);
      });
  counts_.Mutable().AddLabels(kKind, {&change.label, 1}, change.is_present ? 1 : -1);
}

void Snapshot::ApplyChange(const CreateIndex& change) {
  if (change.definition->IsForSearch()) {
    search_indexes_.Mutable().emplace_back(change.definition);
  } else {
    indexes_.Mutable().push_back({change.definition});
  }
  NoteCatalogChange();
}

void Snapshot::ApplyChange(const DropIndex& change) {
  const auto is_dropped = [&](const auto& index) { return index.definition->name == change.name; };
  std::erase_if(indexes_.Mutable(), is_dropped);
  std::erase_if(search_indexes_.Mutable(), is_dropped);
  NoteCatalogChange();
}

void Snapshot::ApplyChange(const CreateConstraint& change) { constraints_.Mutable().push_back(*change.constraint); }

void Snapshot::ApplyChange(const DropConstraint& change) {
  std::erase_if(constraints_.Mutable(), [&](const PropertyConstraint& each) { return each.name == change.name; });
}

void Snapshot::ApplyChange(const Attach& change) {
  for (const Attachment::GroupPieces& added : change.attachment->groups) {
    Group& group = MutableGroup(added.kind, added.group);
    if (!added.pieces.rows.empty() && group.Changed() != nullptr) {
      Throw(ErrorCode::kCorruption, "Rows are attached to group {} without the checkpoint before them", added.group);
    }
    group.Attach(added.pieces);
  }
  for (const Attachment::IndexRuns& added : change.attachment->indexes) {
    AttachedTo(indexes_.Mutable(), added.index).entries.Attach(added.runs, added.superseded);
  }
  for (const Attachment::SearchRuns& added : change.attachment->search_indexes) {
    SearchEntries& entries = AttachedTo(search_indexes_.Mutable(), added.index).MutableEntries();
    for (const EntityId id : added.withdrawn) entries.Erase(id);
    for (const storage::Location& run : added.runs) entries.Attach(run);
  }
  counts_.Mutable().Add(change.attachment->counts);
  for (const Token type : counts_->MixedTypes()) RefuseIfMixed(type);
  MutableVersions().TouchLike(change.attachment->touched);
}

void Snapshot::ApplyChange(const SetMetadata& change) {
  metadata_.Mutable().erase(change.key);
  if (!change.text.IsNull()) metadata_.Mutable().emplace(change.key, change.text.AsString());
}

void Snapshot::ApplyChange(const Adopt& change) { *this = *change.graph; }

}  // namespace hedgerow::graph
