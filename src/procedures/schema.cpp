// The procedures that say what labels, types and keys the graph has.
#include <algorithm>
#include <array>
#include <map>
#include <set>

#include "base/error.h"
#include "graph/schema_rule.h"
#include "graph/snapshot.h"
#include "procedures/family.h"
#include "value/made_up.h"

namespace hedgerow::procedures {
namespace {

using enum ValueKind;
using value::MadeUpId;
using Mode = Procedure::Mode;

std::vector<Token> LabelsInUse(const graph::Snapshot& graph, EntityKind kind) {
  std::vector<Token> labels;
  const graph::Statistics& counts = graph.Counts();
  for (Token token = 0, end = static_cast<Token>(graph.Tokens().Size()); token < end; ++token) {
    if (counts.Count(kind, token) > 0) labels.push_back(token);
  }
  return labels;
}

template <class Tokens>
List SortedNames(const graph::Snapshot& graph, const Tokens& tokens) {
  List names;
  for (const Token token : tokens) names.emplace_back(graph.Tokens().Name(token));
  std::ranges::sort(names, {}, &Value::AsString);
  return names;
}

template <EntityKind kKind>
void ListLabels(Arguments /*arguments*/, const Context& context, Yield yield) {
  YieldEach(SortedNames(context.Graph(), LabelsInUse(context.Graph(), kKind)), yield);
}

/// Sealed pieces list their keys, so a key may linger until they are folded. In Neo4j it stays for ever.
void ListKeys(Arguments /*arguments*/, const Context& context, Yield yield) {
  const graph::Snapshot& graph = context.Graph();
  std::set<Token> keys;
  for (const EntityKind kind : kBothKinds) {
    for (GroupNumber number = 0; number < graph.GroupEnd(kind); ++number) {
      const graph::Group* group = graph.FindGroup(kind, number);
      if (group == nullptr) continue;
      for (const auto& piece : group->Sealed().AllPieces().rows)
        keys.insert(piece->Keys().begin(), piece->Keys().end());
      if (group->Changed() == nullptr) continue;
      group->Changed()->ForEach([&](Slot slot) {
        for (const graph::Property& property : group->Find(slot).Properties()) keys.insert(property.key);
      });
    }
  }
  YieldEach(SortedNames(graph, keys), yield);
}

/// The names of Java's classes, which these procedures use in Neo4j.
std::string JavaTypeOf(const Value& value) {
  static constexpr std::array kNames = {
      "Null",         "Boolean", "Long", "Double",    "String", "ByteArray",     "List",     "Map",      "Node",
      "Relationship", "Path",    "Date", "LocalTime", "Time",   "LocalDateTime", "DateTime", "Duration", "Point"};
  if (!value.Is(kList)) return kNames[static_cast<std::size_t>(value.Kind())];
  const List& list = value.AsList();
  if (list.empty()) return "StringArray";
  if (std::ranges::all_of(list,
                          [&](const Value& each) { return each.Kind() == list.front().Kind() && !each.Is(kList); }))
    return JavaTypeOf(list.front()) + "Array";
  return std::ranges::all_of(list, &Value::IsNumber) ? "DoubleArray" : "List";
}

/// What the entities with one set of labels hold.
struct Shape {
  struct Use {
    std::uint64_t count = 0;
    std::set<std::string> types;
  };

