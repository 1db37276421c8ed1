#include <algorithm>

#include "plan/rewrites/rewrites.h"

namespace hedgerow::plan {

bool SortOnlyTop(Plan& plan, RewriteContext& /*context*/) {
  bool is_changed = false;
  for (std::size_t i = 1; i < plan.steps.size(); ++i) {
    auto* sort = std::get_if<Sort>(&plan.steps[i - 1].operation);
    if (sort == nullptr) continue;
    const auto next = plan.steps.begin() + static_cast<std::ptrdiff_t>(i);
    const auto last = std::find_if(next, plan.steps.end(), [](const Step& step) {
      return !std::holds_alternative<bound::Project>(step.operation);
    });
    const auto* slice = last != plan.steps.end() ? std::get_if<bound::Slice>(&last->operation) : nullptr;
    if (slice == nullptr || slice->limit == nullptr || !IsDeterministic(last->operation)) continue;
    sort->slice = *slice;
    std::rotate(next, last, last + 1);
    is_changed = true;
  }
  return is_changed;
}

}  // namespace hedgerow::plan
