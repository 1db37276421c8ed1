#include "plan/planner.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "base/error.h"
#include "functions/procedure.h"
#include "plan/inlining.h"
#include "plan/join_order.h"
#include "plan/path_selection.h"
#include "plan/rewrites/rewrites.h"
#include "plan/stars.h"

namespace hedgerow::plan {
namespace {

constexpr double kUnwoundRows = 20;
/// Below this many rows through all steps, starting threads costs more than it saves.
constexpr double kMinParallelWork = 30'000;
/// Rows are pushed by nested calls, so the stack bounds how many steps they may pass in one go.
constexpr std::size_t kMaxChainedSteps = 2'000;

constexpr std::array kRewrites = {DropUnreadPaths, SearchBreadthFirst,  CountWithoutListing, SortOnlyTop,
                                  RankByIndex,     FetchPropertiesLate, GroupForDistinct};

/// Who takes a plan's rows.
enum class Consumer : std::uint8_t {
  kStatement,
  kRowByRow,  // Runs it for one row at a time.
  kBatches,   // Could run it on batches.
  kExistence,
};

bool Writes(const bound::Query& query) {
  return std::ranges::any_of(query.clauses, [](const bound::Clause& clause) {
    if (const auto* subquery = std::get_if<bound::Subquery>(&clause)) {
      return std::ranges::any_of(subquery->branches, [](const bound::Query& branch) { return Writes(branch); });
    }
    if (const auto* call = std::get_if<bound::ProcedureCall>(&clause))
      return call->procedure->mode == functions::Procedure::Mode::kWrite;
    return std::holds_alternative<bound::Create>(clause) || std::holds_alternative<bound::Update>(clause) ||
           std::holds_alternative<bound::Delete>(clause) || std::holds_alternative<bound::Merge>(clause);
  });
}

/// Only a plan that runs row by row can stop at a row's first result, which matters if there may be very many.
bool GivesFewRowsForEach(const Plan& plan) {
  std::size_t open_hops = 0;
  for (const Step& step : plan.steps) {
    if (const auto* expand = std::get_if<Expand>(&step.operation)) {
      open_hops += expand->is_to_known ? 0 : 1;
    } else if (!std::holds_alternative<bound::Filter>(step.operation) &&
               !std::holds_alternative<Intersect>(step.operation) &&
               !std::holds_alternative<KeepTrails>(step.operation)) {
      return false;
    }
  }
  return open_hops <= 1;
}

bool CanMerge(const Operation& operation) {
  const auto* aggregate = std::get_if<Aggregate>(&operation);
  if (aggregate == nullptr) return std::holds_alternative<Sort>(operation);
  // The kinds from kCollect on keep their values in the order of arrival.
  return std::ranges::all_of(aggregate->calls,
                             [](const auto& call) { return call.kind < bound::AggregateKind::kCollect; });
}

/// How many steps can be on the stack at once. A nested plan's rows go on through the steps after it.
std::size_t CheckedChainLength(const Plan& plan, const Program& program);

std::size_t ChainLengthWithin(const bound::Expression& expression, const Program& program) {
  const auto subquery = program.subqueries.find(expression.subquery.get());
  std::size_t longest = subquery != program.subqueries.end() ? CheckedChainLength(subquery->second, program) : 0;
  for (const ExpressionPtr& operand : expression.operands)
    longest = std::max(longest, ChainLengthWithin(*operand, program));
  return longest;
}

std::size_t CheckedChainLength(const Plan& plan, const Program& program) {
  std::size_t chained = 0;
  std::size_t longest = 0;
  for (const Step& step : plan.steps) {
    std::size_t nested = 0;
    ForEachNestedPlan(step.operation,
                      [&](const Plan& each) { nested = std::max(nested, CheckedChainLength(each, program)); });
    ForEachExpression(step.operation, [&](const ExpressionPtr& each) {
      longest = std::max(longest, chained + ChainLengthWithin(*each, program));
    });
    chained = std::holds_alternative<Eager>(step.operation) ? 0 : chained + 1 + nested;
    longest = std::max(longest, chained);
    if (longest > kMaxChainedSteps)
      Throw(ErrorCode::kSemantic, "The statement reads in more than the limit of {} consecutive steps",
            kMaxChainedSteps);
  }
  return longest;
}

void MarkWritesAfterBatches(Plan& plan) {
  InTransactions* last = nullptr;
  for (Step& step : plan.steps) {
    if (auto* batches = std::get_if<InTransactions>(&step.operation)) {
      last = batches;
    } else if (last != nullptr && plan::Writes(step.operation)) {
      last->precedes_writes = true;
    }
  }
}

class Planner {
 public:
  Planner(const bound::Statement& statement, const Scopes& scopes, const graph::Snapshot& snapshot, bool optimizes,
          const Interrupt& interrupt)
      : scopes_(scopes),
        estimator_(snapshot, statement.writes),
        joins_{snapshot,
               estimator_,
               populations_,
               optimizes,
               false,
               interrupt,
               statement.vector_search.method != index::VectorMethod::kScan,
               statement.writes,
               program_} {
    program_.vector_search = statement.vector_search;
    program_.variable_count = statement.variable_names.size();
  }