  std::uint64_t count = 0;
  std::map<Token, Use> keys;
};

std::map<std::vector<Token>, Shape> ShapesOf(const Context& context, EntityKind kind) {
  std::map<std::vector<Token>, Shape> shapes;
  context.Graph().ForEach(kind, std::nullopt, [&](EntityId id) {
    context.CheckInterrupt();
    const graph::EntityView entity = context.Graph().Find(kind, id);
    Shape& shape = shapes[{entity.Labels().begin(), entity.Labels().end()}];
    ++shape.count;
    for (const graph::Property& property : entity.Properties()) {
      Shape::Use& use = shape.keys[property.key];
      ++use.count;
      use.types.insert(JavaTypeOf(property.value));
    }
  });
  return shapes;
}

template <EntityKind kKind>
void ListShapes(Arguments /*arguments*/, const Context& context, Yield yield) {
  for (const auto& [labels, shape] : ShapesOf(context, kKind)) {
    const List names = SortedNames(context.Graph(), labels);
    std::string title;
    for (const Value& name : names) {
      title += ":`";
      for (const char character : name.AsString()) title.append(character == '`' ? 2 : 1, character);
      title += '`';
    }
    const auto add = [&](const Value& key, const Value& types, bool is_mandatory) {
      return kKind == EntityKind::kNode ? yield({title, names, key, types, is_mandatory})
                                        : yield({title, key, types, is_mandatory});
    };
    if (shape.keys.empty() && !add({}, {}, false)) return;
    for (const auto& [key, use] : shape.keys) {
      if (!add(context.Graph().Tokens().Name(key), List(use.types.begin(), use.types.end()), use.count == shape.count))
        return;
    }
  }
}

Node NodeFor(Token label, const graph::Snapshot& graph, const std::vector<graph::SchemaRule>& rules) {
  List indexes;
  List constraints;
  for (const graph::SchemaRule& rule : rules) {
    if (rule.entity != EntityKind::kNode || std::ranges::count(rule.Labels(), label) == 0) continue;
    std::string keys;
    for (const Token key : rule.keys) keys.append(keys.empty() ? "" : ",").append(graph.Tokens().Name(key));
    (rule.IsConstraint() ? constraints : indexes)
        .emplace_back(rule.IsConstraint() ? rule.CreateStatement(graph.Tokens()) : keys);
  }
  const std::string name(graph.Tokens().Name(label));
  return {NodeId{MadeUpId(label)}, {name}, Map{{"name", name}, {"indexes", indexes}, {"constraints", constraints}}};
}

void Visualize(Arguments /*arguments*/, const Context& context, Yield yield) {
  const graph::Snapshot& graph = context.Graph();
  const std::vector<graph::SchemaRule> rules = graph::RulesOf(graph);
  List nodes;
  for (const Token label : LabelsInUse(graph, EntityKind::kNode)) nodes.emplace_back(NodeFor(label, graph, rules));
  std::set<std::array<Token, 3>> links;
  graph.ForEach(EntityKind::kRelationship, std::nullopt, [&](EntityId id) {
    context.CheckInterrupt();
    const graph::EntityView relationship = graph.Find(EntityKind::kRelationship, id);
    if (relationship.IsHyperedge()) return;
    for (const Token source : graph.Find(EntityKind::kNode, relationship.Source()).Labels()) {
      for (const Token target : graph.Find(EntityKind::kNode, relationship.Target()).Labels())
        links.insert({source, relationship.Type(), target});
    }
  });
  List relationships;
  for (const auto& [source, type, target] : links) {
    const std::string name(graph.Tokens().Name(type));
    relationships.emplace_back(Relationship{RelationshipId{MadeUpId(relationships.size())}, name,
                                            NodeId{MadeUpId(source)}, NodeId{MadeUpId(target)}, Map{{"name", name}}});
  }
  yield({nodes, relationships});
}

void ReserveName(Arguments arguments, const Context& context, Yield /*yield*/) {
  context.Graph().Tokens().Intern(arguments[0].AsString());
}

}  // namespace

void AddSchemaProcedures(ProcedureCatalog& catalog) {
  catalog.Add({"db.labels",
               "The labels that some node has.",
               {},
               {Field("label", kString)},
               Mode::kRead,
               ListLabels<EntityKind::kNode>});
  catalog.Add({"db.relationshipTypes",
               "The types that some relationship has.",
               {},
               {Field("relationshipType", kString)},
               Mode::kRead,
               ListLabels<EntityKind::kRelationship>});
  catalog.Add({"db.propertyKeys",
               "The property keys that are or have lately been in use.",
               {},
               {Field("propertyKey", kString)},
               Mode::kRead,
               ListKeys});
  const Procedure::Field key = Field("propertyName", kString);
  const Procedure::Field types = ListField("propertyTypes", kString);
  const Procedure::Field mandatory = Field("mandatory", kBoolean);
  catalog.Add({"db.schema.nodeTypeProperties",
               "For each set of labels, the properties of its nodes and their types.",
               {},
               {Field("nodeType", kString), ListField("nodeLabels", kString), key, types, mandatory},
               Mode::kRead,
               ListShapes<EntityKind::kNode>});
  catalog.Add({"db.schema.relTypeProperties",
               "For each relationship type, its properties and their types.",
               {},
               {Field("relType", kString), key, types, mandatory},
               Mode::kRead,
               ListShapes<EntityKind::kRelationship>});
  catalog.Add({"db.schema.visualization",
               "A made-up node for each label, joined as the real ones are.",
               {},
               {ListField("nodes", kNode), ListField("relationships", kRelationship)},
               Mode::kRead,
               Visualize});
  for (const std::string noun : {"Label", "Property", "RelationshipType"}) {
    catalog.Add({"db.create" + noun,
                 "Adds a name ahead of its first use, which is never needed.",
                 {Field("new" + noun, kString)},
                 {},
                 Mode::kWrite,
                 ReserveName});
  }
}

}  // namespace hedgerow::procedures
