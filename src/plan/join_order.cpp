#include "plan/join_order.h"

#include <algorithm>
#include <cmath>

#include "base/error.h"
#include "plan/access_paths.h"
#include "plan/dataflow.h"
#include "plan/stars.h"

namespace hedgerow::plan {
namespace {

using Edge = Pattern::Edge;

constexpr double kMinRows = 1e-3;
constexpr double kMaxRows = 1e30;
constexpr std::uint32_t kMaxEstimatedHops = 6;
constexpr double kRowsThatRepayATable = 8;
constexpr std::size_t kMaxStarts = 12;

/// A relationship variable that has been bound.
struct Matched {
  [[nodiscard]] bool MayOverlap(const Matched& other) const {
    return types->empty() || other.types->empty() || std::ranges::find_first_of(*types, *other.types) != types->end();
  }

  Variable variable;
  const std::vector<Token>* types;
};

Hop HopFrom(const Edge& edge, Variable from) {
  const bound::PatternRelationship& source = *edge.source;
  return {from, source.variable, source.types, from == source.left ? source.direction : Reverse(source.direction),
          source.admits_hyperedges};
}

Variable OtherEnd(const Edge& edge, Variable node) {
  return node == edge.source->left ? edge.source->right : edge.source->left;
}

class PartialMatch {
 public:
  PartialMatch(const Pattern& pattern, double rows, JoinContext& context)
      : pattern_(pattern),
        context_(context),
        rows_(rows),
        is_edge_matched_(pattern.edges.size()),
        is_condition_applied_(pattern.conditions.size()) {
    ApplyReadyConditions(false);
  }

  [[nodiscard]] double Cost() const { return cost_; }
  [[nodiscard]] std::vector<Step> TakeSteps() { return std::move(steps_); }

  /// The moves that follow no relationship.
  [[nodiscard]] std::vector<Move> Starts() const {
    std::vector<Move> moves;
    for (const Variable node : pattern_.new_nodes) {
      if (IsBound(node)) continue;
      Move move = FindNode(node);
      if (move.rows <= 1 || !IsEndOfWaitingSearch(node)) moves.push_back(std::move(move));
    }
    for (std::size_t i = 0; i < pattern_.edges.size() && context_.optimizes; ++i) AddRelationshipSeek(i, moves);
    for (std::size_t i = 0; i < pattern_.stars.size(); ++i) {
      if (!IsBound(pattern_.stars[i].variable)) moves.push_back(FindHyperedge(i));
    }
    return moves;
  }

  void Make(Move move) {
    context_.interrupt.Check();
    cost_ += rows_ * move.cost;
    Scale(move.rows);
    const std::size_t first = steps_.size();
    for (Operation& operation : move.operations) Add(std::move(operation));
    for (const std::size_t condition : move.conditions) {
      is_condition_applied_[condition] = true;
      steps_[first].ensured.push_back(pattern_.conditions[condition].predicate);
    }
    ApplyReadyConditions(false);
    for (const std::size_t edge : move.edges) {
      is_edge_matched_[edge] = true;
      KeepApart({pattern_.edges[edge].source->variable, &pattern_.edges[edge].source->types});
    }
    if (move.star) KeepApart({pattern_.stars[*move.star].variable, &pattern_.stars[*move.star].types});
  }

  void Complete() {
    while (std::optional<Move> move = BestMove()) Make(std::move(*move));
    for (std::size_t i = 0; i < pattern_.edges.size(); ++i) {
      if (is_edge_matched_[i]) continue;
      if (!pattern_.edges[i].IsShortest() || !AreBound(pattern_.edges[i].tests_read)) {
        Throw(ErrorCode::kSyntax, "A variable-length relationship or quantified pattern cannot depend on its own path");
      }
      AddShortestPaths(pattern_.edges[i]);
      ApplyReadyConditions(false);
    }
    for (const Pattern::Path& path : pattern_.paths) BindPath(path);
    ApplyReadyConditions(true);
  }

