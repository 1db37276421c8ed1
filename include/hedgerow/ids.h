#pragma once

#include <cstdint>

namespace hedgerow {

/// A committed id is stable and never reused. Ids are not consecutive.
enum class NodeId : std::uint64_t {};
enum class RelationshipId : std::uint64_t {};

/// Which relationships of a node to follow.
enum class Direction : std::uint8_t { kOutgoing, kIncoming, kBoth };

}  // namespace hedgerow
