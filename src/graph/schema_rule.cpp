#include "graph/schema_rule.h"

#include <algorithm>
#include <array>

#include "base/error.h"
#include "graph/snapshot.h"
#include "value/literal.h"

namespace hedgerow::graph {

std::vector<Token> SchemaRule::Labels() const {
  return IndexDefinition{.label = label, .other_labels = other_labels}.Labels();
}

bool SchemaRule::Overlaps(const SchemaRule& other) const {
  if (entity != other.entity) return false;
  if (kind == RuleKind::kFullTextIndex) {
    return kind == other.kind && std::ranges::is_permutation(Labels(), other.Labels()) &&
           std::ranges::is_permutation(keys, other.keys);
  }
  return label == other.label && keys == other.keys &&
         (kind == other.kind || (HasIndex() && other.HasIndex() && KindOfIndex() == other.KindOfIndex()));
}

std::shared_ptr<const IndexDefinition> SchemaRule::ToIndex() const {
  if (!HasIndex()) return nullptr;
  return std::make_shared<const IndexDefinition>(
      IndexDefinition{name, entity, label, keys, IsConstraint(), KindOfIndex(), other_labels, settings});
}

std::shared_ptr<const PropertyConstraint> SchemaRule::ToConstraint() const {
  if (kind < RuleKind::kKey) return nullptr;
  return std::make_shared<const PropertyConstraint>(PropertyConstraint{
      name, entity, label, keys, kind == RuleKind::kType ? type : value::CypherType::Any().NotNull()});
}

std::string SchemaRule::CreateStatement(const TokenTable& tokens) const {
  const std::string_view variable = entity == EntityKind::kNode ? "n" : "r";
  std::string labels;
  for (const Token each : Labels()) labels += (labels.empty() ? "" : "|") + value::QuoteName(tokens.Name(each));
  const std::string subject = entity == EntityKind::kNode ? "(n:" + labels + ")" : "()-[r:" + labels + "]-()";
  std::string properties;
  for (const Token key : keys)
    properties += fmt::format("{}{}.{}", properties.empty() ? "" : ", ", variable, value::QuoteName(tokens.Name(key)));
  if (IsConstraint()) {
    static constexpr std::array kDemands = {"UNIQUE", "KEY", "NOT NULL", ":: "};
    return fmt::format("CREATE CONSTRAINT {} FOR {} REQUIRE ({}) IS {}{}", value::QuoteName(name), subject, properties,
                       kDemands[static_cast<std::size_t>(kind) - static_cast<std::size_t>(RuleKind::kUniqueness)],
                       kind == RuleKind::kType ? type.ToString() : "");
  }
  const Map config = settings.ToConfig(KindOfIndex());
  return fmt::format("CREATE {} INDEX {} FOR {} ON {}{}", NameOf(KindOfIndex()), value::QuoteName(name), subject,
                     kind == RuleKind::kFullTextIndex ? "EACH [" + properties + "]" : "(" + properties + ")",
                     config.empty() ? "" : " OPTIONS " + Value(Map{{"indexConfig", config}}).ToString());
}

SchemaRule RuleOf(const IndexDefinition& index) {
  return {.kind = index.is_unique ? RuleKind::kUniqueness : static_cast<RuleKind>(index.kind),
          .name = index.name,
          .entity = index.entity,
          .label = index.label,
          .keys = index.keys,
          .other_labels = index.other_labels,
          .settings = index.settings};
}

std::vector<SchemaRule> RulesOf(const Snapshot& graph) {
  std::vector<SchemaRule> rules;
  for (const IndexDefinition* index : graph.IndexDefinitions()) rules.push_back(RuleOf(*index));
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