 private:
  [[nodiscard]] bool IsBound(Variable variable) const {
    return !Contains(pattern_.introduced, variable) || bound_at_.contains(variable);
  }
  [[nodiscard]] bool AreBound(const Variables& variables) const {
    return std::ranges::all_of(variables, [this](Variable variable) { return IsBound(variable); });
  }
  /// Counts a named path as bound once its parts are.
  [[nodiscard]] bool CanEvaluate(const Variables& reads) const {
    return std::ranges::all_of(reads, [this](Variable variable) {
      return IsBound(variable) || std::ranges::any_of(pattern_.paths, [&](const Pattern::Path& path) {
               return path.assignment.variable == variable && AreBound(path.reads);
             });
    });
  }
  /// Zero for a variable from before the pattern.
  [[nodiscard]] std::size_t BoundAt(Variable variable) const {
    return bound_at_.contains(variable) ? bound_at_.at(variable) : 0;
  }
  [[nodiscard]] double Population(Variable node) const { return context_.populations.at(node); }
  [[nodiscard]] double Degree(const Hop& hop) const {
    return context_.estimator.Degree(hop.types, hop.direction, Population(hop.from));
  }

  /// Binding such a node first would repeat the whole search for each candidate.
  [[nodiscard]] bool IsEndOfWaitingSearch(Variable node) const {
    return std::ranges::any_of(pattern_.edges, [&](const Edge& edge) {
      return edge.Repeats() && !edge.IsShortest() && (edge.source->left == node || edge.source->right == node) &&
             IsBound(OtherEnd(edge, node)) && AreBound(edge.tests_read);
    });
  }

  void Scale(double factor) { rows_ = std::clamp(rows_ * factor, kMinRows, kMaxRows); }

  void Add(Operation operation) {
    for (const Variable variable : Sets(operation)) bound_at_.emplace(variable, steps_.size() + 1);
    steps_.push_back({std::move(operation), rows_});
  }

  void BindPath(const Pattern::Path& path) {
    if (!IsBound(path.assignment.variable)) Add(bound::Project{{path.assignment}});
  }

  /// Conditions that may differ between evaluations wait for whole rows.
  void ApplyReadyConditions(bool is_whole) {
    bound::Filter filter;
    for (std::size_t i = 0; i < pattern_.conditions.size(); ++i) {
      const Condition& condition = pattern_.conditions[i];
      if (is_condition_applied_[i] || !(is_whole || condition.is_deterministic) || !CanEvaluate(condition.reads))
        continue;
      for (const Pattern::Path& path : pattern_.paths) {
        if (Contains(condition.reads, path.assignment.variable)) BindPath(path);
      }
      is_condition_applied_[i] = true;
      filter.predicates.push_back(condition.predicate);
      if (!condition.labelled) cost_ += rows_;
      Scale(Estimator::Selectivity(*condition.predicate));
    }
    if (!filter.predicates.empty()) Add(std::move(filter));
  }

  /// As in Neo4j, a shortest path is left out: it may reuse the relationships of the rest of its pattern.
  void KeepApart(Matched added) {
    KeepTrails keep{added.variable};
    for (const Matched& other : matched_) {
      if (added.MayOverlap(other)) keep.others.push_back(other.variable);
    }
    Normalise(keep.others);
    if (!keep.others.empty()) Add(std::move(keep));
    matched_.push_back(added);
  }

