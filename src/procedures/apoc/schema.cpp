// apoc.schema.
#include <algorithm>
#include <array>
#include <iterator>

#include "base/error.h"
#include "graph/schema_rule.h"
#include "graph/snapshot.h"
#include "procedures/apoc/apoc.h"
#include "value/literal.h"

namespace hedgerow::procedures::apoc {
namespace {

using enum ValueKind;
using graph::RuleKind;
using graph::SchemaRule;
using value::QuoteName;

List KeysOf(const SchemaRule& rule, const graph::TokenTable& tokens) {
  List keys;
  for (const Token key : rule.keys) keys.emplace_back(tokens.Name(key));
  return keys;
}

/// Such as "n.a, n.b".
std::string PropertiesOf(Arguments keys) {
  std::string text;
  for (const Value& key : keys) text.append(text.empty() ? "n." : ", n.").append(QuoteName(key.AsString()));
  return text;
}

/// How many entities have all the keys, and what share of them differ.
std::pair<Value, Value> Measure(const Context& context, std::string_view label, const List& keys) {
  const std::string query = fmt::format(
      "MATCH (n:{}) WITH [{}] AS key WHERE none(part IN key WHERE part IS NULL) RETURN [count(*), count(DISTINCT key)]",
      QuoteName(label), PropertiesOf(keys));
  const List counts = RunWithin(context, query, {}).front().AsList();
  return {counts[0], counts[0] == Value(0) ? 1.0 : counts[1].AsFloat() / counts[0].AsFloat()};
}

void Nodes(Arguments arguments, const Context& context, Yield yield) {
  static constexpr std::array kTypes = {"RANGE",
                                        "TEXT",
                                        "POINT",
                                        "INTERVAL",
                                        "VECTOR",
                                        "FULLTEXT",
                                        "UNIQUENESS",
                                        "NODE_KEY",
                                        "NODE_PROPERTY_EXISTENCE",
                                        "NODE_PROPERTY_TYPE"};
  const graph::TokenTable& tokens = context.Graph().Tokens();
  const List included = Setting(arguments[0], "labels", List()).AsList();
  const List excluded = Setting(arguments[0], "excludeLabels", List()).AsList();
  // As in APOC: constraints before indexes, and each by label.
  std::vector<SchemaRule> rules = graph::RulesOf(context.Graph());
  std::ranges::stable_sort(rules, {}, [&](const SchemaRule& rule) { return tokens.Name(rule.label); });
  std::vector<List> rows;
  std::vector<List> indexes;
  for (const SchemaRule& rule : rules) {
    const Value label = tokens.Name(rule.label);
    const bool is_wanted =
        (included.empty() || std::ranges::count(included, label) > 0) && std::ranges::count(excluded, label) == 0;
    if (rule.entity != EntityKind::kNode || !is_wanted) continue;
    const List keys = KeysOf(rule, tokens);
    std::string name;
    for (const Value& key : keys) name.append(name.empty() ? "" : ",").append(key.AsString());
    name = fmt::format(":{}({})", label.AsString(), name);
    const std::string statement = rule.CreateStatement(tokens);
    const Value type = kTypes[static_cast<std::size_t>(rule.kind)];
    if (rule.IsConstraint()) rows.push_back({name, label, keys, "", type, "NO FAILURE", 0.0, 0, 0.0, statement});
    if (!rule.HasIndex()) continue;
    const auto [size, selectivity] = Measure(context, label.AsString(), keys);
    indexes.push_back({name, label, keys, "ONLINE", rule.IsConstraint() ? "RANGE" : type, "NO FAILURE", 100.0, size,
                       selectivity, statement});
  }
  std::ranges::move(indexes, std::back_inserter(rows));
  for (List& row : rows) {
    if (!yield(std::move(row))) return;
  }
}

void DistinctValues(Arguments arguments, const Context& context, Yield yield) {
  const std::string query = fmt::format("MATCH (n:{}) RETURN collect(DISTINCT {})", QuoteName(arguments[0].AsString()),
                                        PropertiesOf(arguments.subspan(1)));
  YieldEach(RunWithin(context, query, {}), yield);
}

/// The node rules that `arguments` ask for: range indexes, and then uniqueness.
std::vector<SchemaRule> WantedRules(Arguments arguments, graph::TokenTable& tokens) {
  std::vector<SchemaRule> wanted;
  for (const auto& [map, kind] :
       {std::pair(arguments[0], RuleKind::kRangeIndex), std::pair(arguments[1], RuleKind::kUniqueness)}) {
    for (const auto& [label, entries] : map.IsNull() ? Map() : map.AsMap()) {
      for (const Value& keys : entries.AsList()) {
        SchemaRule& rule = wanted.emplace_back(SchemaRule{.kind = kind, .label = tokens.Intern(label)});
        for (const Value& key : OneOrMany(keys)) rule.keys.push_back(tokens.Intern(key.AsString()));
      }
    }
  }
  return wanted;
}

void Assert(Arguments arguments, const Context& context, Yield yield) {
  graph::TokenTable& tokens = context.Graph().Tokens();
  std::vector<SchemaRule> wanted = WantedRules(arguments, tokens);
  std::vector<List> rows;
  const auto act = [&](const SchemaRule& rule, std::string_view action, const std::string& statement) {
    if (!statement.empty()) context.Statement().RunApart(statement, {}, {});
    const List keys = KeysOf(rule, tokens);
    rows.push_back({tokens.Name(rule.label), keys.size() == 1 ? keys[0] : Value(), keys, rule.IsConstraint(), action});
  };
  std::vector<SchemaRule> unwanted;
  for (const SchemaRule& rule : graph::RulesOf(context.Graph())) {
    if (std::erase_if(wanted, [&](const SchemaRule& each) { return each.IsEquivalentTo(rule); }) > 0) {
      act(rule, "KEPT", "");
    } else if (arguments[2].AsBoolean()) {
      unwanted.push_back(rule);
    }
  }
  // A creation may fail, so only what stands in the way of one is dropped before it.
  const auto drop = [&](bool if_in_the_way) {
    for (const SchemaRule& rule : unwanted) {
      if (std::ranges::any_of(wanted, [&](const SchemaRule& each) { return each.Overlaps(rule); }) != if_in_the_way)
        continue;
      act(rule, "DROPPED",
          fmt::format("DROP {} {}", rule.IsConstraint() ? "CONSTRAINT" : "INDEX", QuoteName(rule.name)));
    }
  };
  drop(true);
  for (const SchemaRule& rule : wanted) {
    const std::string label = QuoteName(tokens.Name(rule.label));
    const std::string keys = PropertiesOf(KeysOf(rule, tokens));
    act(rule, "CREATED",
        rule.IsConstraint() ? fmt::format("CREATE CONSTRAINT FOR (n:{}) REQUIRE ({}) IS UNIQUE", label, keys)
                            : fmt::format("CREATE INDEX FOR (n:{}) ON ({})", label, keys));
  }
  drop(false);
  for (List& row : rows) {
    if (!yield(std::move(row))) return;
  }
}

}  // namespace

void AddSchema(ProcedureCatalog& catalog) {
  using Mode = Procedure::Mode;
  const Procedure::Field label = Field("label", kString);
  catalog.Add({"apoc.schema.nodes",
               "The indexes and constraints on nodes. An index's size is its number of entries.",
               {OptionalMap()},
               {Field("name", kString), label, ListField("properties", kString), Field("status", kString),
                Field("type", kString), Field("failure", kString), Field("populationProgress", kFloat),
                Field("size", kInteger), Field("valuesSelectivity", kFloat), Field("userDescription", kString)},
               Mode::kRead,
               Nodes});
  catalog.Add({"apoc.schema.properties.distinct",
               "The distinct values of a label's property.",
               {label, Field("key", kString)},
               {AnyField("value")},
               Mode::kRead,
               DistinctValues});
  Procedure::Field drops = Field("dropExisting", kBoolean);
  drops.default_value = true;
  catalog.Add({.name = "apoc.schema.assert",
               .description = "Creates these indexes and uniqueness constraints, and by default drops all others.",
               .inputs = {Field("indexes", kMap), Field("constraints", kMap), drops},
               .outputs = {label, Field("key", kString), ListField("keys", kString), Field("unique", kBoolean),
                           Field("action", kString)},
               .mode = Mode::kWrite,
               .call = Assert,
               .commits_apart = true});
}

}  // namespace hedgerow::procedures::apoc
