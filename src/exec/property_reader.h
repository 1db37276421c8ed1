#pragma once

#include <span>

#include "exec/vector.h"
#include "graph/group_cache.h"

namespace hedgerow::exec {

/// Reads one property of many entities into a typed vector, straight from the sealed columns. For one thread.
class PropertyReader {
 public:
  explicit PropertyReader(Token key) : key_(key) {}

  /// kNullId gives null. Throws Error(kEntityNotFound) for a deleted entity.
  void Read(const graph::Snapshot& snapshot, EntityKind kind, std::span<const EntityId> ids, Vector& out);

 private:
  /// The column of a group's base piece.
  struct Entry {
    [[nodiscard]] bool IsElsewhere(Slot slot) const { return IsMarked(changed, slot) || IsMarked(patched, slot); }

    storage::PackedInts words;
    Slot plain_end;  // Slots below it have a value at their own position, unless they are elsewhere.
    VectorType type;
    const SlotMask* changed;
    const SlotMask* patched;
    const storage::RowPiece* base;
    const storage::Column* column;
  };

  const Entry& EntryOf(EntityId id) {
    return cache_.Get(GroupOf(id), [this](const graph::Group* group, Entry& entry) { entry = Describe(group); });
  }
  [[nodiscard]] Entry Describe(const graph::Group* group) const;

  /// Succeeds if the ids are consecutive slots of one plain column.
  bool ReadRange(std::span<const EntityId> ids, Vector& out);
  /// Reads from `row` on while values are plain and of the vector's type, and returns the row at which it stopped.
  std::size_t ReadPlain(std::span<const EntityId> ids, std::size_t row, Vector& out);
  void ReadOne(EntityId id, std::size_t row, Vector& out);

  Token key_;
  graph::GroupCache<Entry> cache_;
};

}  // namespace hedgerow::exec