  Program Run(const bound::Query& query) && {
    program_.plan = PlanQuery(query, 1, Consumer::kStatement);
    CheckedChainLength(program_.plan, program_);
    MarkWritesAfterBatches(program_.plan);
    if (joins_.optimizes) program_.parallel_steps = CountParallelSteps(program_.plan);
    program_.counts_used = estimator_.TakeCountsUsed();
    return std::move(program_);
  }

 private:
  /// A plan in the making, with the rows expected after its last step.
  struct Draft {
    void Add(Operation operation, double factor = 1) { plan.steps.push_back({std::move(operation), rows *= factor}); }
    void AddEager() {
      if (!plan.steps.empty() && !std::holds_alternative<Eager>(plan.steps.back().operation)) Add(Eager{});
    }

    /// Rows that come from lists and files alone need not wait for each other, however many there are.
    [[nodiscard]] bool CanStreamIntoWrite() const {
      return is_statement &&
             std::ranges::none_of(plan.steps, [](const Step& step) { return ReachesGraph(step.operation); });
    }

    Plan plan;
    double rows;
    bool is_statement;
    std::span<const bound::Clause> later_clauses;
  };

  Plan PlanQuery(const bound::Query& query, double rows, Consumer consumer) {
    Draft draft{Plan{.outputs = query.outputs}, rows, consumer == Consumer::kStatement};
    if (consumer == Consumer::kExistence) draft.plan.outputs.clear();
    draft.later_clauses = query.clauses;
    for (const bound::Clause& clause : query.clauses) {
      joins_.interrupt.Check();
      draft.later_clauses = draft.later_clauses.subspan(1);
      const bool was_changing = joins_.is_graph_changing;
      std::visit([&](const auto& alternative) { AddClause(alternative, draft); }, clause);
      joins_.is_graph_changing = was_changing;
    }
    std::vector<Step>& steps = draft.plan.steps;
    if (query.outputs.empty() && !steps.empty() && std::holds_alternative<Eager>(steps.back().operation))
      steps.pop_back();
    return Finish(std::move(draft.plan), consumer);
  }

  Plan Finish(Plan plan, Consumer consumer) {
    CheckedChainLength(plan, program_);
    ComputeLiveness(plan, scopes_);
    RewriteContext context{scopes_, program_.variable_count, consumer == Consumer::kExistence, joins_.snapshot,
                           joins_.may_approximate};
    for (std::size_t i = 0; i < kRewrites.size() && joins_.optimizes; ++i) {
      if (kRewrites[i](plan, context)) ComputeLiveness(plan, scopes_);
    }
    if (joins_.optimizes && consumer >= Consumer::kBatches &&
        std::ranges::all_of(plan.steps, [](const Step& step) { return IsRowByRow(step.operation); }) &&
        (consumer != Consumer::kExistence || GivesFewRowsForEach(plan))) {
      plan.origin = static_cast<Variable>(program_.variable_count++);
      ComputeLiveness(plan, scopes_);
    }
    PlanSubqueries(plan);
    return plan;
  }

  void PlanSubqueries(const Plan& plan) {
    for (const Step& step : plan.steps) {
      ForEachExpression(step.operation, [&](const ExpressionPtr& expression) { PlanSubqueries(*expression, step); });
      if (const auto* nearest = std::get_if<Nearest>(&step.operation)) PlanSubqueries(nearest->all);
    }
  }

  void PlanSubqueries(const bound::Expression& expression, const Step& step) {
    for (const ExpressionPtr& operand : expression.operands) PlanSubqueries(*operand, step);
    if (expression.subquery == nullptr || program_.subqueries.contains(expression.subquery.get())) return;
    const bool was_changing =
        std::exchange(joins_.is_graph_changing, joins_.is_graph_changing || plan::Writes(step.operation));
    Plan plan = PlanQuery(*expression.subquery, step.rows,
                          expression.op == bound::Op::kExists ? Consumer::kExistence : Consumer::kBatches);
    joins_.is_graph_changing = was_changing;
    program_.subqueries.emplace(expression.subquery.get(), std::move(plan));
  }

  Plan PlanPattern(const bound::Match& match, double rows, Consumer consumer) {
    return Finish({.steps = StepsFor(match, rows), .outputs = Pattern(match, scopes_).introduced}, consumer);
  }

  std::vector<Step> StepsFor(const bound::Match& match, double rows, std::span<const bound::Clause> later = {}) {
    if (match.selector) return PlanSelection(match, scopes_, rows, joins_);
    Pattern pattern(match, scopes_);
    AddStars(match, scopes_, joins_, pattern);
    if (!joins_.snapshot.SearchIndexes().empty()) {
      for (ExpressionPtr& each : LeadingPredicates(later, scopes_))
        pattern.later_conditions.emplace_back(std::move(each), scopes_);
    }
    return OrderJoins(pattern, rows, joins_);
  }

  static double RowsOf(const Plan& plan, double received) {
    return plan.steps.empty() ? received : plan.steps.back().rows;
  }

