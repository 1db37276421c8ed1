#include "functions/hyperedge.h"

#include "base/error.h"
#include "functions/family.h"
#include "graph/neighbour_reader.h"
#include "value/compare.h"

namespace hedgerow::functions {
namespace {

using namespace kinds;

NodeId NodeFrom(const Value& node) {
  if (node.IsNull()) Throw(ErrorCode::kArgument, "Failed to create a hyperedge, because one of its nodes is null");
  return node.AsNodeId();
}

Member MemberFrom(const Value& element, Roles roles) {
  if (!element.Is(ValueKind::kMap)) return {NodeFrom(element), roles.is_source, roles.is_target};
  const Map& map = element.AsMap();
  if (!map.contains("node")) Throw(ErrorCode::kArgument, "A member of a hyperedge that is a map needs a `node`");
  Member member{NodeFrom(map.at("node")), roles.is_source, roles.is_target};
  for (const auto& [key, entry] : map) {
    if (key == "source" || key == "target") {
      (key == "source" ? member.is_source : member.is_target) = entry.AsBoolean();
    } else if (key == "properties") {
      if (!entry.IsNull()) member.properties = entry.AsMap();
    } else if (key != "node") {
      Throw(ErrorCode::kArgument, "A member of a hyperedge has no `{0}`. Write {{node: n, properties: {{{0}: ...}}}}",
            key);
    }
  }
  return member;
}

/// Also finds one that the statement has deleted.
graph::EntityView EdgeOf(const Value& edge, const CallContext& context) {
  const EntityId id = Raw(edge.AsRelationshipId());
  const graph::EntityView view = context.Graph().Find(EntityKind::kRelationship, id);
  if (!view.IsKnown()) graph::ThrowMissing(EntityKind::kRelationship, id);
  return view;
}

/// A relationship is taken for a hyperedge of one source and one target.
template <class Read>
Value ReadMembers(const Value& edge, const CallContext& context, const Read& read) {
  const graph::EntityView view = EdgeOf(edge, context);
  if (view.IsHyperedge()) return read(view.MemberNodes());
  return read(graph::Members{view.Nodes(), 1, 1}.View());
}

template <bool kOnlySources, bool kOnlyTargets>
Value MemberNodes(Arguments arguments, const CallContext& context) {
  return ReadMembers(arguments[0], context, [](const graph::MemberList& members) {
    const auto [begin, end] = members.With({kOnlySources, kOnlyTargets});
    List nodes;
    nodes.reserve(end - begin);
    for (std::uint32_t position = begin; position < end; ++position) nodes.emplace_back(NodeId{members[position]});
    return nodes;
  });
}

Value CountMembers(Arguments arguments, const CallContext& context) {
  return ReadMembers(arguments[0], context, [](const graph::MemberList& members) { return members.Size(); });
}

Value Incidences(Arguments arguments, const CallContext& context) {
  const graph::EntityView view = EdgeOf(arguments[0], context);
  const Value properties = view.IsHyperedge() ? view.MemberProperties() : Value();
  return ReadMembers(arguments[0], context, [&](const graph::MemberList& members) {
    List incidences;
    for (std::uint32_t position = 0; position < members.Size(); ++position) {
      incidences.emplace_back(Map{{"node", NodeId{members[position]}},
                                  {"source", members.RolesAt(position).is_source},
                                  {"target", members.RolesAt(position).is_target},
                                  {"properties", properties.IsNull() ? Map() : properties.AsList()[position]}});
    }
    return incidences;
  });
}

/// Valid until the thread's next call.
std::span<const graph::NeighbourRun> MembershipsOf(EntityId node, const graph::Snapshot& graph) {
  // What it remembers of a snapshot is used only for the same revision.
  static thread_local graph::NeighbourReader reader({}, kMembership);
  reader.Use(graph);
  return reader.Read(node);
}

Value Hyperedges(Arguments arguments, const CallContext& context) {
  std::vector<EntityId> ids;
  graph::AppendHyperedges(MembershipsOf(Raw(arguments[0].AsNodeId()), context.Graph()), ids);
  List hyperedges;
  hyperedges.reserve(ids.size());
  for (const EntityId id : ids) hyperedges.emplace_back(HyperedgeId{id});
  return hyperedges;
}

Value IsHyperedge(Arguments arguments, const CallContext& context) {
  if (!arguments[0].Is(ValueKind::kRelationship)) return false;
  const graph::EntityView view = context.Graph().Find(EntityKind::kRelationship, Raw(arguments[0].AsRelationshipId()));
  return view.Exists() && view.IsHyperedge();
}

/// At least the hyperedges of the type that have these nodes: those of the node that has fewest.
std::vector<EntityId> CandidatesFor(const std::vector<EntityId>& nodes, const Value& type,
                                    const graph::Snapshot& graph) {
  std::vector<EntityId> candidates;
  const auto degree = [&](EntityId node) {
    std::size_t size = 0;
    for (const graph::NeighbourRun& run : MembershipsOf(node, graph)) size += run.size;
    return size;
  };
  if (!nodes.empty()) {
    graph::AppendHyperedges(MembershipsOf(std::ranges::min(nodes, {}, degree), graph), candidates);
    return candidates;
  }
  const auto label = type.IsNull() ? std::nullopt : std::optional(graph.Tokens().Find(type.AsString()));
  graph.ForEach(EntityKind::kRelationship, label, [&](EntityId id) { candidates.push_back(id); });
  return candidates;
}

/// The ids of the hyperedges with just these members. A type, if one is given, only narrows the search.
Value IdsWithMembers(Arguments arguments, const CallContext& context) {
  const auto lacks_node = [](const Value& list) { return std::ranges::any_of(AsElements(list), &Value::IsNull); };
  if (std::ranges::any_of(arguments[0].AsList(), lacks_node)) return List();
  const graph::Members wanted = MembersFrom(arguments[0]);
  List ids;
  for (const EntityId id : CandidatesFor(wanted.nodes, arguments[1], context.Graph())) {
    const graph::EntityView view = context.Graph().Find(EntityKind::kRelationship, id);
    if (view.IsHyperedge() && view.MemberNodes() == wanted.View() &&
        (wanted.properties.IsNull() ||
         value::Compare(Comparison::kEqual, view.MemberProperties(), wanted.properties).value_or(false)))
      ids.emplace_back(id);
  }
  return ids;
}

constexpr Traits kSpecial{.notation = Notation::kSpecial, .reads_graph = true};

constexpr std::array kTable = {
    Define<MemberNodes<false, false>>("members", {{kRelationship}, kList}),
    Define<MemberNodes<true, false>>("sources", {{kRelationship}, kList}),
    Define<MemberNodes<false, true>>("targets", {{kRelationship}, kList}),
    Define<Incidences>("incidences", {{kRelationship}, kList}),
    Define<Hyperedges>("hyperedges", {{kNode}, kList}, {.reads_graph = true}),
    Define<CountMembers>("{member count}", {{kRelationship}, kInteger}, {.notation = Notation::kSpecial}),
    DefineWithNulls<IsHyperedge>("{is hyperedge}", {{kAny}, kBoolean}, kSpecial),
    DefineWithNulls<IdsWithMembers>("{ids with members}", {{kList, kString}, kList}, kSpecial),
};

}  // namespace

std::span<const Function> HyperedgeFunctions() { return kTable; }

graph::Members MembersFrom(const Value& lists) {
  static constexpr std::array<Roles, 3> kRoles = {{{true, true}, {true, false}, {false, true}}};
  std::vector<Member> members;
  for (std::size_t i = 0; i < std::min(kRoles.size(), lists.AsList().size()); ++i) {
    const Value& list = lists.AsList()[i];
    if (!list.Is(ValueKind::kList))
      Throw(ErrorCode::kType, "The members of a hyperedge must be a list of nodes, but were {}", KindName(list.Kind()));
    for (const Value& element : list.AsList()) members.push_back(MemberFrom(element, kRoles[i]));
  }
  return graph::Members::Of(members);
}

}  // namespace hedgerow::functions
