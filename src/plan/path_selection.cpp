#include "plan/path_selection.h"

#include <algorithm>

#include "base/error.h"
#include "plan/chain.h"

namespace hedgerow::plan {
namespace {

/// Each known far end costs a search, but one that stops on arrival.
constexpr double kMaxFarEnds = 2;

SelectPaths::Segment MakeSegment(const bound::PatternRelationship& edge, bool is_reversed, const Scopes& scopes) {
  const Variable start = is_reversed ? edge.right : edge.left;
  const Variable end = is_reversed ? edge.left : edge.right;
  const Direction direction = is_reversed ? Reverse(edge.direction) : edge.direction;
  SelectPaths::Segment segment{
      .relationships = edge.variable, .repeats = edge.repetition.has_value(), .end = Chain{end}};
  if (!edge.repetition) {
    segment.chain.first = start;
    segment.chain.links.push_back({edge.types, direction, edge.variable, end, {}, {}, edge.admits_hyperedges});
    return segment;
  }
  const bound::Repetition& repetition = *edge.repetition;
  segment.min = repetition.min;
  segment.max = repetition.max;
  if (repetition.path) {
    segment.chain = MakeChain(*repetition.path, is_reversed, scopes);
  } else {
    segment.chain.links.push_back(
        {edge.types, direction, repetition.step, std::nullopt, repetition.step_predicates, {}, edge.admits_hyperedges});
  }
  return segment;
}

class SelectionPlanner {
 public:
  SelectionPlanner(const bound::Match& match, const Scopes& scopes, JoinContext& context)
      : match_(match), scopes_(scopes), context_(context), pattern_(match, scopes) {
    for (const ExpressionPtr& predicate : match.selector->predicates) before_.emplace_back(predicate, scopes);
  }

  std::vector<Step> Run(double rows) && {
    Variable from = match_.relationships.front().left;
    Variable to = match_.relationships.back().right;
    const bool is_reversed = context_.optimizes && Candidates(to) < Candidates(from);
    if (is_reversed) std::swap(from, to);
    const bool is_to_known = to == from || !Contains(pattern_.introduced, to) || IsReadByPass(to) ||
                             (context_.optimizes && Candidates(to) <= kMaxFarEnds);
    known_ = {from, is_to_known ? to : from};
    Normalise(known_);
    std::vector<Step> steps = OrderJoins(PatternOf(known_), rows, context_);
    if (!steps.empty()) rows = steps.back().rows;
    if (!is_to_known) rows *= Candidates(to);

    SelectPaths search{.from = from,
                       .is_to_known = is_to_known,
                       .is_reversed = is_reversed,
                       .selector = {match_.selector->count, match_.selector->counts_lengths}};
    for (const bound::PatternRelationship& edge : match_.relationships)
      search.segments.push_back(MakeSegment(edge, is_reversed, scopes_));
    if (is_reversed) std::ranges::reverse(search.segments);
    CheckPassesStandAlone();
    for (const Condition& condition : before_) {
      if (!IsSettledBy(condition, known_)) AddPrefilter(condition, search);
    }
    bound::Filter after;
    for (const Condition& condition : pattern_.conditions) {
      if (IsSettledBy(condition, known_)) continue;
      // Selection is for each pair of ends, so a test of an end may as well come first.
      (IsSettledBy(condition, {to}) ? search.segments.back().end.first_tests : after.predicates)
          .push_back(condition.predicate);
    }
    steps.push_back({std::move(search), rows});
    for (const bound::Assignment& path : match_.paths) steps.push_back({bound::Project{{path}}, rows});
    if (!after.predicates.empty()) steps.push_back({std::move(after), rows});
    return steps;
  }

 private:
  /// Whether, of the pattern's variables, it reads only `variables` and the known ends.
  [[nodiscard]] bool IsSettledBy(const Condition& condition, const Variables& variables) const {
    return condition.is_deterministic && std::ranges::all_of(condition.reads, [&](Variable read) {
             return !Contains(pattern_.introduced, read) || Contains(variables, read) || Contains(known_, read);
           });
  }

  /// Just these nodes, with the conditions on them.
  [[nodiscard]] Pattern PatternOf(const Variables& nodes) const {
    Pattern part;
    std::ranges::set_intersection(nodes, pattern_.introduced, std::back_inserter(part.new_nodes));
    part.introduced = part.new_nodes;
    for (const std::vector<Condition>* conditions : {&before_, &pattern_.conditions}) {
      std::ranges::copy_if(*conditions, std::back_inserter(part.conditions),
                           [&](const Condition& each) { return IsSettledBy(each, nodes); });
    }
    return part;
  }

  /// About how many nodes an end can be.
  [[nodiscard]] double Candidates(Variable node) const {
    if (!Contains(pattern_.introduced, node)) return 0;
    return OrderJoins(PatternOf({node}), 1, context_).back().rows;
  }

  [[nodiscard]] bool IsReadByPass(Variable node) const {
    return std::ranges::any_of(pattern_.edges,
                               [&](const Pattern::Edge& edge) { return Contains(edge.tests_read, node); });
  }

  void CheckPassesStandAlone() const {
    const auto is_unknown = [&](Variable read) {
      return Contains(pattern_.introduced, read) && !Contains(known_, read);
    };
    for (const Pattern::Edge& edge : pattern_.edges) {
      if (std::ranges::any_of(edge.tests_read, is_unknown)) {
        Throw(ErrorCode::kSyntax,
              "Under a path selector, a quantified or variable-length part of a pattern can refer only to its own "
              "variables, the ends of the path, and earlier clauses");
      }
    }
  }

  void AddPrefilter(const Condition& condition, SelectPaths& search) const {
    for (SelectPaths::Segment& segment : search.segments) {
      if (IsSettledBy(condition, {*segment.end.first})) return segment.end.first_tests.push_back(condition.predicate);
      if (!segment.repeats && IsSettledBy(condition, VariablesOf(segment.chain)))
        return segment.chain.links.front().tests.push_back(condition.predicate);
    }
    search.selector.predicates.push_back(condition.predicate);
    for (const bound::Assignment& path : match_.paths) {
      if (Contains(condition.reads, path.variable) &&
          std::ranges::count(search.paths, path.variable, &bound::Assignment::variable) == 0)
        search.paths.push_back(path);
    }
  }

  const bound::Match& match_;
  const Scopes& scopes_;
  JoinContext& context_;
  Pattern pattern_;                // Its conditions apply after selection.
  std::vector<Condition> before_;  // These apply before.
  Variables known_;                // The ends that are bound before the search.
};

}  // namespace

std::vector<Step> PlanSelection(const bound::Match& match, const Scopes& scopes, double rows, JoinContext& context) {
  return SelectionPlanner(match, scopes, context).Run(rows);
}

}  // namespace hedgerow::plan
