#pragma once

#include <span>

#include "graph/group_cache.h"

namespace hedgerow::graph {

/// Reads the members of many hyperedges, straight from the sealed columns. For one thread.
class MemberReader {
 public:
  /// Requires: `groups` came from `snapshot`, and are those of the relationships.
  void Use(const Snapshot& snapshot, const GroupTable& groups) { cache_.Use(snapshot, groups); }

  /// None unless a hyperedge with that id exists. The list is valid until the snapshot changes.
  [[nodiscard]] MemberList Read(EntityId id) {
    const Entry& entry = EntryOf(id);
    if (entry.IsPlain(SlotOf(id))) return entry.base->At(SlotOf(id));
    const EntityView entity = entry.group != nullptr ? entry.group->Find(SlotOf(id)) : EntityView();
    return entity.Exists() && entity.IsHyperedge() ? entity.MemberNodes() : MemberList();
  }

  void PrefetchRange(EntityId id) {
    if (const Entry& entry = EntryOf(id); SlotOf(id) < entry.plain_end) entry.base->PrefetchRange(SlotOf(id));
  }
  void PrefetchList(EntityId id) {
    if (const Entry& entry = EntryOf(id); SlotOf(id) < entry.plain_end) entry.base->PrefetchList(SlotOf(id));
  }
  /// Call for each position of a batch before reading it.
  void PrefetchAhead(std::span<const EntityId> ids, std::size_t position) {
    constexpr std::size_t kDistance = 8;
    if (position + 2 * kDistance < ids.size()) PrefetchRange(ids[position + 2 * kDistance]);
    if (position + kDistance < ids.size()) PrefetchList(ids[position + kDistance]);
  }

 private:
  struct Entry {
    [[nodiscard]] bool IsPlain(Slot slot) const {
      return slot < plain_end && !IsMarked(changed, slot) && !IsMarked(patched, slot);
    }

    const storage::MemberColumn* base;
    Slot plain_end;  // Slots below it are their own row of `base`.
    const SlotMask* changed;
    const SlotMask* patched;
    const Group* group;
  };

  const Entry& EntryOf(EntityId id) {
    return cache_.Get(GroupOf(id), [](const Group* group, Entry& entry) {
      entry = {.group = group};
      const storage::RowPiece* base = group != nullptr ? group->Sealed().Base() : nullptr;
      if (base == nullptr || !base->HoldsHyperedges() || !base->Covered().IsPrefix()) return;
      entry = {&base->Members(), base->Covered().End(), group->Changed(), group->Sealed().Patched(), group};
    });
  }

  GroupCache<Entry> cache_;
};

}  // namespace hedgerow::graph
