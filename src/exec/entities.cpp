#include "exec/entities.h"

#include <algorithm>

#include "base/error.h"

namespace hedgerow::exec {
namespace {

bool HoldsEntity(const Value& value) {
  switch (value.Kind()) {
    case ValueKind::kNode:
    case ValueKind::kRelationship:
    case ValueKind::kPath:
      return true;
    case ValueKind::kList:
      return std::ranges::any_of(value.AsList(), HoldsEntity);
    case ValueKind::kMap:
      return std::ranges::any_of(value.AsMap(), [](const auto& entry) { return HoldsEntity(entry.second); });
    default:
      return false;
  }
}

Value LoadEdge(const graph::Snapshot& snapshot, RelationshipId id) {
  const graph::EntityView view = snapshot.Find(EntityKind::kRelationship, Raw(id));
  if (view.IsHyperedge()) return graph::ToHyperedge(id, view, snapshot.Tokens());
  return view.IsKnown() ? graph::ToRelationship(id, view, snapshot.Tokens()) : Relationship{id};
}

List WithContents(List list, const graph::Snapshot& snapshot) {
  for (Value& element : list) element = exec::WithContents(std::move(element), snapshot);
  return list;
}

}  // namespace

EntityReference ReferenceOf(const Value& value) {
  if (value.Is(ValueKind::kNode)) return {EntityKind::kNode, Raw(value.AsNodeId())};
  if (value.Is(ValueKind::kRelationship)) return {EntityKind::kRelationship, Raw(value.AsRelationshipId())};
  Throw(ErrorCode::kType, "Type mismatch: expected NODE or RELATIONSHIP but was {}", KindName(value.Kind()));
}

std::vector<graph::Property> StoredProperties(const Map& properties, graph::TokenTable& tokens) {
  std::vector<graph::Property> stored;
  stored.reserve(properties.size());
  for (const auto& [name, value] : properties) {
    if (!value.IsNull()) stored.push_back({tokens.Intern(name), value});
  }
  std::ranges::sort(stored, {}, &graph::Property::key);
  return stored;
}

Node LoadNode(const graph::Snapshot& snapshot, NodeId id) {
  const graph::EntityView view = snapshot.Find(EntityKind::kNode, Raw(id));
  return view.Exists() ? graph::ToNode(id, view, snapshot.Tokens()) : Node{id};
}

Value WithHyperedgesAsIds(const Value& value) {
  if (value.Is(ValueKind::kHyperedge)) return value.AsRelationshipId();
  if (!value.Is(ValueKind::kList) || value.AsList().empty() || !value.AsList().front().HasContents()) return value;
  List list = value.AsList();
  for (Value& element : list) element = WithHyperedgesAsIds(element);
  return list;
}

Value WithContents(Value value, const graph::Snapshot& snapshot) {
  if (!HoldsEntity(value) || IsMadeUp(value)) return value;
  switch (value.Kind()) {
    case ValueKind::kNode:
      return LoadNode(snapshot, value.AsNodeId());
    case ValueKind::kRelationship:
      return LoadEdge(snapshot, value.AsRelationshipId());
    case ValueKind::kPath:
      return Path{WithContents(value.AsPath().nodes, snapshot), WithContents(value.AsPath().relationships, snapshot)};
    case ValueKind::kList:
      return WithContents(value.AsList(), snapshot);
    default:
      break;
  }
  Map map = value.AsMap();
  for (auto& [key, element] : map) element = WithContents(std::move(element), snapshot);
  return map;
}

}  // namespace hedgerow::exec
