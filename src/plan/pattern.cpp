#include "plan/pattern.h"

#include <algorithm>

#include "plan/chain.h"

namespace hedgerow::plan {
namespace {

using bound::Op;

bool IsPathThrough(const bound::Expression& expression, const Pattern::Edge& edge,
                   const std::vector<Pattern::Path>& paths) {
  return expression.op == Op::kVariable && std::ranges::any_of(paths, [&](const Pattern::Path& path) {
           return path.assignment.variable == expression.variable && path.assignment.value->op == Op::kPath &&
                  Contains(path.reads, edge.source->variable);
         });
}

/// If `list` holds at least the relationships or the nodes of the repeated `edge`, says which.
std::optional<EntityKind> ElementsOf(const bound::Expression& list, const Pattern::Edge& edge,
                                     const std::vector<Pattern::Path>& paths) {
  if (list.op == Op::kVariable && list.variable == edge.source->variable) return EntityKind::kRelationship;
  if (list.op != Op::kCall || list.operands.size() != 1 || !IsPathThrough(*list.operands[0], edge, paths))
    return std::nullopt;
  if (list.function->intrinsic == functions::Intrinsic::kRelationships) return EntityKind::kRelationship;
  return list.function == functions::FindFunction("nodes") ? std::optional(EntityKind::kNode) : std::nullopt;
}

/// `all(x IN nodes(p) WHERE f)` and its kin let the search stop at the first element that fails. The condition itself
/// stays, since the path may have other parts.
void AddQuantifiedTests(const Pattern& pattern, const Scopes& scopes, Pattern::Edge& edge) {
  for (const Condition& condition : pattern.conditions) {
    const bound::Expression& quantified = *condition.predicate;
    if (quantified.op != Op::kQuantifier || !condition.is_deterministic) continue;
    const bool is_none = quantified.quantifier == bound::Quantifier::kNone;
    if (!is_none && quantified.quantifier != bound::Quantifier::kAll) continue;
    const std::optional<EntityKind> kind = ElementsOf(*quantified.operands[0], edge, pattern.paths);
    const ExpressionPtr& test = quantified.operands[1];
    const auto is_introduced = [&](Variable variable) { return Contains(pattern.introduced, variable); };
    if (!kind || std::ranges::any_of(scopes.Reads(*test), is_introduced)) continue;
    edge.tests.push_back({*kind, quantified.variable, is_none ? bound::MakeOperation(Op::kNot, {test}) : test});
  }
}

/// `length(p) < 5` and its kin bound every part of the path.
void LimitLength(const Pattern& pattern, Pattern::Edge& edge) {
  for (const Condition& condition : pattern.conditions) {
    const bound::Expression& test = *condition.predicate;
    for (std::size_t side = 0; side < 2 && test.op == Op::kCompare; ++side) {
      const bound::Expression& length = *test.operands[side];
      const Value& limit = test.operands[1 - side]->constant;
      const Comparison comparison = side == 0 ? test.comparison : Mirror(test.comparison);
      if (length.function != functions::FindFunction("length") || !limit.Is(ValueKind::kInteger)) continue;
      if (!IsPathThrough(*length.operands[0], edge, pattern.paths)) continue;
      if (comparison != Comparison::kEqual && comparison != Comparison::kLess && comparison != Comparison::kLessOrEqual)
        continue;
      edge.max = static_cast<std::uint32_t>(std::clamp<std::int64_t>(limit.AsInteger(), 0, edge.max));
    }
  }
}

void AddPassTests(const bound::RepeatedPath& path, const Scopes& scopes, Pattern::Edge& edge) {
  Variables reads;
  for (const ExpressionPtr& predicate : path.predicates) scopes.AddReads(*predicate, reads);
  Chain forward = MakeChain(path, false, scopes);
  const Variables own = VariablesOf(forward);
  std::ranges::copy_if(reads, std::back_inserter(edge.tests_read), [&](Variable read) { return !Contains(own, read); });
  if (path.hops.size() > 1 || std::ranges::find_first_of(reads, path.nodes) != reads.end()) {
    edge.chains.push_back(std::move(forward));
    edge.chains.push_back(MakeChain(path, true, scopes));
    return;
  }
  for (const ExpressionPtr& predicate : path.predicates)
    edge.tests.push_back({EntityKind::kRelationship, path.hops.front().relationship, predicate});
}

int CostClass(const Condition& condition) {
  if (condition.labelled) return 0;
  return HasSubquery(*condition.predicate) ? 2 : 1;
}

}  // namespace

Pattern::Pattern(const bound::Match& match, const Scopes& scopes) {
  for (const Variable node : match.nodes) {
    const auto touches = [node](const bound::PatternRelationship& edge) {
      return edge.left == node || edge.right == node;
    };
    if (scopes.Introduces(match, node)) {
      new_nodes.push_back(node);
    } else if (std::ranges::none_of(match.relationships, touches)) {
      conditions.emplace_back(
          bound::MakeOperation(Op::kNot, {bound::MakeOperation(Op::kIsNull, {bound::MakeVariable(node)})}), scopes);
    }
  }
  introduced = new_nodes;
  for (const bound::PatternRelationship& relationship : match.relationships)
    introduced.push_back(relationship.variable);
  for (const bound::PatternHyperedge& hyperedge : match.hyperedges) introduced.push_back(hyperedge.variable);
  for (const bound::Assignment& path : match.paths) {
    paths.push_back({path, scopes.Reads(*path.value)});
    introduced.push_back(path.variable);
  }
  Normalise(introduced);

  for (const ExpressionPtr& predicate : match.predicates) conditions.emplace_back(predicate, scopes);
  std::ranges::stable_sort(conditions, {}, CostClass);

  for (const bound::PatternRelationship& relationship : match.relationships) {
    Edge edge{&relationship};
    if (relationship.repetition) {
      for (const ExpressionPtr& predicate : relationship.repetition->step_predicates) {
        edge.tests.push_back({EntityKind::kRelationship, relationship.repetition->step, predicate});
        scopes.AddReads(*predicate, edge.tests_read);
      }
      std::erase(edge.tests_read, relationship.repetition->step);
      if (relationship.repetition->path) AddPassTests(*relationship.repetition->path, scopes, edge);
      if (edge.chains.empty()) AddQuantifiedTests(*this, scopes, edge);
      edge.max = relationship.repetition->max;
      LimitLength(*this, edge);
      Normalise(edge.tests_read);
    }
    edges.push_back(std::move(edge));
  }
}

}  // namespace hedgerow::plan