  [[nodiscard]] AccessRequest RequestFor(Variable entity, EntityKind kind) const {
    AccessRequest request{entity, kind};
    request.repays_a_table = rows_ >= kRowsThatRepayATable && !context_.is_graph_changing;
    request.may_approximate = context_.may_approximate;
    const bool may_search = context_.optimizes && !context_.snapshot.SearchIndexes().empty();
    const auto is_known = [&](Variable variable) { return variable == entity || IsBound(variable); };
    const auto is_searchable = [&](const Condition& condition) {
      return may_search && condition.is_deterministic && Contains(condition.reads, entity) &&
             std::ranges::all_of(condition.reads, is_known);
    };
    for (const Condition& condition : pattern_.later_conditions) {
      if (is_searchable(condition)) request.predicates.push_back({condition.predicate.get(), std::nullopt});
    }
    for (std::size_t i = 0; i < pattern_.conditions.size(); ++i) {
      const Condition& condition = pattern_.conditions[i];
      if (condition.labelled == entity) request.labels.push_back({condition.predicate->token, i});
      if (is_searchable(condition)) request.predicates.push_back({condition.predicate.get(), i});
      for (const EntityTest& test : condition.tests) {
        if (context_.optimizes && test.entity == entity && AreBound(test.operand_reads))
          request.tests.push_back({&test, i});
      }
    }
    return request;
  }

  /// A seek is taken even where a scan looks cheaper, since the statement itself may fill the label.
  [[nodiscard]] Move FindNode(Variable node) const {
    const AccessRequest request = RequestFor(node, EntityKind::kNode);
    std::optional<AccessPath> path = FindSeek(request, context_.snapshot, context_.estimator);
    if (!path) path = MakeScan(request, context_.estimator);
    return {{std::move(path->operation)}, path->rows, path->cost, {}, std::move(path->satisfied)};
  }

  [[nodiscard]] Move FindHyperedge(std::size_t index) const {
    const Pattern::Star& star = pattern_.stars[index];
    const AccessRequest request = RequestFor(star.variable, EntityKind::kRelationship);
    std::optional<AccessPath> path = FindEarlierBinding(star.variable);
    if (!path) path = FindSeek(request, context_.snapshot, context_.estimator);
    if (!path) {
      path = MakeScan(request, context_.estimator);
      std::get<ScanEntities>(path->operation).wants_hyperedges = true;
      path->satisfied.push_back(star.conditions.front());
    }
    return {{std::move(path->operation)}, path->rows, path->cost, {}, std::move(path->satisfied), index};
  }

  void AddRelationshipSeek(std::size_t index, std::vector<Move>& moves) const {
    const bound::PatternRelationship& edge = *pattern_.edges[index].source;
    if (edge.repetition || IsBound(edge.left) || IsBound(edge.right) || edge.left == edge.right) return;
    AccessRequest request = RequestFor(edge.variable, EntityKind::kRelationship);
    if (edge.types.size() == 1) request.labels.push_back({edge.types.front(), std::nullopt});
    std::optional<AccessPath> path = FindSeek(request, context_.snapshot, context_.estimator);
    if (!path) path = FindEarlierBinding(edge.variable);
    if (!path && edge.types.size() == 1 && TestsForValues(request)) path = MakeScan(request, context_.estimator);
    if (!path) return;
    moves.push_back({{std::move(path->operation), BindEndpoints{edge.variable, edge.left, edge.right, edge.direction,
                                                                edge.types, edge.admits_hyperedges}},
                     path->rows,
                     path->cost + path->rows * kListReadCost,
                     {index},
                     std::move(path->satisfied)});
  }

  /// A relationship that is said to equal a known one needs no search.
  [[nodiscard]] std::optional<AccessPath> FindEarlierBinding(Variable relationship) const {
    for (std::size_t i = 0; i < pattern_.conditions.size(); ++i) {
      const bound::Expression& predicate = *pattern_.conditions[i].predicate;
      if (predicate.op != bound::Op::kCompare || predicate.comparison != Comparison::kEqual) continue;
      for (std::size_t side = 0; side < 2; ++side) {
        const ExpressionPtr& own = predicate.operands[side];
        const ExpressionPtr& other = predicate.operands[1 - side];
        if (own->op != bound::Op::kVariable || own->variable != relationship) continue;
        if (other->op != bound::Op::kVariable || !IsBound(other->variable)) continue;
        return AccessPath{bound::Project{{{relationship, other}}}, 1, 1, {i}};
      }
    }
    return std::nullopt;
  }