  void AddClause(const bound::Match& match, Draft& draft) {
    if (match.is_optional) {
      Plan plan = PlanPattern(match, draft.rows, Consumer::kBatches);
      draft.rows = std::max(draft.rows, RowsOf(plan, draft.rows));
      return draft.Add(Optional{std::move(plan)});
    }
    std::ranges::move(StepsFor(match, draft.rows, draft.later_clauses), std::back_inserter(draft.plan.steps));
    draft.rows = RowsOf(draft.plan, draft.rows);
  }

  void AddClause(const bound::Subquery& subquery, Draft& draft) {
    if (subquery.batching) {
      joins_.is_graph_changing = true;
      Plan plan = PlanQuery(subquery.branches.front(), draft.rows, Consumer::kRowByRow);
      return AddWrite(InTransactions{std::move(plan), subquery.outputs, *subquery.batching, subquery.is_optional},
                      draft);
    }
    Apply apply{.outputs = subquery.outputs, .is_optional = subquery.is_optional};
    apply.writes = std::ranges::any_of(subquery.branches, [](const bound::Query& branch) { return Writes(branch); });
    joins_.is_graph_changing |= apply.writes;
    double rows = 0;
    for (const bound::Query& branch : subquery.branches) {
      // Several branches take turns for each row.
      apply.branches.push_back(
          PlanQuery(branch, draft.rows, subquery.branches.size() == 1 ? Consumer::kBatches : Consumer::kRowByRow));
      rows += RowsOf(apply.branches.back(), draft.rows);
    }
    if (apply.writes) return AddWrite(std::move(apply), draft);
    if (!apply.outputs.empty()) draft.rows = rows;
    draft.Add(std::move(apply));
  }

  void AddClause(const bound::Merge& merge, Draft& draft) {
    joins_.is_graph_changing = true;
    AddWrite(
        Merge{PlanPattern(merge.match, draft.rows, Consumer::kRowByRow), merge.create, merge.on_create, merge.on_match},
        draft);
  }

  static void AddClause(const bound::ProcedureCall& call, Draft& draft) {
    if (call.procedure->mode == functions::Procedure::Mode::kWrite) return AddWrite(call, draft);
    draft.Add(call, call.procedure->outputs.empty() ? 1 : kUnwoundRows);
  }

  static void AddClause(const bound::Create& create, Draft& draft) { AddWrite(create, draft); }
  static void AddClause(const bound::Update& update, Draft& draft) { AddWrite(update, draft); }
  static void AddClause(const bound::Delete& deletion, Draft& draft) { AddWrite(deletion, draft); }
  static void AddClause(const bound::Unwind& unwind, Draft& draft) { draft.Add(unwind, kUnwoundRows); }
  static void AddClause(const bound::Project& project, Draft& draft) { draft.Add(project); }
  static void AddClause(const bound::Distinct& distinct, Draft& draft) { draft.Add(distinct); }
  static void AddClause(const bound::Sort& sort, Draft& draft) { draft.Add(Sort{sort}); }

  static void AddClause(const bound::Filter& filter, Draft& draft) {
    double selectivity = 1;
    for (const ExpressionPtr& predicate : filter.predicates) selectivity *= Estimator::Selectivity(*predicate);
    draft.Add(filter, selectivity);
  }

  static void AddClause(const bound::Aggregate& aggregate, Draft& draft) {
    draft.rows = aggregate.keys.empty() ? 1 : std::sqrt(draft.rows);
    draft.Add(Aggregate{aggregate});
  }

  static void AddClause(const bound::Slice& slice, Draft& draft) {
    if (slice.limit != nullptr && slice.limit->constant.Is(ValueKind::kInteger)) {
      draft.rows = std::min(draft.rows, std::max(slice.limit->constant.AsFloat(), 1.0));
    }
    draft.Add(slice);
  }

  static void AddWrite(Operation write, Draft& draft) {
    if (!draft.CanStreamIntoWrite()) draft.AddEager();
    draft.Add(std::move(write));
    draft.AddEager();
  }

  std::size_t CountParallelSteps(const Plan& plan) {
    const auto* scan = plan.steps.empty() ? nullptr : std::get_if<ScanEntities>(&plan.steps.front().operation);
    if (scan == nullptr || !IsDeterministic(plan.steps.front().operation)) return 0;
    double work = estimator_.Count(scan->kind, scan->label);
    for (std::size_t i = 1; i < plan.steps.size(); ++i) {
      const Operation& operation = plan.steps[i].operation;
      if (!IsRowByRow(operation)) return CanMerge(operation) && work >= kMinParallelWork ? i + 1 : 0;
      work += plan.steps[i].rows;
    }
    return 0;
  }

  const Scopes& scopes_;
  Estimator estimator_;
  std::unordered_map<Variable, double> populations_;
  Program program_;
  JoinContext joins_;
};

}  // namespace

Program MakeProgram(const bound::Statement& statement, const Scopes& scopes, const graph::Snapshot& snapshot,
                    bool optimizes, const Interrupt& interrupt) {
  return Planner(statement, scopes, snapshot, optimizes, interrupt).Run(std::get<bound::Query>(statement.body));
}

}  // namespace hedgerow::plan
