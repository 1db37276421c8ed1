// HYPEREDGE in a pattern, and the relationship variable that is written twice to bind a further member.
#include "cypher/bind/statement_binder.h"

namespace hedgerow::cypher {
namespace {

using bound::MakeCall;
using bound::MakeConstant;
using namespace functions::kinds;

bool IsSingleHop(const ast::RelationshipPattern& pattern, const ast::PathPattern& path) {
  return pattern.variable && !pattern.hops && path.choice == bound::PathChoice::kEvery && !path.selector;
}

}  // namespace

StatementBinder::NamedHyperedges StatementBinder::FindNamedHyperedges(const ast::Match& clause) const {
  struct Mentions {
    std::size_t count = 0;
    bool has_type = false;
  };
  NamedHyperedges found;
  std::unordered_map<std::string_view, Mentions> mentions;
  for (const ast::PathPattern& path : clause.paths) {
    if (path.hyperedge && path.hyperedge->variable) found.try_emplace(path.hyperedge->variable->text);
    for (const ast::RelationshipPattern& pattern : path.relationships) {
      if (!IsSingleHop(pattern, path)) continue;
      const std::optional<Variable> earlier = scope_->Find(pattern.variable->text);
      Mentions& own = mentions[pattern.variable->text];
      own.has_type |= pattern.labels || (earlier && typed_edges_.contains(*earlier));
      if (++own.count > 1 && own.has_type) found.try_emplace(pattern.variable->text);
    }
  }
  return found;
}

bool StatementBinder::IsAmong(const ast::RelationshipPattern& pattern, const ast::PathPattern& path,
                              const NamedHyperedges& hyperedges) {
  return IsSingleHop(pattern, path) && hyperedges.contains(pattern.variable->text);
}

std::size_t StatementBinder::DeclareHyperedge(const ast::Element& element, bound::Match& match,
                                              NamedHyperedges& hyperedges) {
  std::optional<std::size_t> unnamed;
  std::optional<std::size_t>& place = element.variable ? hyperedges.at(element.variable->text) : unnamed;
  if (place) return *place;
  const Variable variable = DeclareAfresh(element.variable, {kRelationship}, match.predicates);
  typed_edges_.insert(variable);
  match.hyperedges.push_back({.variable = variable});
  if (element.variable) match.hyperedges.back().repeated_name = element.variable->text;
  return place.emplace(match.hyperedges.size() - 1);
}

/// One end may be a place that the hyperedge has already. The other is always a further one.
void StatementBinder::AddPlaces(Variable left, Variable right, Direction direction,
                                bound::PatternHyperedge& hyperedge) {
  using Place = bound::PatternHyperedge::Place;
  std::array ends = {Place{left, Roles::ToGo(direction)}, Place{right, Roles::ToGo(Reverse(direction))}};
  std::vector<Place>& places = hyperedge.places;
  if (std::ranges::count(places, left, &Place::node) == 0 && std::ranges::count(places, right, &Place::node) > 0)
    std::swap(ends[0], ends[1]);
  if (const auto known = std::ranges::find(places.rbegin(), places.rend(), ends[0].node, &Place::node);
      known != places.rend()) {
    known->roles.is_source |= ends[0].roles.is_source;
    known->roles.is_target |= ends[0].roles.is_target;
  } else {
    places.push_back(ends[0]);
  }
  places.push_back(ends[1]);
}

void StatementBinder::ConstrainHyperedge(const ast::Element& element, bound::PatternHyperedge& hyperedge,
                                         std::vector<ExpressionPtr>& predicates) {
  if (hyperedge.types.empty()) {
    hyperedge.types = BindTypes(element, hyperedge.variable, predicates);
  } else if (element.labels) {
    AppendConjuncts(BindLabels(*element.labels, bound::MakeVariable(hyperedge.variable)), predicates);
  }
  Constrain(element, hyperedge.variable, predicates);
}

/// As a test of the id, it is a way to find the hyperedge.
void StatementBinder::ConstrainMembers(const ast::HyperedgePattern& pattern, const ExpressionPtr& members,
                                       Variable hyperedge, std::vector<ExpressionPtr>& predicates) {
  if (!pattern.connecting && !pattern.from && !pattern.to) return;
  const Value type = pattern.labels && pattern.labels->form == ast::Form::kLabel ? pattern.labels->name : Value();
  predicates.push_back(MakeCall("IN", {MakeCall("id", {bound::MakeVariable(hyperedge)}),
                                       MakeCall("{ids with members}", {members, MakeConstant(type)})}));
}

bound::ExpressionPtr StatementBinder::BindMembers(const ast::HyperedgePattern& pattern) {
  std::vector<ExpressionPtr> lists;
  for (const ast::OptionalExpression* list : {&pattern.connecting, &pattern.from, &pattern.to})
    lists.push_back(*list ? BindAs(**list, kList) : MakeConstant(List()));
  return bound::MakeOperation(bound::Op::kList, std::move(lists));
}

void StatementBinder::BindNewHyperedge(const ast::HyperedgePattern& pattern, bound::Create& create,
                                       bound::Match* match) {
  if (!pattern.labels ||
      (pattern.labels->form != ast::Form::kLabel && pattern.labels->form != ast::Form::kDynamicLabel))
    source_.Fail(pattern.offset, "A new hyperedge must have exactly one type, as in HYPEREDGE h:TYPE");
  const ExpressionPtr members = BindMembers(pattern);
  bound::NewEntity& entity = create.entities.emplace_back(BindNewEntity(EntityKind::kRelationship, pattern, match));
  entity.members = members;
  typed_edges_.insert(entity.variable);
  if (match == nullptr) return;
  match->hyperedges.push_back({entity.variable, entity.labels});
  ConstrainMembers(pattern, members, entity.variable, match->predicates);
}

}  // namespace hedgerow::cypher
