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

/// Returns false, and leaves `slots` alone, if the groups share all their rows.
bool FindUnshared(const Group& before, const Group& after, SlotMask& slots) {
  if (&before == &after) return false;
  bool has_any = false;
  const auto mask = [&]() -> SlotMask& {
    if (!std::exchange(has_any, true)) slots = {};
    return slots;
  };
  const auto& old_pieces = before.Sealed().AllPieces().rows;
  const auto& new_pieces = after.Sealed().AllPieces().rows;
  const auto shared = static_cast<std::size_t>(std::ranges::mismatch(old_pieces, new_pieces).in1 - old_pieces.begin());
  for (const auto* pieces : {&old_pieces, &new_pieces}) {
    for (const auto& piece : std::span(*pieces).subspan(shared)) {
      piece->Covered().AddTo(mask());
      piece->Removed().AddTo(mask());
    }
  }
  before.ForEachUnsharedRow(after, [&](Slot slot) { mask().Set(slot); });
  return has_any;
}

}  // namespace

bool ForEachDifference(const Snapshot& before, const Snapshot& after, EntityKind kind, VisitDifference visit,
                       const Interrupt& interrupt, EntityId first) {
  SlotMask slots;
  bool goes_on = true;
  const GroupNumber end = std::max(before.GroupEnd(kind), after.GroupEnd(kind));
  for (GroupNumber number = GroupOf(first); number < end && goes_on; ++number) {
    const Group& old_group = GroupAt(before.Groups(kind), number);
    const Group& new_group = GroupAt(after.Groups(kind), number);
    if (!FindUnshared(old_group, new_group, slots)) continue;
    interrupt.Check();
    slots.ForEach([&](Slot slot) {
      if (!goes_on || MakeId(number, slot) < first) return;
      const EntityView old_row = old_group.Find(slot);
      const EntityView new_row = new_group.Find(slot);
      if (!old_row.IsSameAs(new_row)) goes_on = visit(MakeId(number, slot), old_row, new_row);
    });
  }
  return goes_on;
}

std::uint64_t CountUnsharedRows(const Snapshot& before, const Snapshot& after) {
  SlotMask slots;
  std::uint64_t count = 0;
  for (const EntityKind kind : kBothKinds) {
    for (GroupNumber number = 0; number < std::max(before.GroupEnd(kind), after.GroupEnd(kind)); ++number) {
      if (FindUnshared(GroupAt(before.Groups(kind), number), GroupAt(after.Groups(kind), number), slots))
        count += slots.Count();
    }
  }
  return count;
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
  std::erase_if(result.indexes_.Mutable(), [&](const Index& index) {
    const Index* own = FindIndex(index.definition->name);
    return own == nullptr || *own->definition != *index.definition;
  });
  for (const EntityKind kind : kBothKinds) {
    ForEachDifference(like, *this, kind, [&](EntityId id, const EntityView& before, const EntityView& after) {
      ChangeInto(kind, id, before, after, [&](const Change& change) { result.Apply(change); });
      return true;
    });
  }
  std::vector<Index> indexes;
  for (const Index& own : Indexes()) {
    const Index* restated = result.FindIndex(own.definition->name);
    indexes.push_back(restated != nullptr ? *restated : own);
  }
  result.indexes_ = Cow(std::move(indexes));
  result.constraints_ = constraints_;
  result.versions_ = versions_;
  result.revision_ = NewRevision();
  result.catalog_revision_ = catalog_revision_;
  return result;
}

}  // namespace hedgerow::graph
