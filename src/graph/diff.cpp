#include "graph/diff.h"

#include <algorithm>
#include <optional>

namespace hedgerow::graph {
namespace {

const Group& GroupAt(const GroupTable& table, GroupNumber number) {
  static const Group kEmpty;
  const Group* group = table.Find(number);
  return group != nullptr ? *group : kEmpty;
}

/// Calls visit(slot), in ascending order, wherever the groups do not share their row.
template <class Visit>
void ForEachUnsharedSlot(const Group& before, const Group& after, const Visit& visit) {
  if (&before == &after) return;
  const auto& old_pieces = before.Sealed().AllPieces().rows;
  const auto& new_pieces = after.Sealed().AllPieces().rows;
  if (old_pieces == new_pieces) return before.ForEachUnsharedRow(after, visit);

  SlotMask slots;
  const auto shared = static_cast<std::size_t>(std::ranges::mismatch(old_pieces, new_pieces).in1 - old_pieces.begin());
  for (const auto* pieces : {&old_pieces, &new_pieces}) {
    for (const auto& piece : std::span(*pieces).subspan(shared)) {
      piece->Covered().AddTo(slots);
      piece->Removed().AddTo(slots);
    }
  }
  before.ForEachUnsharedRow(after, [&](Slot slot) { slots.Set(slot); });
  slots.ForEach(visit);
}

template <class AnyIndex>
void KeepSame(std::vector<AnyIndex>& indexes, std::span<const AnyIndex> wanted) {
  std::erase_if(indexes, [&](const AnyIndex& index) {
    const AnyIndex* same = FindNamed(wanted, index.definition->name);
    return same == nullptr || *same->definition != *index.definition;
  });
}

/// The `wanted` indexes, each in its `restated` form if it has one.
template <class AnyIndex>
Cow<std::vector<AnyIndex>> Prefer(std::span<const AnyIndex> restated, std::span<const AnyIndex> wanted) {
  std::vector<AnyIndex> indexes;
  for (const AnyIndex& own : wanted) {
    const AnyIndex* same = FindNamed(restated, own.definition->name);
    indexes.push_back(same != nullptr ? *same : own);
  }
  return Cow(std::move(indexes));
}

}  // namespace

bool ForEachUnshared(const Snapshot& before, const Snapshot& after, EntityKind kind, VisitDifference visit,
                     const Interrupt& interrupt, EntityId first) {
  bool goes_on = true;
  const GroupNumber end = std::max(before.GroupEnd(kind), after.GroupEnd(kind));
  for (GroupNumber number = GroupOf(first); number < end && goes_on; ++number) {
    const Group& old_group = GroupAt(before.Groups(kind), number);
    const Group& new_group = GroupAt(after.Groups(kind), number);
    if (&old_group != &new_group) interrupt.Check();
    ForEachUnsharedSlot(old_group, new_group, [&](Slot slot) {
      if (goes_on && MakeId(number, slot) >= first)
        goes_on = visit(MakeId(number, slot), old_group.Find(slot), new_group.Find(slot));
    });
  }
  return goes_on;
}

bool ForEachDifference(const Snapshot& before, const Snapshot& after, EntityKind kind, VisitDifference visit,
                       const Interrupt& interrupt, EntityId first) {
  const auto visit_if_different = [&](EntityId id, const EntityView& old_row, const EntityView& new_row) {
    return old_row.IsSameAs(new_row) || visit(id, old_row, new_row);
  };
  return ForEachUnshared(before, after, kind, visit_if_different, interrupt, first);
}

std::uint64_t CountUnsharedRows(const Snapshot& before, const Snapshot& after, EntityKind kind) {
  std::uint64_t count = 0;
  for (GroupNumber number = 0; number < std::max(before.GroupEnd(kind), after.GroupEnd(kind)); ++number) {
    ForEachUnsharedSlot(GroupAt(before.Groups(kind), number), GroupAt(after.Groups(kind), number),
                        [&](Slot) { ++count; });
  }
  return count;
}

std::uint64_t CountUnsharedRows(const Snapshot& before, const Snapshot& after) {
  return CountUnsharedRows(before, after, EntityKind::kNode) +
         CountUnsharedRows(before, after, EntityKind::kRelationship);
}

std::vector<std::string> ChangedMetadata(const Snapshot& before, const Snapshot& after) {
  std::vector<std::string> keys;
  if (&before.AllMetadata() == &after.AllMetadata()) return keys;
  Metadata all = before.AllMetadata();
  all.insert(after.AllMetadata().begin(), after.AllMetadata().end());
  for (const auto& [key, text] : all) {
    if (before.FindMetadata(key) != after.FindMetadata(key)) keys.push_back(key);
  }
  return keys;
}

void ChangeInto(EntityKind kind, EntityId id, const EntityView& current, const EntityView& wanted,
                FunctionRef<void(Change)> apply) {
  const bool stays = current.Exists() && wanted.Exists() && (kind == EntityKind::kNode || current.HasSameEnds(wanted));
  Cow<EntityRow> row;
  if (wanted.Exists()) row = Cow(wanted.ToRow());
  if (current.Exists() && !stays) apply(DeleteEntity::Of(kind, id, current));
  if (row) apply(PutEntity{kind, !stays, id, std::move(row)});
}

Snapshot Snapshot::Restate(const Snapshot& like, const Snapshot& onto) const {
  Snapshot result = onto;
  KeepSame(result.indexes_.Mutable(), Indexes());
  KeepSame(result.search_indexes_.Mutable(), SearchIndexes());
  for (const EntityKind kind : kBothKinds) {
    ForEachDifference(like, *this, kind, [&](EntityId id, const EntityView& before, const EntityView& after) {
      ChangeInto(kind, id, before, after, [&](const Change& change) { result.Apply(change); });
      return true;
    });
  }
  result.indexes_ = Prefer(result.Indexes(), Indexes());
  result.search_indexes_ = Prefer(result.SearchIndexes(), SearchIndexes());
  result.constraints_ = constraints_;
  result.metadata_ = metadata_;
  result.versions_ = versions_;
  result.revision_ = NewRevision();
  result.catalog_revision_ = catalog_revision_;
  return result;
}

}  // namespace hedgerow::graph
