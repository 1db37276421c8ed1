#pragma once

#include <cstdint>

#include "graph/group_cache.h"

namespace hedgerow::graph {

/// Tests one label, or type, on many entities. In a group where all or none have it, it reads nothing.
class LabelReader {
 public:
  explicit LabelReader(Token label) : label_(label) {}

  void Use(const Snapshot& snapshot, EntityKind kind) { cache_.Use(snapshot, snapshot.GroupsForLabel(kind, label_)); }

  /// Requires: the entity exists or was deleted in this snapshot's delta.
  [[nodiscard]] bool Has(EntityId id) {
    const Entry& entry = EntryOf(GroupOf(id));
    if (entry.share != Share::kSome) [[likely]] {
      return entry.share == Share::kAll;
    }
    return HasInMixedGroup(entry, SlotOf(id));
  }

 private:
  enum class Share : std::uint8_t { kNone, kAll, kSome };
  struct Entry {
    Share share;         // Of the whole group.
    Share sealed_share;  // Of its pieces.
    const Group* group;
  };

  const Entry& EntryOf(GroupNumber number) {
    return cache_.Get(number, [this](const Group* group, Entry& entry) { entry = Describe(group); });
  }
  [[nodiscard]] Entry Describe(const Group* group) const;
  [[nodiscard]] bool HasInMixedGroup(const Entry& entry, Slot slot) const;

  Token label_;
  GroupCache<Entry> cache_;
};

}  // namespace hedgerow::graph
