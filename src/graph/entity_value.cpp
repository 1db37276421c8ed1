#include "graph/entity_value.h"

namespace hedgerow::graph {

Map NamedProperties(const EntityView& entity, const TokenTable& tokens) {
  Map properties;
  for (Property& property : entity.Properties())
    properties.emplace(tokens.Name(property.key), std::move(property.value));
  return properties;
}

Node ToNode(NodeId id, const EntityView& entity, const TokenTable& tokens) {
  Node node{id, {}, NamedProperties(entity, tokens)};
  for (const Token label : entity.Labels()) node.labels.emplace_back(tokens.Name(label));
  return node;
}

Relationship ToRelationship(RelationshipId id, const EntityView& entity, const TokenTable& tokens) {
  return {id, std::string(tokens.Name(entity.Type())), NodeId{entity.Source()}, NodeId{entity.Target()},
          NamedProperties(entity, tokens)};
}

Value ToValue(EntityKind kind, EntityId id, const EntityView& entity, const TokenTable& tokens) {
  if (!entity.Exists()) return {};
  if (kind == EntityKind::kNode) return ToNode(NodeId{id}, entity, tokens);
  return ToRelationship(RelationshipId{id}, entity, tokens);
}

}  // namespace hedgerow::graph
