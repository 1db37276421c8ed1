#include <algorithm>
#include <span>

#include "plan/index_probes.h"
#include "plan/inlining.h"
#include "plan/rewrites/rewrites.h"

namespace hedgerow::plan {
namespace {

using bound::Op;
using functions::Intrinsic;
using Steps = std::span<const Step>;

template <class Kind>
bool Is(const Step& step) {
  return std::holds_alternative<Kind>(step.operation);
}

bool CanNest(const Step& step) { return IsRowByRow(step.operation) && IsDeterministic(step.operation); }

std::vector<bound::Assignment> AssignmentsIn(Steps steps) {
  std::vector<bound::Assignment> assignments;
  for (const Step& step : steps) {
    if (const auto* project = std::get_if<bound::Project>(&step.operation))
      assignments.insert(assignments.end(), project->assignments.begin(), project->assignments.end());
  }
  return assignments;
}

/// What the steps, of which the first sets `entity`, make sure of.
Subject SubjectOf(Variable entity, Steps steps, const Scopes& scopes) {
  Subject subject{entity, scopes.SourceOf(entity).kind.value_or(EntityKind::kNode)};
  const auto note_tests = [&](const std::vector<ExpressionPtr>& tests) {
    for (const ExpressionPtr& test : tests) {
      if (test->op == Op::kHasLabel && test->operands[0]->op == Op::kVariable && test->operands[0]->variable == entity)
        subject.labels.push_back(test->token);
    }
  };
  const auto note_types = [&](Variable relationship, const std::vector<Token>& types) {
    if (relationship != entity) return;
    subject.kind = EntityKind::kRelationship;
    if (types.size() == 1) subject.labels.push_back(types.front());
  };
  for (const Step& step : steps) {
    note_tests(step.ensured);
    if (const auto* filter = std::get_if<bound::Filter>(&step.operation)) note_tests(filter->predicates);
    if (const auto* expand = std::get_if<Expand>(&step.operation))
      note_types(expand->hop.relationship, expand->hop.types);
    if (const auto* ends = std::get_if<BindEndpoints>(&step.operation)) note_types(ends->relationship, ends->types);
  }
  return subject;
}

/// One sort, and the steps before it.
class Ranker {
 public:
  Ranker(Plan& plan, std::size_t sort, RewriteContext& context)
      : plan_(plan), context_(context), sort_(std::get<Sort>(plan.steps[sort].operation)), sort_at_(sort), end_(sort) {
    while (end_ > 0 && Is<bound::Project>(plan.steps[end_ - 1])) --end_;
    for (begin_ = sort; begin_ > 0 && CanNest(plan.steps[begin_ - 1]);) --begin_;
  }

  bool Rewrite() {
    const bound::SortKey& key = sort_.keys.front();
    const ExpressionPtr call = Inline(key.value, AssignmentsIn(Between(begin_, sort_at_)));
    if (call->op != Op::kCall || !IsDeterministic(*call)) return false;
    const Intrinsic intrinsic = call->function->intrinsic;
    const bool is_distance = intrinsic == Intrinsic::kVectorDistance || intrinsic == Intrinsic::kPointDistance;
    if (key.is_descending ? intrinsic != Intrinsic::kBm25 : !is_distance) return false;
    // Of two entities, it is the one found later whose index can help.
    const Variables reads = context_.scopes.Reads(*call);
    for (std::size_t at = sort_at_; at-- > begin_;) {
      const Variables set = Sets(plan_.steps[at].operation);
      const auto entity = std::ranges::find_first_of(set, reads);
      if (entity == set.end()) continue;
      return at < end_ &&
             std::ranges::count_if(
                 set, [&](Variable each) { return Contains(reads, each); }) == 1 &&
             Rewrite(*call, SubjectOf(*entity, Between(at, end_), context_.scopes), at);
    }
    return false;
  }

 private:
  [[nodiscard]] Steps Between(std::size_t first, std::size_t end) const {
    return Steps(plan_.steps).subspan(first, end - first);
  }

