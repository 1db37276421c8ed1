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

Hyperedge ToHyperedge(HyperedgeId id, const EntityView& entity, const TokenTable& tokens) {
  Hyperedge hyperedge{id, std::string(tokens.Name(entity.Type())), {}, NamedProperties(entity, tokens)};
  const MemberList members = entity.MemberNodes();
  const Value properties = entity.MemberProperties();
  hyperedge.members.reserve(members.Size());
  for (std::uint32_t i = 0; i < members.Size(); ++i) {
    const auto [is_source, is_target] = members.RolesAt(i);
    hyperedge.members.push_back(
        {NodeId{members[i]}, is_source, is_target, properties.IsNull() ? Map() : properties.AsList()[i].AsMap()});
  }
  return hyperedge;
}

Value ToValue(EntityKind kind, EntityId id, const EntityView& entity, const TokenTable& tokens) {
  if (!entity.Exists()) return {};
  if (kind == EntityKind::kNode) return ToNode(NodeId{id}, entity, tokens);
  if (entity.IsHyperedge()) return ToHyperedge(HyperedgeId{id}, entity, tokens);
  return ToRelationship(RelationshipId{id}, entity, tokens);
}

}  // namespace hedgerow::graph
