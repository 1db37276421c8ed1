#pragma once

#include <compare>
#include <memory>
#include <optional>

#include "base/cow.h"
#include "base/paged_array.h"
#include "base/persistent_set.h"
#include "graph/mended_lists.h"
#include "graph/sealed_group.h"

namespace hedgerow::graph {

/// One end of a relationship that is in the delta.
struct DeltaEdge {
  auto operator<=>(const DeltaEdge&) const = default;

  Direction direction;
  Token type;
  EntityId neighbour;
  EntityId relationship;
};
using DeltaEdges = PersistentSet<DeltaEdge>;

/// The 65,536 slots of one group: sealed pieces, and the delta over them. Copies share structure.
/// Each mask is nullptr while it would be empty, so that kernels run on the sealed arrays and patch up the rest.
class Group {
 public:
  Group();
  explicit Group(Pieces pieces);

  [[nodiscard]] const SealedGroup& Sealed() const noexcept { return *sealed_; }
  /// Keeps the pieces readable, whatever becomes of the group.
  [[nodiscard]] std::shared_ptr<const SealedGroup> ShareSealed() const noexcept { return sealed_; }
  /// The slots whose row is in the delta.
  [[nodiscard]] const SlotMask* Changed() const noexcept { return changed_.Get(); }
  /// The slots that have gained or lost a relationship in the delta.
  [[nodiscard]] const SlotMask* Relinked() const noexcept { return relinked_.Get(); }

  [[nodiscard]] EntityView Find(Slot slot) const {
    const EntityRow* row = rows_.Find(slot);
    return row != nullptr ? EntityView(*row) : sealed_->Find(slot);
  }
  [[nodiscard]] const EntityRow* DeltaRow(Slot slot) const noexcept { return rows_.Find(slot); }
  [[nodiscard]] const DeltaEdges* EdgesOf(Slot slot) const noexcept { return edges_.Find(slot); }
  /// Each of these cancels one equal edge of the pieces.
  [[nodiscard]] const DeltaEdges* RemovedEdgesOf(Slot slot) const noexcept { return removed_edges_.Find(slot); }

  /// It is emptied whenever a list changes.
  [[nodiscard]] const MendedCache& Mended() const noexcept { return mended_; }

  /// Calls visit(slot) wherever the two deltas do not share their row.
  template <class Visit>
  void ForEachUnsharedRow(const Group& other, const Visit& visit) const {
    rows_.ForEachUnshared(other.rows_, [&](std::size_t slot) { visit(static_cast<Slot>(slot)); });
  }

  /// Sets `slots` to those that hold an entity; with `label`, one that has it.
  void Select(std::optional<Token> label, SlotMask& slots) const;
  /// False only if Select() would find nothing.
  [[nodiscard]] bool MayHave(Token label) const;

  void Put(Slot slot, Cow<EntityRow> row);
  /// Brings the row into the delta. Requires: the entity exists.
  EntityRow& MutableRow(Slot slot);
  void Link(Slot slot, const DeltaEdge& edge);
  void Unlink(Slot slot, const DeltaEdge& edge);
  /// Adds pieces on top of the sealed ones. Requires: the delta has no row that they cover.
  void Attach(const Pieces& pieces);

 private:
  std::shared_ptr<const SealedGroup> sealed_;
  Cow<SlotMask> changed_;
  Cow<SlotMask> relinked_;
  PagedArray<EntityRow> rows_;
  PagedArray<DeltaEdges> edges_;
  PagedArray<DeltaEdges> removed_edges_;
  MendedCache mended_;
};

/// Whether an entity could ever have this id.
constexpr bool IsPossibleId(EntityId id) { return id == MakeId(GroupOf(id), SlotOf(id)); }

/// The groups of the nodes, or of the relationships. Copies share structure.
class GroupTable {
 public:
  explicit GroupTable(EntityKind kind) : kind_(kind) {}

  [[nodiscard]] EntityKind Kind() const noexcept { return kind_; }
  /// One more than the greatest group number in use.
  [[nodiscard]] GroupNumber End() const noexcept { return end_; }
  [[nodiscard]] const Group* Find(GroupNumber number) const noexcept { return groups_.Find(number); }

  /// Calls visit(number, group) in ascending order.
  template <class Visit>
  void ForEach(const Visit& visit) const {
    groups_.ForEach([&](std::size_t number, const Group& group) { visit(static_cast<GroupNumber>(number), group); });
  }

  /// Makes the group if there is none.
  Group& Mutable(GroupNumber number) {
    end_ = std::max(end_, number + 1);
    return groups_.Cell(number).Mutable();
  }

 private:
  EntityKind kind_;
  GroupNumber end_ = 0;
  PagedArray<Group> groups_;
};

}  // namespace hedgerow::graph
