// What the engine has learnt about missing indexes.
#include <array>

#include "graph/adaptive/auto_indexes.h"
#include "graph/schema_rule.h"
#include "procedures/family.h"
#include "procedures/search/search.h"

namespace hedgerow::procedures {
namespace {

using enum ValueKind;

void ListAdvice(graph::AutoIndexes& indexes, const Context& context, Yield yield) {
  static constexpr std::array kStates = {"advised", "building", "built"};
  const graph::TokenTable& tokens = context.Graph().Tokens();
  const std::vector<graph::SchemaRule> rules = graph::RulesOf(context.Graph());
  for (const graph::AutoIndexes::Advice& advice : indexes.AdviceFor(context.Graph())) {
    const std::optional<Token> label = advice.shape.label;
    graph::SchemaRule rule{.entity = advice.shape.kind, .label = label.value_or(kNoToken), .keys = advice.shape.keys};
    if (std::ranges::any_of(rules, [&](const graph::SchemaRule& each) { return each.Overlaps(rule); })) continue;
    List keys;
    if (label) rule.name = tokens.Name(*label);
    for (const Token key : rule.keys) rule.name.append("_").append(keys.emplace_back(tokens.Name(key)).AsString());
    if (!yield({rule.entity == EntityKind::kNode ? "NODE" : "RELATIONSHIP",
                label ? Value(tokens.Name(*label)) : Value(), keys, advice.scans, advice.scanned,
                kStates[static_cast<std::size_t>(advice.state)], advice.seeks, advice.bytes,
                label ? Value(rule.CreateStatement(tokens)) : Value()}))
      return;
  }
}

}  // namespace

void AddIndexAdvice(ProcedureCatalog& catalog, graph::AutoIndexes& indexes) {
  catalog.Add({"hedgerow.index.advice",
               "The range indexes that would have saved scans since the database was opened, the most useful first.",
               {},
               {Field("entityType", kString), Field("label", kString), ListField("properties", kString),
                Field("scans", kInteger), Field("scanned", kInteger), Field("state", kString), Field("seeks", kInteger),
                Field("bytes", kInteger), Field("createStatement", kString)},
               Procedure::Mode::kRead,
               [&indexes](Arguments, const Context& context, Yield yield) { ListAdvice(indexes, context, yield); }});
}

}  // namespace hedgerow::procedures
