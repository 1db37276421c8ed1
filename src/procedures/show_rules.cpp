// SHOW INDEXES and SHOW CONSTRAINTS.
#include <algorithm>
#include <array>

#include "base/error.h"
#include "base/hash.h"
#include "functions/text.h"
#include "graph/schema_rule.h"
#include "graph/snapshot.h"
#include "procedures/family.h"

namespace hedgerow::procedures {
namespace {

using enum ValueKind;
using graph::RuleKind;
using graph::SchemaRule;

/// The same in every copy and branch of a database.
std::int64_t IdOf(const SchemaRule& rule) { return static_cast<std::int64_t>(HashText(rule.name) >> 33); }

std::string_view EntityTypeOf(const SchemaRule& rule) {
  return rule.entity == EntityKind::kNode ? "NODE" : "RELATIONSHIP";
}
std::string_view ProviderOf(const SchemaRule& rule) {
  static constexpr std::array kProviders = {"range-1.0",    "text-2.0",   "point-1.0",
                                            "interval-1.0", "vector-2.0", "fulltext-1.0"};
  return kProviders[static_cast<std::size_t>(rule.KindOfIndex())];
}

Value OptionsOf(const SchemaRule& rule) {
  if (!rule.HasIndex()) return {};
  return Map{{"indexConfig", rule.settings.ToConfig(rule.KindOfIndex())}, {"indexProvider", ProviderOf(rule)}};
}

List NamesOf(std::span<const Token> tokens, const graph::TokenTable& table) {
  List names;
  for (const Token token : tokens) names.emplace_back(table.Name(token));
  return names;
}

void ShowIndexes(Arguments arguments, const Context& context, Yield yield) {
  static constexpr auto kFilters = std::to_array<std::string_view>(
      {"", "all", "range", "text", "point", "lookup", "fulltext", "vector", "interval"});
  const std::string_view filter = arguments[0].AsString();
  if (std::ranges::count(kFilters, filter) == 0)
    Throw(ErrorCode::kSyntax, "Invalid input '{}': that is no kind of index", filter);
  const graph::TokenTable& tokens = context.Graph().Tokens();
  for (const SchemaRule& rule : graph::RulesOf(context.Graph())) {
    if (!rule.HasIndex()) continue;
    const std::string_view type = graph::NameOf(rule.KindOfIndex());
    if (!filter.empty() && filter != "all" && !functions::EqualsIgnoringCase(filter, type)) continue;
    if (!yield({IdOf(rule), rule.name, "ONLINE", 100.0, type, EntityTypeOf(rule), NamesOf(rule.Labels(), tokens),
                NamesOf(rule.keys, tokens), ProviderOf(rule), rule.IsConstraint() ? Value(rule.name) : Value(), nullptr,
                nullptr, nullptr, OptionsOf(rule), "", rule.CreateStatement(tokens)})) {
      return;
    }
  }
}

/// `filter` is words such as "node property existence".
bool Matches(const SchemaRule& rule, std::string_view filter) {
  static constexpr auto kKinds =
      std::to_array<std::pair<std::string_view, RuleKind>>({{"unique", RuleKind::kUniqueness},
                                                            {"key", RuleKind::kKey},
                                                            {"exist", RuleKind::kExistence},
                                                            {"type", RuleKind::kType}});
  if (filter.starts_with(rule.entity == EntityKind::kNode ? "rel" : "node")) return false;
  return std::ranges::all_of(kKinds, [&](const auto& kind) {
    return rule.kind == kind.second || filter.find(kind.first) == std::string_view::npos;
  });
}

std::string TypeOfConstraint(const SchemaRule& rule) {
  if (rule.kind == RuleKind::kUniqueness)
    return rule.entity == EntityKind::kNode ? "UNIQUENESS" : "RELATIONSHIP_UNIQUENESS";
  if (rule.kind == RuleKind::kKey) return fmt::format("{}_KEY", EntityTypeOf(rule));
  return fmt::format("{}_PROPERTY_{}", EntityTypeOf(rule), rule.kind == RuleKind::kType ? "TYPE" : "EXISTENCE");
}

void ShowConstraints(Arguments arguments, const Context& context, Yield yield) {
  const graph::TokenTable& tokens = context.Graph().Tokens();
  for (const SchemaRule& rule : graph::RulesOf(context.Graph())) {
    if (!rule.IsConstraint() || !Matches(rule, arguments[0].AsString())) continue;
    if (!yield({IdOf(rule), rule.name, TypeOfConstraint(rule), EntityTypeOf(rule), NamesOf({&rule.label, 1}, tokens),
                NamesOf(rule.keys, tokens), rule.HasIndex() ? Value(rule.name) : Value(),
                rule.kind == RuleKind::kType ? Value(rule.type.ToString()) : Value(), OptionsOf(rule),
                rule.CreateStatement(tokens)})) {
      return;
    }
  }
}

}  // namespace

void AddShowRules(ProcedureCatalog& catalog) {
  catalog.Add({.name = "SHOW INDEXES",
               .inputs = {Field("filter", kString)},
               .outputs = {Field("id", kInteger), Field("name", kString), Field("state", kString),
                           Field("populationPercent", kFloat), Field("type", kString), Field("entityType", kString),
                           ListField("labelsOrTypes", kString), ListField("properties", kString),
                           Field("indexProvider", kString), Field("owningConstraint", kString),
                           Field("lastRead", kDateTime), Field("readCount", kInteger),
                           Verbose(Field("trackedSince", kDateTime)), Verbose(Field("options", kMap)),
                           Verbose(Field("failureMessage", kString)), Verbose(Field("createStatement", kString))},
               .call = ShowIndexes});
  catalog.Add(
      {.name = "SHOW CONSTRAINTS",
       .inputs = {Field("filter", kString)},
       .outputs = {Field("id", kInteger), Field("name", kString), Field("type", kString), Field("entityType", kString),
                   ListField("labelsOrTypes", kString), ListField("properties", kString), Field("ownedIndex", kString),
                   Field("propertyType", kString), Verbose(Field("options", kMap)),
                   Verbose(Field("createStatement", kString))},
       .call = ShowConstraints});
}

}  // namespace hedgerow::procedures