  [[nodiscard]] Move Follow(std::size_t index, Variable from) const {
    const Edge& edge = pattern_.edges[index];
    const Hop hop = HopFrom(edge, from);
    const Variable to = OtherEnd(edge, from);
    const bool is_to_known = IsBound(to);
    const double degree = Degree(hop);
    const auto closing = [&](double rows) {
      return is_to_known ? std::clamp(rows / Population(to), kMinClosingSelectivity, 1.0) : rows;
    };
    if (!edge.Repeats()) {
      return {{Expand{hop, to, is_to_known}}, closing(degree), kListReadCost + closing(degree), {index}};
    }
    const bound::Repetition& repetition = *edge.source->repetition;
    const double trails = 1 + degree * std::pow(std::max(degree, 2.0), std::clamp(edge.max, 1U, kMaxEstimatedHops) - 1);
    const Repeat repeat{hop, to, is_to_known, from != edge.source->left, repetition.min, edge.max, edge.tests};
    Operation expand = ExpandTrails{repeat};
    if (!edge.chains.empty()) expand = ExpandPasses{repeat, edge.chains[repeat.is_reversed ? 1 : 0]};
    return {{std::move(expand)}, closing(trails), kListReadCost * trails, {index}};
  }

  /// Adds the moves that reach the far end of edge `index` through it and a later edge at once.
  void AddIntersections(std::size_t index, Variable from, std::vector<Move>& moves) const {
    const Variable to = OtherEnd(pattern_.edges[index], from);
    for (std::size_t i = index + 1; i < pattern_.edges.size(); ++i) {
      const Edge& other = pattern_.edges[i];
      if (other.Repeats() || (other.source->left != to && other.source->right != to) || !IsBound(OtherEnd(other, to)))
        continue;
      const Intersect intersect{HopFrom(pattern_.edges[index], from), HopFrom(other, OtherEnd(other, to)), to};
      const auto [shorter, longer] = std::minmax({Degree(intersect.first), Degree(intersect.second)});
      const double rows = shorter * std::clamp(longer / Population(to), kMinClosingSelectivity, 1.0);
      moves.push_back(
          {{intersect}, rows, 2 * kListReadCost + shorter * std::log2(2 + longer / shorter) + rows, {index, i}});
    }
  }

  [[nodiscard]] std::vector<Move> Expansions() const {
    std::vector<Move> moves;
    for (std::size_t i = 0; i < pattern_.edges.size(); ++i) {
      const Edge& edge = pattern_.edges[i];
      if (is_edge_matched_[i] || edge.IsShortest() || !AreBound(edge.tests_read)) continue;
      const Variable left = edge.source->left;
      const Variable right = edge.source->right;
      if (!IsBound(left) && !IsBound(right)) continue;
      // Of two known ends, a search from the one bound first starts at fewer places.
      const Variable from = IsBound(left) && (!IsBound(right) || BoundAt(left) <= BoundAt(right)) ? left : right;
      moves.push_back(Follow(i, from));
      if (context_.optimizes && !edge.Repeats() && !IsBound(OtherEnd(edge, from))) AddIntersections(i, from, moves);
    }
    AddStarMoves(pattern_, [this](Variable variable) { return IsBound(variable); }, context_, moves);
    return moves;
  }

  /// The rows that a move leaves once the conditions on what it binds have been applied, and a share of its cost.
  [[nodiscard]] double Score(const Move& move) const {
    Variables added;
    for (const Operation& operation : move.operations) std::ranges::copy(Sets(operation), std::back_inserter(added));
    Normalise(added);
    context_.interrupt.Check();
    double rows = move.rows;
    std::vector<bool> is_applied = is_condition_applied_;
    for (const std::size_t condition : move.conditions) is_applied[condition] = true;
    for (std::size_t i = 0; i < pattern_.conditions.size(); ++i) {
      const Condition& condition = pattern_.conditions[i];
      if (is_applied[i]) continue;
      const auto is_known = [&](Variable variable) { return IsBound(variable) || Contains(added, variable); };
      if (std::ranges::all_of(condition.reads, is_known)) rows *= Estimator::Selectivity(*condition.predicate);
    }
    return rows + move.cost / (2 * kListReadCost);
  }