  bool Rewrite(const bound::Expression& call, Subject subject, std::size_t source) {
    const Intrinsic intrinsic = call.function->intrinsic;
    // The label says among which texts it scores.
    if (intrinsic == Intrinsic::kBm25)
      std::erase_if(subject.labels,
                    [&](Token label) { return label != context_.scopes.SourceOf(subject.variable).label; });
    std::optional<IndexProbe> probe = ProbeFor(call, subject, context_.snapshot, context_.may_approximate);
    if (!probe) return false;
    const Variables reads = context_.scopes.Reads(call);
    std::size_t first = source;
    const auto sets_operand = [&](const Step& step) {
      const Variables set = Sets(step.operation);
      return std::ranges::find_first_of(set, reads) != set.end();
    };
    while (first > begin_ && !sets_operand(plan_.steps[first - 1])) --first;
    begin_ = first;

    const bool is_vector = intrinsic == Intrinsic::kVectorDistance;
    Nearest nearest{subject.variable, std::move(*probe), *sort_.slice, sort_.keys.size() > 1};
    nearest.candidates = static_cast<Variable>(context_.variable_count);
    std::vector<Step> of_candidates = StartFromCandidates(subject, nearest.candidates, source);
    // Only a vector index can search among given rows.
    if (of_candidates.empty() && !is_vector) return false;
    ++context_.variable_count;
    const Steps nested = Between(begin_, end_);
    nearest.all = MakePlan({nested.begin(), nested.end()}, subject.variable);
    if (!of_candidates.empty()) nearest.of_candidates = MakePlan(std::move(of_candidates), subject.variable);

    const double rows = plan_.steps[sort_at_ + 1].rows;
    const auto place = plan_.steps.begin() + static_cast<std::ptrdiff_t>(begin_);
    plan_.steps.insert(plan_.steps.erase(place, place + std::ssize(nested)), Step{std::move(nearest), rows});
    return true;
  }

  /// The steps with their scan or seek replaced by a list of ids, and `begin_` moved up to it. None if the entity is
  /// reached in a way that is likely to be cheap anyway.
  std::vector<Step> StartFromCandidates(const Subject& subject, Variable candidates, std::size_t source) {
    const Step& found = plan_.steps[source];
    std::vector<Step> steps = {Step{SeekById{subject.variable, subject.kind, bound::MakeVariable(candidates), true}}};
    std::size_t start = source;
    if (const auto* expand = std::get_if<Expand>(&found.operation)) {
      while (start > begin_ && Is<bound::Filter>(plan_.steps[--start])) {
      }
      const auto* scan = std::get_if<ScanEntities>(&plan_.steps[start].operation);
      const Hop& hop = expand->hop;
      if (hop.relationship != subject.variable || expand->is_to_known || scan == nullptr || scan->entity != hop.from)
        return {};
      steps.push_back(
          {BindEndpoints{hop.relationship, hop.from, expand->to, hop.direction, hop.types, hop.admits_hyperedges}});
    } else if (const bool is_seek = Is<SeekIndex>(found) || Is<SeekText>(found) || Is<SeekSearch>(found);
               !Is<ScanEntities>(found) && !(is_seek && Reads(found.operation, context_.scopes).empty())) {
      return {};
    }
    begin_ = start;
    std::vector<ExpressionPtr> tests = plan_.steps[start].ensured;
    if (!tests.empty()) steps.push_back({bound::Filter{std::move(tests)}});
    for (std::size_t i = start + 1; i < end_; ++i) {
      if (i != source) steps.push_back(plan_.steps[i]);
    }
    return steps;
  }

  [[nodiscard]] Plan MakePlan(std::vector<Step> steps, Variable entity) const {
    Plan nested{std::move(steps)};
    for (const Step& step : Between(begin_, end_)) {
      for (const Variable variable : Sets(step.operation)) {
        if (variable == entity || plan_.steps[end_ - 1].IsLive(variable)) nested.outputs.push_back(variable);
      }
    }
    ComputeLiveness(nested, context_.scopes);
    return nested;
  }

  Plan& plan_;
  RewriteContext& context_;
  const Sort& sort_;
  std::size_t sort_at_;
  // The steps that go into the Nearest.
  std::size_t begin_;
  std::size_t end_;
};

}  // namespace

bool RankByIndex(Plan& plan, RewriteContext& context) {
  bool is_changed = false;
  for (std::size_t i = 0; i < plan.steps.size() && !context.snapshot.SearchIndexes().empty(); ++i) {
    const auto* sort = std::get_if<Sort>(&plan.steps[i].operation);
    const std::size_t later_steps = plan.steps.size() - i;
    if (sort == nullptr || !sort->slice || !Ranker(plan, i, context).Rewrite()) continue;
    is_changed = true;
    i = plan.steps.size() - later_steps;
  }
  return is_changed;
}

}  // namespace hedgerow::plan
