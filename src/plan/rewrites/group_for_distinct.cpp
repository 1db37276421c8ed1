#include "plan/rewrites/rewrites.h"

namespace hedgerow::plan {

bool GroupForDistinct(Plan& plan, RewriteContext& /*context*/) {
  bool is_changed = false;
  for (std::size_t i = 0; i < plan.steps.size(); ++i) {
    const auto* distinct = std::get_if<bound::Distinct>(&plan.steps[i].operation);
    // A grouping without keys would give a row even for no input.
    if (distinct == nullptr || distinct->keys.empty()) continue;
    std::size_t next = i + 1;
    while (next < plan.steps.size() && IsRowByRow(plan.steps[next].operation)) ++next;
    if (next == plan.steps.size()) continue;
    const Operation& consumer = plan.steps[next].operation;
    if (std::holds_alternative<Sort>(consumer) || std::holds_alternative<Aggregate>(consumer)) {
      plan.steps[i].operation = Aggregate{{distinct->keys, {}}};
      is_changed = true;
    }
  }
  return is_changed;
}

}  // namespace hedgerow::plan
