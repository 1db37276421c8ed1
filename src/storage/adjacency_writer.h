#pragma once

#include <cstdint>
#include <span>

#include "base/ids.h"
#include "storage/segment.h"

namespace hedgerow::storage {

/// One end of a relationship, as the node in `slot` sees it. A self-loop has both ends, like any other.
/// Under kMembership it is one position in a hyperedge: see graph::Membership.
struct Edge {
  EntityId neighbour;
  EntityId relationship;
  Token type;
  std::uint16_t slot;
  Direction direction;  ///< Never kBoth.
};

/// Writes an AdjacencyPiece for `group`. The edges may be in any order.
/// Relationship ids take no space where, for a type and direction, they count up by slot and then by neighbour.
[[nodiscard]] Location WriteAdjacency(GroupNumber group, std::span<const Edge> added, std::span<const Edge> removed,
                                      SegmentWriter& segment);

}  // namespace hedgerow::storage
