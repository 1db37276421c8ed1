// apoc.meta: the shape of the graph, from all of it or from an even sample.
#include <algorithm>
#include <map>
#include <set>
#include <tuple>

#include "functions/apoc/apoc.h"
#include "graph/schema_rule.h"
#include "graph/snapshot.h"
#include "procedures/apoc/apoc.h"
#include "value/made_up.h"

namespace hedgerow::procedures::apoc {
namespace {

using enum ValueKind;
using graph::RuleKind;

/// Up to this many entities of a label or a type are all looked at, whatever `sample` says.
constexpr std::int64_t kLeastExamined = 100'000;

/// What the entities of one label or type hold.
struct Shape {
  struct Link {
    std::int64_t count = 0;
    std::set<std::string> labels;  ///< Of the other end.
  };

  std::int64_t count = 0;
  std::map<std::string, ValueKind> properties;
  std::set<std::string> co_labels;
  std::map<std::string, Link> outgoing;  ///< By type.
  std::map<std::string, Link> incoming;
};

class Survey {
 public:
  Survey(const Context& context, const Value& config) : graph_(context.Graph()), rules_(graph::RulesOf(graph_)) {
    const bool examines_all = Setting(config, "sample") == Value(-1);
    for (const EntityKind kind : {EntityKind::kNode, EntityKind::kRelationship}) {
      for (Token label = 0, end = static_cast<Token>(graph_.Tokens().Size()); label < end; ++label) {
        const std::int64_t count = graph_.Counts().Count(kind, label);
        if (count <= 0) continue;
        Shape& shape = ShapesOf(kind)[NameOf(label)];
        shape.count = count;
        const std::int64_t stride = examines_all ? 1 : std::max<std::int64_t>(count / kLeastExamined, 1);
        std::int64_t position = 0;
        graph_.ForEach(kind, label, [&](EntityId id) {
          context.CheckInterrupt();
          if (position++ % stride == 0) Examine(kind, label, graph_.Find(kind, id), stride, shape);
        });
      }
    }
  }

  std::map<std::string, Shape>& ShapesOf(EntityKind kind) {
    return kind == EntityKind::kNode ? nodes_ : relationships_;
  }

  /// The flags `indexed`, `unique` and `existence`, and the `type`.
  [[nodiscard]] Map Describe(EntityKind kind, const std::string& label, const std::string& key, ValueKind type) const {
    const auto has_rule = [&](std::initializer_list<RuleKind> kinds) {
      return std::ranges::any_of(rules_, [&](const graph::SchemaRule& rule) {
        return rule.entity == kind && NameOf(rule.label) == label && std::ranges::count(kinds, rule.kind) > 0 &&
               std::ranges::count(rule.keys, graph_.Tokens().Find(key)) > 0;
      });
    };
    using enum RuleKind;
    return {{"type", functions::apoc::TypeName(type)},
            {"indexed", has_rule({kRangeIndex, kTextIndex, kPointIndex, kIntervalIndex, kVectorIndex, kFullTextIndex,
                                  kUniqueness, kKey})},
            {"unique", has_rule({kUniqueness, kKey})},
            {"existence", has_rule({kExistence, kKey})}};
  }

 private:
  [[nodiscard]] std::string NameOf(Token token) const { return std::string(graph_.Tokens().Name(token)); }

  void Examine(EntityKind kind, Token label, const graph::EntityView& entity, std::int64_t weight, Shape& shape) {
    for (const graph::Property& property : entity.Properties())
      shape.properties.try_emplace(NameOf(property.key), property.value.Kind());
    if (kind == EntityKind::kNode) {
      for (const Token other : entity.Labels()) {
        if (other != label) shape.co_labels.insert(NameOf(other));
      }
      return;
    }
    const auto link = [&](EntityId node, EntityId other, auto side) {
      for (const Token own : graph_.Find(EntityKind::kNode, node).Labels()) {
        Shape::Link& found = (nodes_[NameOf(own)].*side)[NameOf(label)];
        found.count += weight;
        for (const Token far : graph_.Find(EntityKind::kNode, other).Labels()) found.labels.insert(NameOf(far));
      }
    };
    if (entity.IsHyperedge()) return;
    link(entity.Source(), entity.Target(), &Shape::outgoing);
    link(entity.Target(), entity.Source(), &Shape::incoming);
  }

