#include "value/hyperedge.h"

#include <algorithm>

#include "value/element_id.h"

namespace hedgerow::value {

Map PartsOf(const Hyperedge& hyperedge, FunctionRef<Value(NodeId)> show_node) {
  List members;
  List sources;
  List targets;
  for (const Member& member : hyperedge.members) {
    const Value& node = members.emplace_back(show_node(member.node));
    if (member.is_source) sources.push_back(node);
    if (member.is_target) targets.push_back(node);
  }
  Map parts{{"type", hyperedge.type},
            {"properties", hyperedge.properties},
            {"members", std::move(members)},
            {"sources", std::move(sources)},
            {"targets", std::move(targets)}};
  if (std::ranges::all_of(hyperedge.members, &Map::empty, &Member::properties)) return parts;
  List properties;
  for (const Member& member : hyperedge.members) properties.emplace_back(member.properties);
  parts.emplace("memberProperties", std::move(properties));
  return parts;
}

Map ToMap(const Hyperedge& hyperedge) {
  Map map = PartsOf(hyperedge, [](NodeId node) { return Value(ElementId(node)); });
  map.emplace("elementId", ElementId(hyperedge.id));
  return map;
}

Path WithoutHyperedges(Path path) {
  for (std::size_t i = 0; i < path.relationships.size(); ++i) {
    if (!path.relationships[i].Is(ValueKind::kHyperedge)) continue;
    const Hyperedge& hyperedge = path.relationships[i].AsHyperedge();
    Relationship step{hyperedge.id, hyperedge.type, path.nodes[i].AsNodeId(), path.nodes[i + 1].AsNodeId(),
                      hyperedge.properties};
    const auto leads = [&](NodeId from, NodeId to) {
      const auto& members = hyperedge.members;
      return std::ranges::any_of(members, [&](const Member& each) { return each.node == from && each.is_source; }) &&
             std::ranges::any_of(members, [&](const Member& each) { return each.node == to && each.is_target; });
    };
    if (!leads(step.source, step.target) && leads(step.target, step.source)) std::swap(step.source, step.target);
    path.relationships[i] = std::move(step);
  }
  return path;
}

}  // namespace hedgerow::value
