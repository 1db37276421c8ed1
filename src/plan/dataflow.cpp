#include "plan/dataflow.h"

#include <algorithm>
#include <concepts>
#include <iterator>
#include <ranges>

#include "base/error.h"
#include "base/overloaded.h"
#include "functions/procedure.h"
#include "plan/chain.h"

namespace hedgerow::plan {
namespace {

/// Each takes a few hundred bytes of operators, before any row flows.
constexpr std::size_t kMaxCarriedColumns = 4'000'000;

using Visit = FunctionRef<void(const ExpressionPtr&)>;

template <class T, class... Options>
concept OneOf = (std::same_as<T, Options> || ...);

void VisitTests(const Repeat& repeat, Visit visit) {
  for (const StepTest& test : repeat.tests) visit(test.predicate);
}

void VisitProbe(const IndexProbe& probe, Visit visit) {
  std::ranges::for_each(probe.operands, visit);
  if (probe.radius != nullptr) visit(probe.radius);
}

Variables SetBy(const bound::Create& create) {
  Variables variables;
  for (const bound::NewEntity& entity : create.entities) variables.push_back(entity.variable);
  for (const bound::Assignment& path : create.paths) variables.push_back(path.variable);
  return variables;
}

Variables SetBy(const Repeat& repeat) {
  return repeat.is_to_known ? Variables{repeat.hop.relationship} : Variables{repeat.hop.relationship, repeat.to};
}

Variables SetBy(const SelectPaths& search) {
  Variables variables;
  for (const SelectPaths::Segment& segment : search.segments)
    variables.insert(variables.end(), {segment.relationships, *segment.end.first});
  if (search.is_to_known) variables.pop_back();
  return variables;
}

/// The variables that a step binds only while it evaluates its own expressions.
Variables LocalsOf(const Operation& operation) {
  Variables locals;
  const auto add_tests = [&](const Repeat& step) {
    for (const StepTest& test : step.tests) locals.push_back(test.element);
  };
  const auto add_paths = [&](const std::vector<bound::Assignment>& paths) {
    for (const bound::Assignment& path : paths) locals.push_back(path.variable);
  };
  std::visit(Overloaded{[&](const OneOf<ExpandTrails, ExpandReachable> auto& step) { add_tests(step); },
                        [&](const ShortestPaths& step) {
                          add_tests(step);
                          add_paths(step.paths);
                        },
                        [&](const Nearest& step) { locals = {step.candidates}; },
                        [&](const ExpandPasses& step) { locals = VariablesOf(step.chain); },
                        [&](const SelectPaths& step) {
                          add_paths(step.paths);
                          for (const SelectPaths::Segment& segment : step.segments) {
                            if (segment.repeats)
                              std::ranges::copy(VariablesOf(segment.chain), std::back_inserter(locals));
                          }
                        },
                        [](const auto&) {}},
             operation);
  return locals;
}

Variables EndsOf(const bound::Create& create) {
  Variables ends;
  for (const bound::NewEntity& entity : create.entities) {
    if (entity.HasEnds()) ends.insert(ends.end(), {entity.source, entity.target});
  }
  return ends;
}

/// The columns that a step reads other than through expressions and nested plans. It may also set some of them.
Variables DirectReads(const Operation& operation) {
  return std::visit(
      Overloaded{[](const BindEndpoints& step) { return Variables{step.relationship}; },
                 [](const Expand& step) { return Variables{step.hop.from, step.to}; },
                 [](const Intersect& step) { return Variables{step.first.from, step.second.from}; },
                 [](const ExpandHyperedges& step) { return Variables{step.member}; },
                 [](const BindMember& step) {
                   Variables reads = step.taken;
                   reads.insert(reads.end(), {step.hyperedge, step.member});
                   return reads;
                 },
                 [](const std::derived_from<Repeat> auto& step) { return Variables{step.hop.from, step.to}; },
                 [](const SelectPaths& step) { return Variables{step.from, step.To()}; },
                 [](const KeepTrails& step) {
                   Variables reads = step.others;
                   reads.push_back(step.added);
                   return reads;
                 },
                 [](const Aggregate& step) {
                   Variables reads = step.keys;
                   if (step.weight) reads.push_back(*step.weight);
                   return reads;
                 },
                 [](const bound::Distinct& step) { return step.keys; },
                 [](const bound::Create& step) { return EndsOf(step); },
                 [](const Merge& step) { return EndsOf(step.create); }, [](const auto&) { return Variables(); }},
      operation);
}

Variables Without(const Variables& variables, const Variables& removed) {
  Variables rest;
  std::ranges::set_difference(variables, removed, std::back_inserter(rest));
  return rest;
}

Variables Union(const Variables& left, const Variables& right) {
  Variables both;
  std::ranges::set_union(left, right, std::back_inserter(both));
  return both;
}

}  // namespace

void ForEachExpression(const Operation& operation, Visit visit) {
  const auto visit_if_set = [&](const ExpressionPtr& expression) {
    if (expression != nullptr) visit(expression);
  };
  std::visit(
      Overloaded{
          [&](const ScanEntities& step) {
            for (const ColumnTest& test : step.tests) visit(test.operand);
            if (step.later_test) visit(step.later_test->operand);
          },
          [&](const ProbeNodes& step) { visit(step.value); },
          [&](const SeekIndex& step) {
            for (const SeekIndex::Equality& equality : step.equalities) visit(equality.value);
            for (const ExpressionPtr& bound : {step.min, step.max, step.prefix}) visit_if_set(bound);
          },
          [&](const SeekText& step) { visit(step.part); },
          [&](const SeekSearch& step) {
            for (const IndexProbe& probe : step.probes) VisitProbe(probe, visit);
          },
          [&](const Nearest& step) { VisitProbe(step.probe, visit); },
          [&](const BindMember& step) { std::ranges::for_each(step.tests, visit); },
          [&](const ExpandPasses& step) { ForEachExpression(step.chain, visit); },
          [&](const SelectPaths& step) {
            for (const SelectPaths::Segment& segment : step.segments) {
              ForEachExpression(segment.chain, visit);
              ForEachExpression(segment.end, visit);
            }
            for (const bound::Assignment& path : step.paths) visit(path.value);
            std::ranges::for_each(step.selector.predicates, visit);
          },
          [&](const InTransactions& step) { visit(step.batching.rows); }, [&](const SeekById& step) { visit(step.id); },
          [&](const ExpandTrails& step) { VisitTests(step, visit); },
          [&](const ExpandReachable& step) { VisitTests(step, visit); },
          [&](const ShortestPaths& step) {
            VisitTests(step, visit);
            for (const bound::Assignment& path : step.paths) visit(path.value);
            for (const ExpressionPtr& predicate : step.predicates) visit(predicate);
          },
          [&](const OneOf<bound::Create, bound::Update> auto& step) { ForEachExpression(step, visit); },
          [&](const Merge& step) {
            ForEachExpression(step.create, visit);
            ForEachExpression(step.on_create, visit);
            ForEachExpression(step.on_match, visit);
          },
          [&](const OneOf<bound::Unwind, bound::Filter, bound::Project, Aggregate, Sort, bound::Slice, bound::Delete,
                          bound::ProcedureCall> auto& step) { ForEachExpression(bound::Clause(step), visit); },
          [](const auto&) {}},
      operation);
}

void ForEachNestedPlan(const Operation& operation, FunctionRef<void(const Plan&)> visit) {
  if (const auto* optional = std::get_if<Optional>(&operation)) visit(optional->plan);
  if (const auto* batches = std::get_if<InTransactions>(&operation)) visit(batches->plan);
  if (const auto* merge = std::get_if<Merge>(&operation)) visit(merge->match);
  if (const auto* apply = std::get_if<Apply>(&operation)) std::ranges::for_each(apply->branches, visit);
  if (const auto* nearest = std::get_if<Nearest>(&operation)) {
    if (nearest->of_candidates) visit(*nearest->of_candidates);
    visit(nearest->all);
  }
}

Variables Sets(const Operation& operation) {
  const auto with = [](Variables variables, std::optional<Variable> extra) {
    if (extra) variables.push_back(*extra);
    return variables;
  };
  Variables variables = std::visit(
      Overloaded{
          [&](const ScanEntities& step) { return with({step.entity}, step.weight); },
          [](const ProbeNodes& step) { return Variables{step.node}; },
          [](const OneOf<SeekIndex, SeekText, SeekSearch, SeekById> auto& step) { return Variables{step.entity}; },
          [](const BindEndpoints& step) { return Variables{step.left, step.right}; },
          [&](const Expand& step) {
            return with({step.hop.relationship, step.is_to_known ? step.hop.relationship : step.to}, step.weight);
          },
          [&](const Intersect& step) {
            return with({step.first.relationship, step.second.relationship, step.to}, step.weight);
          },
          [](const ExpandHyperedges& step) { return Variables{step.hyperedge, step.position}; },
          [&](const BindMember& step) {
            return with({step.position, step.is_member_known ? step.position : step.member}, step.weight);
          },
          [](const OneOf<ExpandTrails, ExpandReachable, ExpandPasses, ShortestPaths, SelectPaths, bound::Create> auto&
                 step) { return SetBy(step); },
          [&](const InTransactions& step) { return with(step.outputs, step.batching.status); },
          [](const bound::ProcedureCall& step) {
            Variables yielded;
            for (const bound::ProcedureCall::Output& output : step.outputs) yielded.push_back(output.variable);
            return yielded;
          },
          [](const Optional& step) { return step.plan.outputs; }, [](const Apply& step) { return step.outputs; },
          [](const Nearest& step) { return step.all.outputs; }, [](const Merge& step) { return SetBy(step.create); },
          [](const bound::Unwind& step) { return Variables{step.variable}; },
          [](const bound::Project& step) {
            Variables assigned;
            for (const bound::Assignment& assignment : step.assignments) assigned.push_back(assignment.variable);
            return assigned;
          },
          [](const Aggregate& step) {
            Variables results;
            for (const bound::AggregateCall& call : step.calls) results.push_back(call.variable);
            return results;
          },
          [](const auto&) { return Variables(); }},
      operation);
  Normalise(variables);
  return variables;
}

Variables Reads(const Operation& operation, const Scopes& scopes) {
  Variables reads = DirectReads(operation);
  ForEachExpression(operation, [&](const ExpressionPtr& expression) { scopes.AddReads(*expression, reads); });
  ForEachNestedPlan(operation, [&](const Plan& plan) { std::ranges::copy(plan.imports, std::back_inserter(reads)); });
  Variables own = Sets(operation);
  std::ranges::copy(LocalsOf(operation), std::back_inserter(own));
  Normalise(reads);
  Normalise(own);
  return Without(reads, own);
}

bool Writes(const Operation& operation) {
  return std::visit(
      Overloaded{
          [](const OneOf<bound::Create, bound::Update, bound::Delete, Merge, InTransactions> auto&) { return true; },
          [](const bound::ProcedureCall& step) { return step.procedure->mode == functions::Procedure::Mode::kWrite; },
          [](const Apply& step) { return step.writes; }, [](const auto&) { return false; }},
      operation);
}

bool ReachesGraph(const Operation& operation) {
  bool reaches = std::visit(Overloaded{[](const OneOf<bound::Unwind, bound::Filter, bound::Project, Aggregate,
                                                      bound::Distinct, Sort, bound::Slice> auto&) { return false; },
                                       [](const bound::ProcedureCall& step) {
                                         return step.procedure->mode != functions::Procedure::Mode::kNone;
                                       },
                                       [](const auto&) { return true; }},
                            operation);
  ForEachExpression(operation, [&](const ExpressionPtr& expression) { reaches = reaches || HasSubquery(*expression); });
  return reaches;
}

bool IsRowByRow(const Operation& operation) {
  const auto spans_rows =
      Overloaded{[](const OneOf<Aggregate, bound::Distinct, Sort, bound::Slice, Eager> auto&) { return true; },
                 [](const auto&) { return false; }};
  return !Writes(operation) && !std::visit(spans_rows, operation);
}

bool IsDeterministic(const Operation& operation) {
  bool is_deterministic = true;
  ForEachExpression(operation,
                    [&](const ExpressionPtr& expression) { is_deterministic &= IsDeterministic(*expression); });
  ForEachNestedPlan(operation, [&](const Plan& plan) {
    for (const Step& step : plan.steps) is_deterministic &= IsDeterministic(step.operation);
  });
  return is_deterministic;
}

void ComputeLiveness(Plan& plan, const Scopes& scopes) {
  Variables live = plan.outputs;
  if (plan.origin) live.push_back(*plan.origin);
  Normalise(live);
  std::size_t carried = 0;
  for (Step& step : std::views::reverse(plan.steps)) {
    step.carried = Without(live, Sets(step.operation));
    carried += step.carried.size();
    if (carried > kMaxCarriedColumns) {
      Throw(ErrorCode::kSemantic,
            "The statement's steps, each times the variables that pass through it, come to more than the limit of {}. "
            "Split it, or send its data as a parameter to UNWIND",
            kMaxCarriedColumns);
    }
    step.live = std::move(live);
    live = Union(step.carried, Reads(step.operation, scopes));
  }
  plan.imports = std::move(live);
  if (plan.origin) {
    std::erase(plan.imports, *plan.origin);
    return;
  }
  // Constants need no carrying.
  for (Step& step : plan.steps) {
    step.live = Without(step.live, plan.imports);
    step.carried = Without(step.carried, plan.imports);
  }
}

}  // namespace hedgerow::plan
