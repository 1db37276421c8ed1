#include <unordered_set>

#include "cypher/bind/statement_binder.h"

namespace hedgerow::cypher {
namespace {

using ast::Form;
using bound::MakeVariable;
using bound::PathChoice;
using namespace functions::kinds;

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
  bound::Match match{clause.is_optional};
  std::vector<Variable> nodes;  // One for each node written.
  std::unordered_set<std::string_view> relationship_names;
  for (const ast::PathPattern& path : clause.paths) {
    if (path.choice != PathChoice::kEvery) CheckShortestPath(path);
    std::vector<Variable> steps = {nodes.emplace_back(DeclareNode(path.nodes[0]))};
    for (std::size_t i = 0; i < path.relationships.size(); ++i) {
      const std::optional<ast::Name>& name = path.relationships[i].variable;
      bound::PatternRelationship relationship = DeclareRelationship(path.relationships[i], path.choice, match);
      if (name && !relationship_names.insert(name->text).second) {
        source_.Fail(name->offset, "Cannot use the same relationship variable `{}` for multiple relationships",
                     name->text);
      }
      relationship.left = nodes.back();
      relationship.right = nodes.emplace_back(DeclareNode(path.nodes[i + 1]));
      steps.push_back(relationship.variable);
      match.relationships.push_back(std::move(relationship));
    }
    if (path.variable) match.paths.push_back(DeclarePath(*path.variable, steps));
  }
  std::unordered_set<Variable> seen;
  std::ranges::copy_if(nodes, std::back_inserter(match.nodes), [&](Variable node) { return seen.insert(node).second; });

  // Predicates come second, since they may mention any variable of the pattern.
  auto node = nodes.begin();
  auto relationship = match.relationships.begin();
  for (const ast::PathPattern& path : clause.paths) {
    for (const ast::Element& element : path.nodes) {
      if (element.labels) AppendConjuncts(BindLabels(*element.labels, MakeVariable(*node)), match.predicates);
      Constrain(element, *node++, match.predicates);
    }
    for (const ast::RelationshipPattern& pattern : path.relationships)
      ConstrainRelationship(pattern, *relationship++, match.predicates);
  }
  if (clause.where) AppendConjuncts(BindAs(*clause.where, kBoolean), match.predicates);
  return match;
}

void StatementBinder::CheckShortestPath(const ast::PathPattern& path) const {
  if (path.relationships.size() != 1)
    source_.Fail(path.offset, "A shortest path requires a pattern containing a single relationship");
  const ast::RelationshipPattern& relationship = path.relationships[0];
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

bound::PatternRelationship StatementBinder::DeclareRelationship(const ast::RelationshipPattern& pattern,
                                                                PathChoice choice, bound::Match& match) {
  bound::PatternRelationship relationship{.direction = pattern.direction};
  StaticType type{kRelationship};
  if (pattern.hops || choice != PathChoice::kEvery) {
    const ast::Hops hops = pattern.hops.value_or(ast::Hops{1, 1});
    relationship.repetition = bound::Repetition{hops.min, hops.max, choice, NewVariable({}, type)};
    type = {kList, kRelationship};
  }
  if (const std::optional<Variable> existing = ReadAs(pattern.variable, type.kinds)) {
    relationship.variable = NewVariable({}, type);
    match.predicates.push_back(
        bound::MakeComparison(Comparison::kEqual, MakeVariable(relationship.variable), MakeVariable(*existing)));
  } else {
    relationship.variable = DeclareIfNamed(pattern.variable, type);
  }
  return relationship;
}

bound::Assignment StatementBinder::DeclarePath(const ast::Name& name, std::span<const Variable> steps) {
  std::vector<ExpressionPtr> operands;
  std::ranges::transform(steps, std::back_inserter(operands), MakeVariable);
  return {Declare(name, {kPath}), bound::MakeOperation(bound::Op::kPath, std::move(operands))};
}

void StatementBinder::ConstrainRelationship(const ast::RelationshipPattern& pattern,
                                            bound::PatternRelationship& relationship,
                                            std::vector<ExpressionPtr>& predicates) {
  auto& repetition = relationship.repetition;
  if (repetition && pattern.where)
    source_.Fail(pattern.where->offset, "WHERE is not allowed inside a variable-length relationship");
  const Variable subject = repetition ? repetition->step : relationship.variable;
  std::vector<ExpressionPtr>& constraints = repetition ? repetition->step_predicates : predicates;
  if (std::vector<const ast::Expression*> types; pattern.labels && CollectAlternatives(*pattern.labels, types)) {
    for (const ast::Expression* type : types) {
      const Token token = TokenFor(type->name, type->offset);
      if (std::ranges::count(relationship.types, token) == 0) relationship.types.push_back(token);
    }
  } else if (pattern.labels) {
    AppendConjuncts(BindLabels(*pattern.labels, MakeVariable(subject)), constraints);
  }
  Constrain(pattern, subject, constraints);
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
