#include <algorithm>

#include "plan/rewrites/rewrites.h"

namespace hedgerow::plan {
namespace {

bool IgnoresDuplicates(const bound::AggregateCall& call) {
  return call.is_distinct || call.kind == bound::AggregateKind::kMin || call.kind == bound::AggregateKind::kMax;
}

/// Whether repeating a row that step `first` receives would change nothing.
bool IgnoresDuplicates(const Plan& plan, std::size_t first, const RewriteContext& context) {
  for (std::size_t i = first; i < plan.steps.size(); ++i) {
    const Operation& operation = plan.steps[i].operation;
    if (!IsDeterministic(operation)) return false;
    if (std::holds_alternative<bound::Distinct>(operation)) return true;
    if (const auto* aggregate = std::get_if<Aggregate>(&operation)) {
      return std::ranges::all_of(aggregate->calls, [](const auto& call) { return IgnoresDuplicates(call); });
    }
    if (!IsRowByRow(operation)) return false;
  }
  return context.ignores_duplicates;
}

}  // namespace

bool SearchBreadthFirst(Plan& plan, RewriteContext& context) {
  bool is_changed = false;
  for (std::size_t i = 0; i < plan.steps.size(); ++i) {
    Step& step = plan.steps[i];
    const auto* trails = std::get_if<ExpandTrails>(&step.operation);
    // With a greater minimum, a node's shortest trail may be too short while a longer one counts.
    if (trails == nullptr || trails->min > 1 || step.IsLive(trails->hop.relationship)) continue;
    if (!IgnoresDuplicates(plan, i + 1, context)) continue;
    step.operation = ExpandReachable{Repeat(*trails)};
    is_changed = true;
  }
  return is_changed;
}

}  // namespace hedgerow::plan
