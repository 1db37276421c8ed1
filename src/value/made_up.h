#pragma once

#include "base/ids.h"
#include "hedgerow/value.h"

/// Entities that a procedure makes up, as to picture the schema. They have negative ids, and carry their contents.
namespace hedgerow::value {

[[nodiscard]] constexpr EntityId MadeUpId(std::uint64_t number) { return ~number - 1; }

[[nodiscard]] inline bool IsMadeUp(const Value& value) {
  if (!value.HasContents()) return false;
  const EntityId id = value.Is(ValueKind::kNode) ? Raw(value.AsNodeId()) : Raw(value.AsRelationshipId());
  return static_cast<std::int64_t>(id) < 0;
}

}  // namespace hedgerow::value
