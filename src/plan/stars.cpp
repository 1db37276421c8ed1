#include "plan/stars.h"

#include <algorithm>

#include "base/error.h"

namespace hedgerow::plan {
namespace {

using Star = Pattern::Star;

constexpr double kMinFurtherMembers = 0.5;

ExpressionPtr TypeTest(const Star& star, const graph::TokenTable& tokens) {
  std::vector<ExpressionPtr> tests;
  for (const Token type : star.types) {
    tests.push_back(std::make_shared<const bound::Expression>(
        bound::Expression{.op = bound::Op::kHasLabel,
                          .token = type,
                          .names = {std::string(type != kNoToken ? tokens.Name(type) : "<unknown>")},
                          .operands = {bound::MakeVariable(star.variable)}}));
  }
  return tests.size() == 1 ? tests.front() : bound::MakeOperation(bound::Op::kOr, std::move(tests));
}

void AddStar(bound::PatternHyperedge hyperedge, const Scopes& scopes, JoinContext& context, Pattern& pattern) {
  Star star{std::move(hyperedge), static_cast<Variable>(context.program.variable_count)};
  for (std::size_t i = 0; i < star.places.size(); ++i)
    pattern.introduced.push_back(static_cast<Variable>(context.program.variable_count++));
  const auto add_condition = [&](ExpressionPtr test) {
    star.conditions.push_back(pattern.conditions.size());
    pattern.conditions.emplace_back(std::move(test), scopes);
  };
  add_condition(bound::MakeCall("{is hyperedge}", {bound::MakeVariable(star.variable)}));
  if (!star.types.empty()) add_condition(TypeTest(star, context.snapshot.Tokens()));
  pattern.stars.push_back(std::move(star));
}

void RelyOnHyperedges(const std::vector<Token>& types, JoinContext& context) {
  std::ranges::copy(types, std::back_inserter(context.program.hyperedge_types));
}

Incidence IncidenceAt(const Star& star, std::size_t place) {
  return {star.variable, star.types, star.places[place].node, star.first_position + static_cast<Variable>(place),
          star.places[place].roles};
}

}  // namespace

void AddStars(const bound::Match& match, const Scopes& scopes, JoinContext& context, Pattern& pattern) {
  const auto has_relationships = [&](Token type) { return HasRelationships(context.snapshot, type); };
  for (const bound::PatternHyperedge& hyperedge : match.hyperedges) {
    if (hyperedge.repeated_name && std::ranges::any_of(hyperedge.types, has_relationships)) {
      Throw(ErrorCode::kSyntax, "Cannot use the same relationship variable `{}` for multiple relationships",
            *hyperedge.repeated_name);
    }
    if (hyperedge.repeated_name) RelyOnHyperedges(hyperedge.types, context);
    AddStar(hyperedge, scopes, context, pattern);
  }
  if (!context.optimizes || context.is_for_writing) return;
  const auto has_hyperedges = [&](Token type) { return context.snapshot.Estimates().Hyperedges(type) > 0; };
  std::erase_if(pattern.edges, [&](const Pattern::Edge& edge) {
    const bound::PatternRelationship& hop = *edge.source;
    if (edge.Repeats() || hop.types.empty() || !std::ranges::all_of(hop.types, has_hyperedges)) return false;
    RelyOnHyperedges(hop.types, context);
    AddStar({hop.variable,
             hop.types,
             {{hop.left, Roles::ToGo(hop.direction)}, {hop.right, Roles::ToGo(Reverse(hop.direction))}}},
            scopes, context, pattern);
    return true;
  });
}

void AddStarMoves(const Pattern& pattern, FunctionRef<bool(Variable)> is_bound, JoinContext& context,
                  std::vector<Move>& moves) {
  for (std::size_t number = 0; number < pattern.stars.size(); ++number) {
    const Star& star = pattern.stars[number];
    std::vector<Variable> taken;
    std::vector<Incidence> open;
    for (std::size_t place = 0; place < star.places.size(); ++place) {
      Incidence incidence = IncidenceAt(star, place);
      is_bound(incidence.position) ? taken.push_back(incidence.position) : open.push_back(std::move(incidence));
    }
    const double further =
        std::max(context.estimator.MeanSize(star.types) - static_cast<double>(taken.size()), kMinFurtherMembers);
    for (const Incidence& incidence : open) {
      const bool is_known = is_bound(incidence.member);
      const double population = context.populations.at(incidence.member);
      if (is_bound(star.variable)) {
        const double rows = is_known ? std::clamp(further / population, kMinClosingSelectivity, 1.0) : further;
        moves.push_back({{BindMember{incidence, taken, is_known}}, rows, 1 + rows});
      } else if (is_known) {
        // Each hyperedge that it finds will be read out of order.
        const double rows = context.estimator.Members(star.types) / population;
        moves.push_back({{ExpandHyperedges{incidence}}, rows, kListReadCost * (1 + rows), {}, star.conditions, number});
      }
    }
  }
}

}  // namespace hedgerow::plan
