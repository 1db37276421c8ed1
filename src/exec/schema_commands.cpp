#include "exec/schema_commands.h"

#include <algorithm>

#include "base/error.h"
#include "base/hash.h"
#include "base/near_miss.h"
#include "exec/expression/evaluator.h"
#include "graph/constraint_check.h"
#include "txn/transaction.h"

namespace hedgerow::exec {
namespace {

namespace bound = cypher::bound;
using graph::SchemaRule;

std::string_view Noun(bool is_constraint) { return is_constraint ? "constraint" : "index"; }

std::string NameFrom(const Value& parameter) {
  if (!parameter.Is(ValueKind::kString) || parameter.AsString().empty())
    Throw(ErrorCode::kArgument, "The name of an index or constraint must be a string that is not empty, but was {}",
          parameter.ToString());
  return std::string(parameter.AsString());
}

Value Evaluate(const bound::ExpressionPtr& expression, std::size_t variables, const RunInputs& inputs) {
  RunContext context;
  context.Start(inputs);
  const plan::Program program{.variable_count = variables};
  const bound::Query query{.clauses = {bound::Filter{{expression}}}};
  const plan::Scopes scopes(query, variables);
  Frame frame(context, program, scopes, nullptr);
  return Compile(frame, expression)->EvaluateRow(0);
}

/// The same in every database, as Neo4j's generated names are. Requires: the rule has no name.
std::string DefaultName(const SchemaRule& rule, const graph::TokenTable& tokens) {
  return fmt::format("{}_{:08x}", Noun(rule.IsConstraint()),
                     static_cast<std::uint32_t>(HashText(rule.CreateStatement(tokens))));
}

[[noreturn]] void ThrowClash(const SchemaRule& wanted, const SchemaRule& existing) {
  const bool is_constraint = existing.IsConstraint();
  if (existing.name != wanted.name) {
    Throw(is_constraint ? ErrorCode::kConstraintExists : ErrorCode::kIndexExists,
          "There already exists {} {} on the same properties, '{}'{}", is_constraint ? "a" : "an", Noun(is_constraint),
          existing.name,
          wanted.IsConstraint() && !existing.IsEquivalentTo(wanted) ? ". Drop it before creating this constraint" : "");
  }
  if (existing.kind == wanted.kind && existing.type == wanted.type && existing.Overlaps(wanted))
    Throw(ErrorCode::kEquivalentSchemaRuleExists, "An equivalent {} already exists, '{}'", Noun(is_constraint),
          existing.name);
  Throw(is_constraint ? ErrorCode::kConstraintNameExists : ErrorCode::kIndexNameExists,
        "There already exists {} {} called '{}'", is_constraint ? "a" : "an", Noun(is_constraint), existing.name);
}

/// What IF NOT EXISTS takes for the wanted rule. An index does not do a constraint's job.
bool StandsInFor(const SchemaRule& existing, const SchemaRule& wanted) {
  if (wanted.IsConstraint())
    return existing.IsEquivalentTo(wanted) || (existing.IsConstraint() && existing.name == wanted.name);
  return existing.HasIndex() && (existing.name == wanted.name || existing.Overlaps(wanted));
}

}  // namespace

void Run(const bound::CreateRule& command, std::size_t variables, const RunInputs& inputs, ThreadPool& pool) {
  SchemaRule wanted = command.rule;
  if (command.options != nullptr)
    wanted.settings =
        graph::IndexSettings::FromOptions(wanted.KindOfIndex(), Evaluate(command.options, variables, inputs));
  if (command.name_parameter) wanted.name = NameFrom(inputs.parameters[*command.name_parameter]);
  if (wanted.name.empty()) wanted.name = DefaultName(wanted, inputs.snapshot->Tokens());
  const std::vector<SchemaRule> rules = graph::RulesOf(*inputs.snapshot);
  if (command.if_not_exists &&
      std::ranges::any_of(rules, [&](const SchemaRule& each) { return StandsInFor(each, wanted); }))
    return;
  auto clash = std::ranges::find(rules, wanted.name, &SchemaRule::name);
  if (clash == rules.end())
    clash = std::ranges::find_if(rules, [&](const SchemaRule& each) { return each.Overlaps(wanted); });
  if (clash != rules.end()) ThrowClash(wanted, *clash);
  try {
    inputs.transaction->CreateRule(wanted, inputs.interrupt, pool);
  } catch (const graph::UniquenessViolation& violation) {
    Throw(ErrorCode::kConstraintCreationFailed, "Unable to create the constraint '{}': {}, and {}({}) has the same",
          wanted.name, violation.what(), graph::NameOf(violation.kind), violation.added);
  } catch (const graph::PropertyViolation& violation) {
    Throw(ErrorCode::kConstraintCreationFailed, "Unable to create the constraint '{}': {}", wanted.name,
          violation.what());
  }
}

void Run(const bound::DropRule& command, const RunInputs& inputs) {
  const std::string name = command.name_parameter ? NameFrom(inputs.parameters[*command.name_parameter]) : command.name;
  const ErrorCode code = command.is_constraint ? ErrorCode::kConstraintDropFailed : ErrorCode::kIndexDropFailed;
  const std::vector<SchemaRule> rules = graph::RulesOf(*inputs.snapshot);
  std::vector<std::string_view> others;
  for (const SchemaRule& rule : rules) {
    if (rule.IsConstraint() == command.is_constraint) {
      if (rule.name == name) return inputs.transaction->DropRule(rule);
      others.emplace_back(rule.name);
    } else if (rule.name == name && rule.IsConstraint() && rule.HasIndex()) {
      Throw(code, "Unable to drop the index '{}': it belongs to a constraint. Use DROP CONSTRAINT", name);
    }
  }
  if (!command.if_exists)
    Throw(code, "Unable to drop the {0} '{1}': there is no such {0}{2}", Noun(command.is_constraint), name,
          SuggestNearMiss(name, others));
}

}  // namespace hedgerow::exec
