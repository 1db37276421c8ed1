#include "graph/schema_rule.h"

#include <algorithm>
#include <array>

#include "base/error.h"
#include "graph/snapshot.h"
#include "value/literal.h"

namespace hedgerow::graph {

bool SchemaRule::Overlaps(const SchemaRule& other) const {
  const auto has_range_index = [](const SchemaRule& rule) {
    return rule.HasIndex() && rule.kind != RuleKind::kTextIndex;
  };
  return entity == other.entity && label == other.label && keys == other.keys &&
         (kind == other.kind || (has_range_index(*this) && has_range_index(other)));
}

std::shared_ptr<const IndexDefinition> SchemaRule::ToIndex() const {
  if (!HasIndex()) return nullptr;
  return std::make_shared<const IndexDefinition>(
      IndexDefinition{name, entity, label, keys, IsConstraint(), kind == RuleKind::kTextIndex});
}

std::shared_ptr<const PropertyConstraint> SchemaRule::ToConstraint() const {
  if (kind < RuleKind::kKey) return nullptr;
  return std::make_shared<const PropertyConstraint>(PropertyConstraint{
      name, entity, label, keys, kind == RuleKind::kType ? type : value::CypherType::Any().NotNull()});
}

std::string SchemaRule::CreateStatement(const TokenTable& tokens) const {
  static constexpr std::array kNouns = {"RANGE INDEX", "TEXT INDEX"};
  static constexpr std::array kDemands = {"", "", " IS UNIQUE", " IS KEY", " IS NOT NULL", " IS :: "};
  const auto position = static_cast<std::size_t>(kind);
  const std::string_view variable = entity == EntityKind::kNode ? "n" : "r";
  const std::string subject = fmt::format("{}:{}", variable, value::QuoteName(tokens.Name(label)));
  std::string properties;
  for (const Token key : keys)
    properties += fmt::format("{}{}.{}", properties.empty() ? "" : ", ", variable, value::QuoteName(tokens.Name(key)));
  return fmt::format(
      "CREATE {} {} FOR {} {} ({}){}{}", IsConstraint() ? "CONSTRAINT" : kNouns[position], value::QuoteName(name),
      entity == EntityKind::kNode ? "(" + subject + ")" : "()-[" + subject + "]-()", IsConstraint() ? "REQUIRE" : "ON",
      properties, kDemands[position], kind == RuleKind::kType ? type.ToString() : "");
}

std::vector<SchemaRule> RulesOf(const Snapshot& graph) {
  std::vector<SchemaRule> rules;
  for (const Index& index : graph.Indexes()) {
    const IndexDefinition& each = *index.definition;
    const RuleKind plain = each.is_text ? RuleKind::kTextIndex : RuleKind::kRangeIndex;
    rules.push_back({each.is_unique ? RuleKind::kUniqueness : plain, each.name, each.entity, each.label, each.keys});
  }
  for (const PropertyConstraint& each : graph.Constraints()) {
    if (const auto unique = std::ranges::find(rules, each.name, &SchemaRule::name); unique != rules.end()) {
      unique->kind = RuleKind::kKey;
    } else if (each.type.IsNullable()) {
      rules.push_back({RuleKind::kType, each.name, each.entity, each.label, each.keys, each.type});
    } else {
      rules.push_back({RuleKind::kExistence, each.name, each.entity, each.label, each.keys});
    }
  }
  std::ranges::sort(rules, {}, &SchemaRule::name);
  return rules;
}

}  // namespace hedgerow::graph
