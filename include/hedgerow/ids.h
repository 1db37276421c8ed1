#pragma once

#include <cstdint>

namespace hedgerow {

/// A committed id is stable and never reused. Ids are not consecutive.
enum class NodeId : std::uint64_t {};
enum class RelationshipId : std::uint64_t {};
/// Hyperedges are numbered among the relationships, and what takes the id of one takes that of the other.
using HyperedgeId = RelationshipId;

/// Which relationships of a node to follow.
enum class Direction : std::uint8_t { kOutgoing, kIncoming, kBoth };

}  // namespace hedgerow