  const graph::Snapshot& graph_;
  std::vector<graph::SchemaRule> rules_;
  std::map<std::string, Shape> nodes_;
  std::map<std::string, Shape> relationships_;
};

List ListOf(const std::set<std::string>& names) { return {names.begin(), names.end()}; }
std::string_view NounFor(EntityKind kind) { return kind == EntityKind::kNode ? "node" : "relationship"; }

void Data(Arguments arguments, const Context& context, Yield yield) {
  constexpr std::size_t kTypeColumn = 6;
  Survey survey(context, arguments[0]);
  std::vector<List> rows;
  const auto add_link = [&](const std::string& label, const std::string& property, const Shape::Link& link,
                            EntityKind kind) {
    rows.push_back({label,
                    property,
                    link.count,
                    false,
                    false,
                    false,
                    "RELATIONSHIP",
                    false,
                    {},
                    0,
                    0,
                    ListOf(link.labels),
                    List(),
                    NounFor(kind)});
  };
  for (const EntityKind kind : kBothKinds) {
    for (const auto& [label, shape] : survey.ShapesOf(kind)) {
      for (const auto& [type, link] : shape.outgoing) {
        add_link(label, type, link, EntityKind::kNode);
        add_link(type, label, link, EntityKind::kRelationship);
      }
      for (const auto& [key, type] : shape.properties) {
        Map about = survey.Describe(kind, label, key, type);
        rows.push_back({label,
                        key,
                        0,
                        about["unique"],
                        about["indexed"],
                        about["existence"],
                        about["type"],
                        type == kList,
                        {},
                        0,
                        0,
                        List(),
                        List(),
                        NounFor(kind)});
      }
    }
  }
  // As in APOC: types before labels, and each in the order in which the database first met them.
  const graph::TokenTable& tokens = context.Graph().Tokens();
  std::ranges::stable_sort(rows, {}, [&](const List& row) {
    const bool is_link = row[kTypeColumn] == Value("RELATIONSHIP");
    return std::tuple(row.back() == Value(NounFor(EntityKind::kNode)), tokens.Find(row[0].AsString()), !is_link,
                      is_link ? tokens.Find(row[1].AsString()) : Token{});
  });
  for (List& row : rows) {
    if (!yield(std::move(row))) return;
  }
}

void Schema(Arguments arguments, const Context& context, Yield yield) {
  Survey survey(context, arguments[0]);
  const auto properties_of = [&](EntityKind kind, const std::string& label) {
    Map properties;
    for (const auto& [key, type] : survey.ShapesOf(kind)[label].properties) {
      Map about = survey.Describe(kind, label, key, type);
      if (kind == EntityKind::kRelationship) {
        about.erase("unique");
        about.emplace("array", type == kList);
      }
      properties.emplace(key, std::move(about));
    }
    return properties;
  };
  Map schema;
  for (const auto& [label, shape] : survey.ShapesOf(EntityKind::kNode)) {
    Map relationships;
    for (const auto& [direction, links] : {std::pair("out", &shape.outgoing), std::pair("in", &shape.incoming)}) {
      for (const auto& [type, link] : *links) {
        relationships.try_emplace(type, Map{{"direction", direction},
                                            {"count", link.count},
                                            {"labels", ListOf(link.labels)},
                                            {"properties", properties_of(EntityKind::kRelationship, type)}});
      }
    }
    schema[label] = Map{{"type", "node"},
                        {"count", shape.count},
                        {"labels", ListOf(shape.co_labels)},
                        {"properties", properties_of(EntityKind::kNode, label)},
                        {"relationships", relationships}};
  }
  for (const auto& [type, shape] : survey.ShapesOf(EntityKind::kRelationship)) {
    schema[schema.contains(type) ? type + " (RELATIONSHIP)" : type] =
        Map{{"type", "relationship"},
            {"count", shape.count},
            {"properties", properties_of(EntityKind::kRelationship, type)}};
  }
  yield({schema});
}

/// Whether a name passes the lists that the settings have under `includes` and `excludes`.
bool IsChosen(const Value& name, const Value& config, std::initializer_list<std::string_view> includes,
              std::initializer_list<std::string_view> excludes) {
  const auto names = [&](std::string_view key) { return Setting(config, key, List()).AsList(); };
  return std::ranges::all_of(
             includes, [&](auto key) { return names(key).empty() || std::ranges::count(names(key), name) > 0; }) &&
         std::ranges::none_of(excludes, [&](auto key) { return std::ranges::count(names(key), name) > 0; });
}

void Graph(Arguments arguments, const Context& context, Yield yield) {
  const graph::Snapshot& graph = context.Graph();
  Survey survey(context, arguments[0]);
  const auto is_label_chosen = [&](const std::string& label) {
    return IsChosen(label, arguments[0], {"includeLabels", "labels"}, {"excludeLabels", "excludes"});
  };
  const auto node_for = [&](const std::string& label) { return NodeId{value::MadeUpId(graph.Tokens().Find(label))}; };
  List nodes;
  List relationships;
  for (const auto& [label, shape] : survey.ShapesOf(EntityKind::kNode)) {
    if (!is_label_chosen(label)) continue;
    nodes.emplace_back(Node{node_for(label), std::vector{label}, Map{{"name", label}, {"count", shape.count}}});
    for (const auto& [type, link] : shape.outgoing) {
      if (!IsChosen(type, arguments[0], {"includeRels", "rels"}, {"excludeRels", "excludes"})) continue;
      for (const std::string& target : link.labels) {
        if (!is_label_chosen(target)) continue;
        const Map properties = {{"type", type},
                                {"out", link.count},
                                {"in", survey.ShapesOf(EntityKind::kNode)[target].incoming[type].count},
                                {"count", survey.ShapesOf(EntityKind::kRelationship)[type].count}};
        relationships.emplace_back(Relationship{RelationshipId{value::MadeUpId(relationships.size())}, type,
                                                node_for(label), node_for(target), properties});
      }
    }
  }
  yield({nodes, relationships});
}

}  // namespace

void AddMeta(ProcedureCatalog& catalog) {
  constexpr Procedure::Mode kRead = Procedure::Mode::kRead;
  catalog.Add(
      {"apoc.meta.data",
       "A row for each property of each label and type, and for each type that leaves a label.",
       {OptionalMap()},
       {Field("label", kString), Field("property", kString), Field("count", kInteger), Field("unique", kBoolean),
        Field("index", kBoolean), Field("existence", kBoolean), Field("type", kString), Field("array", kBoolean),
        AnyField("sample"), Field("left", kInteger), Field("right", kInteger), ListField("other", kString),
        ListField("otherLabels", kString), Field("elementType", kString)},
       kRead,
       Data});
  catalog.Add({"apoc.meta.schema",
               "The labels and types with their properties and relationships, as one map.",
               {OptionalMap()},
               {Field("value", kMap)},
               kRead,
               Schema});
  for (const char* name : {"apoc.meta.graph", "apoc.meta.graphSample", "apoc.meta.subGraph"}) {
    catalog.Add({name,
                 "A made-up node for each label, joined as the real ones are, with counts.",
                 {OptionalMap()},
                 {ListField("nodes", kNode), ListField("relationships", kRelationship)},
                 kRead,
                 Graph});
  }
}

}  // namespace hedgerow::procedures::apoc
