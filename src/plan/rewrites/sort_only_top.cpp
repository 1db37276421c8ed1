#include "plan/rewrites/rewrites.h"

namespace hedgerow::plan {

bool SortOnlyTop(Plan& plan, RewriteContext& /*context*/) {
  bool is_changed = false;
  for (std::size_t i = 1; i < plan.steps.size(); ++i) {
    auto* sort = std::get_if<Sort>(&plan.steps[i - 1].operation);
    const auto* slice = std::get_if<bound::Slice>(&plan.steps[i].operation);
    if (sort == nullptr || slice == nullptr || slice->limit == nullptr) continue;
    if (!IsDeterministic(plan.steps[i].operation)) continue;
    sort->slice = *slice;
    is_changed = true;
  }
  return is_changed;
}

}  // namespace hedgerow::plan
