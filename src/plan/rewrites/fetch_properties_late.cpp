#include <algorithm>

#include "plan/rewrites/rewrites.h"

namespace hedgerow::plan {
namespace {

/// The variables that hold a node or a relationship, whose properties can be read without a type error.
Variables EntitiesBefore(const Plan& plan, std::size_t end) {
  Variables entities;
  for (std::size_t i = 0; i < end; ++i) {
    const Operation& operation = plan.steps[i].operation;
    if (std::holds_alternative<ScanEntities>(operation) || std::holds_alternative<SeekIndex>(operation) ||
        std::holds_alternative<Expand>(operation) || std::holds_alternative<Intersect>(operation)) {
      std::ranges::copy(Sets(operation), std::back_inserter(entities));
    }
  }
  Normalise(entities);
  return entities;
}

bool IsPropertyOf(const bound::Expression& expression, const Variables& entities) {
  return expression.op == bound::Op::kProperty && expression.operands[0]->op == bound::Op::kVariable &&
         Contains(entities, expression.operands[0]->variable);
}

}  // namespace

bool FetchPropertiesLate(Plan& plan, RewriteContext& context) {
  bool is_changed = false;
  for (std::size_t i = 1; i < plan.steps.size(); ++i) {
    auto* project = std::get_if<bound::Project>(&plan.steps[i - 1].operation);
    auto* sort = std::get_if<Sort>(&plan.steps[i].operation);
    if (project == nullptr || sort == nullptr || !sort->slice) continue;

    // A key that is just the column can read the property itself; any other use needs it early.
    Variables needed_early;
    for (const bound::Assignment& assignment : project->assignments)
      context.scopes.AddReads(*assignment.value, needed_early);
    for (const bound::SortKey& key : sort->keys) {
      if (key.value->op != bound::Op::kVariable) context.scopes.AddReads(*key.value, needed_early);
    }
    Normalise(needed_early);

    const Variables entities = EntitiesBefore(plan, i);
    bound::Project late;
    std::erase_if(project->assignments, [&](const bound::Assignment& assignment) {
      if (!IsPropertyOf(*assignment.value, entities) || Contains(needed_early, assignment.variable)) return false;
      for (bound::SortKey& key : sort->keys) {
        if (key.value->op == bound::Op::kVariable && key.value->variable == assignment.variable)
          key.value = assignment.value;
      }
      late.assignments.push_back(assignment);
      return true;
    });
    if (late.assignments.empty()) continue;
    is_changed = true;
    const bool is_emptied = project->assignments.empty();
    const auto position = static_cast<std::ptrdiff_t>(i);
    plan.steps.insert(plan.steps.begin() + position + 2, {std::move(late), plan.steps[i + 1].rows});
    if (is_emptied) plan.steps.erase(plan.steps.begin() + position - 1);
  }
  return is_changed;
}

}  // namespace hedgerow::plan