  [[nodiscard]] std::optional<Move> BestMove() const {
    std::vector<Move> moves = Expansions();
    if (moves.empty() || (context_.optimizes && pattern_.new_nodes.size() <= kMaxStarts)) {
      std::ranges::move(Starts(), std::back_inserter(moves));
    }
    if (moves.empty()) return std::nullopt;
    if (!context_.optimizes) return std::move(moves.front());
    std::vector<double> scores;
    scores.reserve(moves.size());
    for (const Move& move : moves) scores.push_back(Score(move));
    return std::move(moves[std::ranges::min_element(scores) - scores.begin()]);
  }

  /// Conditions on the path go into the search, which must find the shortest that satisfies them.
  void AddShortestPaths(const Edge& edge) {
    const bound::PatternRelationship& source = *edge.source;
    const bound::Repetition& repetition = *source.repetition;
    ShortestPaths search{{HopFrom(edge, source.left), source.right, true, false, repetition.min, edge.max, edge.tests},
                         repetition.choice == bound::PathChoice::kAllShortest};
    bound_at_.emplace(source.variable, steps_.size() + 1);
    for (std::size_t i = 0; i < pattern_.conditions.size(); ++i) {
      const Condition& condition = pattern_.conditions[i];
      if (is_condition_applied_[i] || !condition.is_deterministic || !CanEvaluate(condition.reads)) continue;
      is_condition_applied_[i] = true;
      search.predicates.push_back(condition.predicate);
    }
    for (const Pattern::Path& path : pattern_.paths) {
      if (!search.predicates.empty() && !IsBound(path.assignment.variable) && AreBound(path.reads)) {
        search.paths.push_back(path.assignment);
      }
    }
    Add(std::move(search));
  }

  const Pattern& pattern_;
  JoinContext& context_;
  std::vector<Step> steps_;
  double rows_;
  double cost_ = 0;
  std::unordered_map<Variable, std::size_t> bound_at_;  // How many steps it took to bind each.
  std::vector<bool> is_edge_matched_;
  std::vector<Matched> matched_;
  std::vector<bool> is_condition_applied_;
};

void NotePopulations(const Pattern& pattern, JoinContext& context) {
  const double nodes = context.estimator.Count(EntityKind::kNode, std::nullopt);
  for (const Variable node : pattern.new_nodes) context.populations.emplace(node, nodes);
  for (const Edge& edge : pattern.edges) {
    for (const Variable end : {edge.source->left, edge.source->right}) context.populations.emplace(end, nodes);
  }
  for (const Pattern::Star& star : pattern.stars) {
    for (const bound::PatternHyperedge::Place& place : star.places) context.populations.emplace(place.node, nodes);
  }
  for (const Condition& condition : pattern.conditions) {
    if (!condition.labelled || !context.populations.contains(*condition.labelled)) continue;
    double& population = context.populations[*condition.labelled];
    population = std::min(population, context.estimator.Count(EntityKind::kNode, condition.predicate->token));
  }
}

}  // namespace

std::vector<Step> OrderJoins(const Pattern& pattern, double rows, JoinContext& context) {
  NotePopulations(pattern, context);
  const PartialMatch empty(pattern, rows, context);
  std::optional<PartialMatch> best(empty);
  best->Complete();
  if (!context.optimizes || (pattern.edges.empty() && pattern.stars.empty()) || pattern.new_nodes.size() > kMaxStarts)
    return best->TakeSteps();
  for (Move& start : empty.Starts()) {
    PartialMatch candidate = empty;
    candidate.Make(std::move(start));
    candidate.Complete();
    if (candidate.Cost() < best->Cost()) best.emplace(std::move(candidate));
  }
  return best->TakeSteps();
}

}  // namespace hedgerow::plan
