// Quantified path patterns. One binds the list of its relationships; the lists that its variables name follow from
// that.
#include <unordered_set>

#include "cypher/bind/statement_binder.h"

namespace hedgerow::cypher {
namespace {

using bound::MakeCall;
using bound::MakeConstant;
using bound::MakeVariable;
using namespace functions::kinds;

/// Any type, unless every hop names some.
std::vector<Token> TypesOf(const bound::RepeatedPath& path) {
  std::vector<Token> types;
  for (const bound::RepeatedPath::Hop& hop : path.hops) {
    if (hop.types.empty()) return {};
    types.insert(types.end(), hop.types.begin(), hop.types.end());
  }
  std::ranges::sort(types);
  types.erase(std::ranges::unique(types).begin(), types.end());
  return types;
}

}  // namespace

bound::PatternRelationship StatementBinder::DeclareQuantified(const ast::RelationshipPattern& pattern, Variable left,
                                                              bound::Match& match) {
  const ast::PathPattern& repeated = *pattern.repeated;
  const std::size_t hops = repeated.relationships.size();
  const StaticType relationship_list{kList, kRelationship};
  bound::PatternRelationship relationship{
      .variable = hops == 1 ? DeclareIfNamed(repeated.relationships[0].variable, relationship_list)
                            : NewVariable({}, relationship_list),
      .direction = repeated.relationships[0].direction,
      .repetition =
          bound::Repetition{pattern.hops->min, pattern.hops->max, bound::PathChoice::kEvery, NewVariable({}, {})}};

  const ExpressionPtr relationships = MakeVariable(relationship.variable);
  const ExpressionPtr nodes =
      MakeCall("nodes", {bound::MakeOperation(bound::Op::kPath, {MakeVariable(left), relationships})});
  const auto every_pass = [&](const ExpressionPtr& list, std::size_t position) {
    return MakeCall("{each pass}", {list, MakeConstant(position), MakeConstant(hops)});
  };
  std::unordered_set<std::string_view> node_names;
  for (std::size_t i = 0; i <= hops; ++i) {
    const std::optional<ast::Name>& node = repeated.nodes[i].variable;
    if (node && node_names.insert(node->text).second)
      match.paths.push_back({Declare(*node, {kList, kNode}), every_pass(nodes, i)});
    if (i < hops && hops > 1 && repeated.relationships[i].variable)
      match.paths.push_back(
          {Declare(*repeated.relationships[i].variable, relationship_list), every_pass(relationships, i)});
  }
  return relationship;
}

/// Inside the pattern, its names stand for the elements of one pass.
void StatementBinder::BindRepeatedPath(const ast::PathPattern& repeated, bound::PatternRelationship& relationship) {
  bound::RepeatedPath& path = relationship.repetition->path.emplace();
  const Scope* outside = scope_;
  Scope own;
  {
    const ScopedValue in_own(scope_, &own);
    for (const ast::Element& node : repeated.nodes)
      path.nodes.push_back(DeclareAfresh(node.variable, {kNode}, path.predicates));
    for (const ast::RelationshipPattern& hop : repeated.relationships)
      path.hops.push_back({DeclareIfNamed(hop.variable, {kRelationship}), hop.direction});
  }
  Scope inside(outside);
  inside.AddAll(own);
  const ScopedValue in_scope(scope_, &inside);
  for (std::size_t i = 0; i < path.nodes.size(); ++i) ConstrainNode(repeated.nodes[i], path.nodes[i], path.predicates);
  for (std::size_t i = 0; i < path.hops.size(); ++i) {
    path.hops[i].types = BindTypes(repeated.relationships[i], path.hops[i].relationship, path.predicates);
    Constrain(repeated.relationships[i], path.hops[i].relationship, path.predicates);
  }
  for (const ast::Expression& condition : repeated.conditions)
    AppendConjuncts(BindAs(condition, kBoolean), path.predicates);
  relationship.types = TypesOf(path);
}

}  // namespace hedgerow::cypher
