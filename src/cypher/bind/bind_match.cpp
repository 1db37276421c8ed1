#include <unordered_set>

#include "cypher/bind/statement_binder.h"

namespace hedgerow::cypher {
namespace {

using ast::Form;
using bound::MakeVariable;
using bound::PathChoice;
using namespace functions::kinds;

/// Planning takes time that grows faster than the pattern.
constexpr std::size_t kMaxPatternNodes = 500;

/// Appends the types of `A|B|C`. Returns false for any other label expression.
bool CollectAlternatives(const ast::Expression& labels, std::vector<const ast::Expression*>& types) {
  if (labels.form == Form::kLabel) {
    types.push_back(&labels);
    return true;
  }
  return labels.form == Form::kOr &&
         std::ranges::all_of(labels.operands, [&](const auto& each) { return CollectAlternatives(each, types); });
}

}  // namespace

bound::Match StatementBinder::BindMatch(const ast::Match& clause) {
  CheckPatternSize(clause.paths);
  bound::Match match{clause.is_optional};
  std::vector<Variable> nodes;
  NamedHyperedges named = FindNamedHyperedges(clause);
  std::vector<std::size_t> hyperedges;  // For each HYPEREDGE, its place in `match`.
  for (const ast::PathPattern& path : clause.paths) {
    if (path.selector && clause.paths.size() > 1)
      source_.Fail(path.offset, "A pattern with a selector, such as SHORTEST, must be the only one in its MATCH");
    path.hyperedge ? hyperedges.push_back(DeclareHyperedge(*path.hyperedge, match, named))
                   : DeclarePath(path, match, nodes, named);
  }
  CheckRelationshipNames(clause, named);
  std::unordered_set<Variable> seen;
  std::ranges::copy_if(nodes, std::back_inserter(match.nodes), [&](Variable node) { return seen.insert(node).second; });

  // Predicates come second, since they may mention any variable of the pattern.
  auto node = nodes.begin();
  auto relationship = match.relationships.begin();
  auto place = hyperedges.begin();
  for (const ast::PathPattern& path : clause.paths) {
    if (path.hyperedge) {
      bound::PatternHyperedge& hyperedge = match.hyperedges[*place++];
      hyperedge.repeated_name.reset();
      ConstrainHyperedge(*path.hyperedge, hyperedge, match.predicates);
      ConstrainMembers(*path.hyperedge, BindMembers(*path.hyperedge), hyperedge.variable, match.predicates);
    }
    for (const ast::Element& element : path.nodes) ConstrainNode(element, *node++, match.predicates);
    for (const ast::RelationshipPattern& pattern : path.relationships) {
      IsAmong(pattern, path, named)
          ? ConstrainHyperedge(pattern, match.hyperedges[DeclareHyperedge(pattern, match, named)], match.predicates)
          : ConstrainRelationship(pattern, *relationship++, match.predicates);
    }
    for (const ast::Expression& condition : path.conditions)
      AppendConjuncts(BindAs(condition, kBoolean), match.predicates);
    if (!path.selector || path.relationships.empty()) continue;
    match.selector = path.selector;
    match.selector->predicates.swap(match.predicates);
  }
  if (clause.where) AppendConjuncts(BindAs(*clause.where, kBoolean), match.predicates);
  return match;
}

void StatementBinder::DeclarePath(const ast::PathPattern& path, bound::Match& match, std::vector<Variable>& nodes,
                                  NamedHyperedges& hyperedges) {
  if (path.choice != PathChoice::kEvery) CheckShortestPath(path);
  std::vector<Variable> steps = {nodes.emplace_back(DeclareNode(path.nodes[0]))};
  const std::size_t first_inner_variable = types_.size();
  for (std::size_t i = 0; i < path.relationships.size(); ++i) {
    const ast::RelationshipPattern& pattern = path.relationships[i];
    if (IsAmong(pattern, path, hyperedges)) {
      bound::PatternHyperedge& hyperedge = match.hyperedges[DeclareHyperedge(pattern, match, hyperedges)];
      const Variable left = nodes.back();
      AddPlaces(left, nodes.emplace_back(DeclareNode(path.nodes[i + 1])), pattern.direction, hyperedge);
      steps.insert(steps.end(), {hyperedge.variable, nodes.back()});
      continue;
    }
    bound::PatternRelationship relationship = pattern.repeated ? DeclareQuantified(pattern, nodes.back(), match)
                                                               : DeclareRelationship(pattern, path.choice, match);
    const ast::Element& node = path.nodes[i + 1];
    const bool is_known_end = i + 1 == path.relationships.size() && node.variable &&
                              scope_->Find(node.variable->text).value_or(first_inner_variable) < first_inner_variable;
    relationship.left = nodes.back();
    relationship.right = nodes.emplace_back(
        path.selector && !is_known_end ? DeclareAfresh(node.variable, {kNode}, match.predicates) : DeclareNode(node));
    steps.push_back(relationship.variable);
    if (!relationship.repetition && (pattern.labels || relationship.admits_hyperedges))
      steps.push_back(relationship.right);
    match.relationships.push_back(std::move(relationship));
  }
  for (const ast::Name& name : path.variables) match.paths.push_back(NamePath(name, steps));
}

void StatementBinder::CheckPatternSize(std::span<const ast::PathPattern> paths) const {
  std::size_t nodes = 0;
  for (const ast::PathPattern& path : paths) {
    nodes += path.nodes.size();
    for (const ast::RelationshipPattern& part : path.relationships)
      nodes += part.repeated ? part.repeated->nodes.size() - 2 : 0;
    if (nodes > kMaxPatternNodes)
      source_.Fail(path.offset, "The pattern has more than the limit of {} nodes", kMaxPatternNodes);
  }
}

void StatementBinder::CheckRelationshipNames(const ast::Match& clause, const NamedHyperedges& hyperedges) const {
  std::unordered_set<std::string_view> names;
  for (const auto& [name, place] : hyperedges) names.insert(name);
  const auto check = [&](const ast::RelationshipPattern& relationship) {
    const std::optional<ast::Name>& name = relationship.variable;
    if (name && !names.insert(name->text).second)
      source_.Fail(name->offset, "Cannot use the same relationship variable `{}` for multiple relationships",
                   name->text);
  };
  for (const ast::PathPattern& path : clause.paths) {
    for (const ast::RelationshipPattern& relationship : path.relationships) {
      if (!IsAmong(relationship, path, hyperedges)) check(relationship);
      if (relationship.repeated) std::ranges::for_each(relationship.repeated->relationships, check);
    }
  }
}

void StatementBinder::CheckShortestPath(const ast::PathPattern& path) const {
  if (path.relationships.size() != 1)
    source_.Fail(path.offset, "A shortest path requires a pattern containing a single relationship");
  const ast::RelationshipPattern& relationship = path.relationships[0];
  if (relationship.repeated)
    source_.Fail(relationship.offset, "shortestPath() takes no quantified pattern: use SHORTEST, or -[*]-");
  if (relationship.hops && relationship.hops->min > 1) {
    source_.Fail(relationship.offset, "A shortest path does not support a minimal length different from 0 or 1");
  }
  if (relationship.variable && scope_->Find(relationship.variable->text)) {
    source_.Fail(relationship.offset, "Bound relationships are not allowed in a shortest path");
  }
}

std::optional<bound::Variable> StatementBinder::ReadAs(const std::optional<ast::Name>& name, KindSet expected) {
  const std::optional<Variable> variable = name ? Read(name->text, name->offset) : std::nullopt;
  if (variable && (types_[*variable].kinds & expected) == 0) {
    source_.Fail(name->offset, "Type mismatch: `{}` is defined with conflicting type {} (expected {})", name->text,
                 functions::KindNames(types_[*variable].kinds), functions::KindNames(expected));
  }
  return variable;
}

bound::Variable StatementBinder::DeclareNode(const ast::Element& node) {
  const std::optional<Variable> existing = ReadAs(node.variable, kNode);
  return existing ? *existing : DeclareIfNamed(node.variable, {kNode});
}

bound::Variable StatementBinder::DeclareAfresh(const std::optional<ast::Name>& name, StaticType type,
                                               std::vector<ExpressionPtr>& predicates) {
  const std::optional<Variable> existing = ReadAs(name, type.kinds);
  if (!existing) return DeclareIfNamed(name, type);
  const Variable variable = NewVariable({}, type);
  predicates.push_back(bound::MakeComparison(Comparison::kEqual, MakeVariable(variable), MakeVariable(*existing)));
  return variable;
}

bound::PatternRelationship StatementBinder::DeclareRelationship(const ast::RelationshipPattern& pattern,
                                                                PathChoice choice, bound::Match& match) {
  bound::PatternRelationship relationship{.direction = pattern.direction};
  StaticType type{kRelationship};
  if (pattern.hops || choice != PathChoice::kEvery) {
    const ast::Hops hops = pattern.hops.value_or(ast::Hops{1, 1});
    relationship.repetition = bound::Repetition{hops.min, hops.max, choice, NewVariable({}, type)};
    type = {kList, kRelationship};
  }
  relationship.admits_hyperedges = pattern.labels ? pattern.labels->form == Form::kDynamicLabel
                                                  : pattern.variable && scope_->Find(pattern.variable->text);
  relationship.variable = DeclareAfresh(pattern.variable, type, match.predicates);
  if (pattern.labels) typed_edges_.insert(relationship.variable);
  return relationship;
}

bound::Assignment StatementBinder::NamePath(const ast::Name& name, std::span<const Variable> steps) {
  std::vector<ExpressionPtr> operands;
  std::ranges::transform(steps, std::back_inserter(operands), MakeVariable);
  return {Declare(name, {kPath}), bound::MakeOperation(bound::Op::kPath, std::move(operands))};
}

void StatementBinder::ConstrainRelationship(const ast::RelationshipPattern& pattern,
                                            bound::PatternRelationship& relationship,
                                            std::vector<ExpressionPtr>& predicates) {
  if (pattern.repeated) return BindRepeatedPath(*pattern.repeated, relationship);
  auto& repetition = relationship.repetition;
  if (repetition && pattern.where)
    source_.Fail(pattern.where->offset, "WHERE is not allowed inside a variable-length relationship");
  const Variable subject = repetition ? repetition->step : relationship.variable;
  std::vector<ExpressionPtr>& constraints = repetition ? repetition->step_predicates : predicates;
  relationship.types = BindTypes(pattern, subject, constraints);
  Constrain(pattern, subject, constraints);
}

/// Returns the types that are allowed, or none if that takes predicates.
std::vector<Token> StatementBinder::BindTypes(const ast::Element& relationship, Variable variable,
                                              std::vector<ExpressionPtr>& predicates) {
  std::vector<Token> tokens;
  if (std::vector<const ast::Expression*> types;
      relationship.labels && CollectAlternatives(*relationship.labels, types)) {
    for (const ast::Expression* type : types) tokens.push_back(TokenFor(type->name, type->offset));
  } else if (relationship.labels) {
    AppendConjuncts(BindLabels(*relationship.labels, MakeVariable(variable)), predicates);
  }
  std::ranges::sort(tokens);
  tokens.erase(std::ranges::unique(tokens).begin(), tokens.end());
  return tokens;
}

void StatementBinder::ConstrainNode(const ast::Element& node, Variable variable,
                                    std::vector<ExpressionPtr>& predicates) {
  if (node.labels) AppendConjuncts(BindLabels(*node.labels, MakeVariable(variable)), predicates);
  Constrain(node, variable, predicates);
}

/// By its inline properties and WHERE.
void StatementBinder::Constrain(const ast::Element& element, Variable variable,
                                std::vector<ExpressionPtr>& predicates) {
  if (element.properties) {
    const ast::Expression& map = *element.properties;
    if (map.form != Form::kMap) {
      source_.Fail(
          map.offset,
          "Parameter maps cannot be used in MATCH patterns (use a literal map instead, such as {{id: $map.id}})");
    }
    for (std::size_t i = 0; i < map.names.size(); ++i) {
      predicates.push_back(MakePropertyTest(variable, map.names[i], BindExpression(map.operands[i])));
    }
  }
  if (element.where) AppendConjuncts(BindAs(*element.where, kBoolean), predicates);
}

bound::ExpressionPtr StatementBinder::MakePropertyTest(Variable entity, const ast::Name& key, ExpressionPtr value) {
  ExpressionPtr property = MakeTokenOperation(bound::Op::kProperty, MakeVariable(entity), key.text, key.offset);
  return bound::MakeComparison(Comparison::kEqual, std::move(property), std::move(value));
}

}  // namespace hedgerow::cypher
