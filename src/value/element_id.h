#pragma once

#include <charconv>
#include <optional>
#include <string>
#include <string_view>

#include "base/ids.h"

/// Element ids have Neo4j's shape: 4 for a node or 5 for a relationship, a middle part, and the id.
namespace hedgerow::value {

constexpr std::string_view ElementIdPrefix(EntityKind kind) {
  return kind == EntityKind::kNode ? "4:hedgerow:" : "5:hedgerow:";
}

[[nodiscard]] inline std::string ElementId(EntityKind kind, EntityId id) {
  return std::string(ElementIdPrefix(kind)) + std::to_string(id);
}
[[nodiscard]] inline std::string ElementId(NodeId id) { return ElementId(EntityKind::kNode, Raw(id)); }
[[nodiscard]] inline std::string ElementId(RelationshipId id) { return ElementId(EntityKind::kRelationship, Raw(id)); }

/// The id whose element id is exactly `text`, if there is one.
[[nodiscard]] inline std::optional<EntityId> ParseElementId(EntityKind kind, std::string_view text) {
  if (!text.starts_with(ElementIdPrefix(kind))) return std::nullopt;
  EntityId id = 0;
  std::from_chars(text.data() + ElementIdPrefix(kind).size(), text.data() + text.size(), id);
  if (ElementId(kind, id) != text) return std::nullopt;
  return id;
}

}  // namespace hedgerow::value
