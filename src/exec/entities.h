#pragma once

#include <vector>

#include "graph/entity_value.h"
#include "graph/snapshot.h"
#include "value/made_up.h"

/// Between entities as the graph holds them, by token and id, and as values show them, by name.
namespace hedgerow::exec {

struct EntityReference {
  EntityKind kind;
  EntityId id;
};

/// Throws Error(kType) unless `value` is a node or a relationship.
[[nodiscard]] EntityReference ReferenceOf(const Value& value);

using value::IsMadeUp;

using graph::NamedProperties;

/// Sorted by key, without the nulls. Interns the names.
[[nodiscard]] std::vector<graph::Property> StoredProperties(const Map& properties, graph::TokenTable& tokens);

/// A deleted entity has no labels or properties.
[[nodiscard]] Node LoadNode(const graph::Snapshot& snapshot, NodeId id);

/// To the engine a hyperedge is a relationship. This takes back one from a result, or a list of them.
[[nodiscard]] Value WithHyperedgesAsIds(const Value& value);

/// Returns `value` with every entity in it loaded, so that it no longer depends on the snapshot.
[[nodiscard]] Value WithContents(Value value, const graph::Snapshot& snapshot);

}  // namespace hedgerow::exec
