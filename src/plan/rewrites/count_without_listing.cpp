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
  auto* bind = std::get_if<BindMember>(&operation);
  return bind != nullptr && !bind->is_member_known ? &bind->weight : nullptr;
}

/// A test of one member gives the same for each pair that it is in, so the step that counts them can take it over.
bool TestsOnlyMember(const Operation& before, const Operation& operation, const Scopes& scopes) {
  const auto* bind = std::get_if<BindMember>(&before);
  return bind != nullptr && std::holds_alternative<bound::Filter>(operation) && IsDeterministic(operation) &&
         Reads(operation, scopes) == Variables{bind->member};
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
    const std::size_t later = source + 1;
    const bool takes_filter =
        source > 0 && TestsOnlyMember(plan.steps[source - 1].operation, plan.steps[source].operation, context.scopes);
    if (takes_filter) --source;
    std::optional<Variable>* weight = WeightOf(plan.steps[source].operation);
    if (weight == nullptr) continue;

    const Variables listed = Sets(plan.steps[source].operation);
    CountRowsInstead(listed, *aggregate);
    const auto needs_listing = [&](const Step& step) {
      const Variables reads = Reads(step.operation, context.scopes);
      return !IsDeterministic(step.operation) || std::ranges::find_first_of(reads, listed) != reads.end();
    };
    if (std::ranges::any_of(std::span(plan.steps).subspan(later, i + 1 - later), needs_listing)) continue;
    aggregate->weight = *weight = static_cast<Variable>(context.variable_count++);
    is_changed = true;
    if (!takes_filter) continue;
    std::get<BindMember>(plan.steps[source].operation).tests =
        std::get<bound::Filter>(plan.steps[source + 1].operation).predicates;
    plan.steps.erase(plan.steps.begin() + static_cast<std::ptrdiff_t>(source + 1));
  }
  return is_changed;
}

}  // namespace hedgerow::plan
