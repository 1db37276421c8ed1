#include "plan/inlining.h"

#include <algorithm>

namespace hedgerow::plan {
namespace {

/// Names that use earlier ones twice over would otherwise grow without bound.
constexpr int kMostReplacements = 32;

ExpressionPtr InlineWithin(const ExpressionPtr& expression, std::span<const bound::Assignment> assignments,
                           int& budget) {
  if (expression->op == bound::Op::kVariable) {
    const auto found = std::ranges::find(assignments, expression->variable, &bound::Assignment::variable);
    if (found == assignments.end() || --budget < 0 || !IsDeterministic(*found->value) || HasSubquery(*found->value))
      return expression;
    return InlineWithin(found->value, assignments, budget);
  }
  std::vector<ExpressionPtr> operands;
  for (const ExpressionPtr& operand : expression->operands)
    operands.push_back(InlineWithin(operand, assignments, budget));
  if (operands == expression->operands) return expression;
  bound::Expression changed = *expression;
  changed.operands = std::move(operands);
  return std::make_shared<const bound::Expression>(std::move(changed));
}

}  // namespace

ExpressionPtr Inline(const ExpressionPtr& expression, std::span<const bound::Assignment> assignments) {
  int budget = kMostReplacements;
  return InlineWithin(expression, assignments, budget);
}

std::vector<ExpressionPtr> LeadingPredicates(std::span<const bound::Clause> clauses, const Scopes& scopes) {
  std::vector<bound::Assignment> assignments;
  std::vector<ExpressionPtr> predicates;
  const auto is_assigned = [&](Variable variable) {
    return std::ranges::count(assignments, variable, &bound::Assignment::variable) > 0;
  };
  for (const bound::Clause& clause : clauses) {
    if (const auto* project = std::get_if<bound::Project>(&clause)) {
      assignments.insert(assignments.end(), project->assignments.begin(), project->assignments.end());
      continue;
    }
    const auto* filter = std::get_if<bound::Filter>(&clause);
    if (filter == nullptr) break;
    for (const ExpressionPtr& predicate : filter->predicates) {
      ExpressionPtr inlined = Inline(predicate, assignments);
      if (std::ranges::none_of(scopes.Reads(*inlined), is_assigned)) predicates.push_back(std::move(inlined));
    }
  }
  return predicates;
}

}  // namespace hedgerow::plan
