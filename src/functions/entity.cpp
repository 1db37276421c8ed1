#include "functions/family.h"
#include "value/element_id.h"
#include "value/made_up.h"

namespace hedgerow::functions {
namespace {

using namespace kinds;
using value::IsMadeUp;

Value Id(Arguments arguments) {
  if (!IsOneOf(arguments[0], kEntity)) ThrowWrongArgument("id()", kEntity, arguments[0]);
  return IsOneOf(arguments[0], kNode) ? Raw(arguments[0].AsNodeId()) : Raw(arguments[0].AsRelationshipId());
}

Value ElementId(Arguments arguments) {
  if (!IsOneOf(arguments[0], kEntity)) ThrowWrongArgument("elementId()", kEntity, arguments[0]);
  if (IsOneOf(arguments[0], kNode)) return value::ElementId(arguments[0].AsNodeId());
  return value::ElementId(arguments[0].AsRelationshipId());
}

Value Labels(Arguments arguments, const CallContext& context) {
  if (!IsMadeUp(arguments[0])) return context.Labels(arguments[0].AsNodeId());
  return List(arguments[0].AsNode().labels.begin(), arguments[0].AsNode().labels.end());
}

Value Type(Arguments arguments, const CallContext& context) {
  return IsMadeUp(arguments[0]) ? arguments[0].AsRelationship().type
                                : Value(context.Type(arguments[0].AsRelationshipId()));
}

Value StartNode(Arguments arguments, const CallContext& context) {
  return IsMadeUp(arguments[0]) ? arguments[0].AsRelationship().source
                                : context.Source(arguments[0].AsRelationshipId());
}

Value EndNode(Arguments arguments, const CallContext& context) {
  return IsMadeUp(arguments[0]) ? arguments[0].AsRelationship().target
                                : context.Target(arguments[0].AsRelationshipId());
}

Value Properties(Arguments arguments, const CallContext& context) { return AsProperties(arguments[0], context); }

Value Keys(Arguments arguments, const CallContext& context) {
  const Value properties = AsProperties(arguments[0], context);
  List keys;
  for (const auto& [key, entry] : properties.AsMap()) keys.emplace_back(key);
  return keys;
}

Value Nodes(Arguments arguments) { return arguments[0].AsPath().nodes; }
Value Relationships(Arguments arguments) { return arguments[0].AsPath().relationships; }
Value Length(Arguments arguments) { return arguments[0].AsPath().relationships.size(); }

constexpr std::array kTable = {
    Define<Id>("id", {{kEntity}, kInteger}, {.intrinsic = Intrinsic::kId}),
    Define<ElementId>("elementId", {{kEntity}, kString}, {.intrinsic = Intrinsic::kElementId}),
    Define<Labels>("labels", {{kNode}, kList}, {.reads_graph = true}),
    Define<Type>("type", {{kRelationship}, kString}),
    Define<StartNode>("startNode", {{kRelationship}, kNode}),
    Define<EndNode>("endNode", {{kRelationship}, kNode}),
    Define<Properties>("properties", {{kMapLike}, kMap}, {.reads_graph = true}),
    Define<Keys>("keys", {{kMapLike}, kList}, {.reads_graph = true}),
    Define<Nodes>("nodes", {{kPath}, kList}),
    Define<Relationships>("relationships", {{kPath}, kList}, {.intrinsic = Intrinsic::kRelationships}),
    Define<Length>("length", {{kPath}, kInteger}),
};

}  // namespace

std::span<const Function> EntityFunctions() { return kTable; }

Value AsProperties(const Value& subject, const CallContext& context) {
  if (!IsOneOf(subject, kMapLike)) ThrowWrongArgument("properties()", kMapLike, subject);
  return subject.Is(ValueKind::kMap) ? subject : Value(context.Properties(subject));
}

}  // namespace hedgerow::functions
