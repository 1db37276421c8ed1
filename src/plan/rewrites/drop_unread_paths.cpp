#include "plan/rewrites/rewrites.h"

namespace hedgerow::plan {

bool DropUnreadPaths(Plan& plan, RewriteContext& /*context*/) {
  const std::size_t dropped = std::erase_if(plan.steps, [](const Step& step) {
    const auto* project = std::get_if<bound::Project>(&step.operation);
    if (project == nullptr || project->assignments.size() != 1) return false;
    const bound::Assignment& assignment = project->assignments.front();
    const bound::Expression& value = *assignment.value;
    return (value.op == bound::Op::kPath || value.function == functions::FindFunction("{each pass}")) &&
           !step.IsLive(assignment.variable);
  });
  return dropped > 0;
}

}  // namespace hedgerow::plan
