#include <algorithm>
#include <span>

#include "plan/rewrites/rewrites.h"

namespace hedgerow::plan {
namespace {

using bound::AggregateKind;

bool TakesWeight(const bound::AggregateCall& call) {
  return call.is_distinct || call.kind == AggregateKind::kCountRows || call.kind == AggregateKind::kCount ||
         call.kind == AggregateKind::kMin || call.kind == AggregateKind::kMax;
}

std::optional<Variable>* WeightOf(Operation& operation) {
  if (auto* scan = std::get_if<ScanEntities>(&operation)) return &scan->weight;
  if (auto* expand = std::get_if<Expand>(&operation)) return &expand->weight;
  if (auto* intersect = std::get_if<Intersect>(&operation)) return &intersect->weight;
  return nullptr;
}

/// What a scan or an expansion sets is never null, so counting it is counting rows.
void CountRowsInstead(const Variables& never_null, Aggregate& aggregate) {
  for (bound::AggregateCall& call : aggregate.calls) {
    if (call.kind != AggregateKind::kCount || call.is_distinct) continue;
    const bound::Expression& counted = *call.arguments.front();
    if (counted.op != bound::Op::kVariable || !Contains(never_null, counted.variable)) continue;
    call.kind = AggregateKind::kCountRows;
    call.arguments.clear();
  }
}

}  // namespace

bool CountWithoutListing(Plan& plan, RewriteContext& context) {
  bool is_changed = false;
  for (std::size_t i = 1; i < plan.steps.size(); ++i) {
    auto* aggregate = std::get_if<Aggregate>(&plan.steps[i].operation);
    if (aggregate == nullptr || !std::ranges::all_of(aggregate->calls, TakesWeight)) continue;
    std::size_t source = i - 1;
    while (source > 0 && std::holds_alternative<bound::Project>(plan.steps[source].operation)) --source;
    std::optional<Variable>* weight = WeightOf(plan.steps[source].operation);
    if (weight == nullptr) continue;

    const Variables listed = Sets(plan.steps[source].operation);
    CountRowsInstead(listed, *aggregate);
    const auto needs_listing = [&](const Step& step) {
      const Variables reads = Reads(step.operation, context.scopes);
      return !IsDeterministic(step.operation) || std::ranges::find_first_of(reads, listed) != reads.end();
    };
    if (std::ranges::any_of(std::span(plan.steps).subspan(source + 1, i - source), needs_listing)) continue;
    aggregate->weight = *weight = static_cast<Variable>(context.variable_count++);
    is_changed = true;
  }
  return is_changed;
}

}  // namespace hedgerow::plan
