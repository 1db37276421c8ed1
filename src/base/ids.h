#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <limits>

#include "hedgerow/ids.h"

namespace hedgerow {

/// Nodes and relationships are numbered apart, and stored alike. A hyperedge is stored as a relationship that has
/// members in place of ends.
enum class EntityKind : std::uint8_t { kNode, kRelationship };
inline constexpr std::size_t kEntityKinds = 2;
inline constexpr std::array kBothKinds = {EntityKind::kNode, EntityKind::kRelationship};

/// The id of an entity whose kind the context gives: a group number, then a 16-bit slot.
using EntityId = std::uint64_t;
using GroupNumber = std::uint32_t;
using Slot = std::uint32_t;

inline constexpr unsigned kSlotBits = 16;
inline constexpr Slot kGroupSlots = Slot{1} << kSlotBits;

constexpr GroupNumber GroupOf(EntityId id) { return static_cast<GroupNumber>(id >> kSlotBits); }
constexpr Slot SlotOf(EntityId id) { return static_cast<Slot>(id & (kGroupSlots - 1)); }
constexpr EntityId MakeId(GroupNumber group, Slot slot) { return EntityId{group} << kSlotBits | slot; }

constexpr EntityId Raw(NodeId id) { return static_cast<EntityId>(id); }
constexpr EntityId Raw(RelationshipId id) { return static_cast<EntityId>(id); }

/// Stands for the name of a label, a relationship type or a property key.
using Token = std::uint32_t;
/// The token of a name that the database has never seen. Nothing carries it.
inline constexpr Token kNoToken = std::numeric_limits<Token>::max();

/// Beside a node's outgoing and incoming lists, it has that of the hyperedges of which it is a member.
inline constexpr Direction kMembership{3};

/// What a member of a hyperedge is, or has to be.
struct Roles {
  /// Of the member from which a hop in `direction` starts.
  static constexpr Roles ToGo(Direction direction) {
    return {direction == Direction::kOutgoing, direction == Direction::kIncoming};
  }
  [[nodiscard]] constexpr bool Include(Roles wanted) const {
    return (is_source || !wanted.is_source) && (is_target || !wanted.is_target);
  }

  bool is_source = false;
  bool is_target = false;
};

constexpr Direction Reverse(Direction direction) {
  if (direction == Direction::kBoth) return direction;
  return direction == Direction::kOutgoing ? Direction::kIncoming : Direction::kOutgoing;
}

}  // namespace hedgerow
