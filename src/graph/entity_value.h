#pragma once

#include "graph/entity.h"
#include "graph/token_table.h"

/// Entities as values show them, by name.
namespace hedgerow::graph {

[[nodiscard]] Map NamedProperties(const EntityView& entity, const TokenTable& tokens);

/// These three require that it IsKnown().
[[nodiscard]] Node ToNode(NodeId id, const EntityView& entity, const TokenTable& tokens);
[[nodiscard]] Relationship ToRelationship(RelationshipId id, const EntityView& entity, const TokenTable& tokens);
[[nodiscard]] Hyperedge ToHyperedge(HyperedgeId id, const EntityView& entity, const TokenTable& tokens);

/// Null if it does not exist.
[[nodiscard]] Value ToValue(EntityKind kind, EntityId id, const EntityView& entity, const TokenTable& tokens);

}  // namespace hedgerow::graph
