#include "plan/chain.h"

#include <algorithm>

namespace hedgerow::plan {
namespace {

void AddTest(const ExpressionPtr& test, const Variables& reads, Chain& chain) {
  const auto is_read = [&](const Chain::Link& link) {
    return Contains(reads, link.relationship) || Contains(reads, *link.node);
  };
  const auto last = std::find_if(chain.links.rbegin(), chain.links.rend(), is_read);
  if (last == chain.links.rend()) return chain.first_tests.push_back(test);
  const auto before = std::next(last);
  const bool is_distant =
      before != chain.links.rend() && (Contains(reads, before->relationship) || Contains(reads, *chain.first) ||
                                       std::any_of(std::next(before), chain.links.rend(), is_read));
  (is_distant ? last->distant_tests : last->tests).push_back(test);
}

}  // namespace

Chain MakeChain(const bound::RepeatedPath& path, bool is_reversed, const Scopes& scopes) {
  Chain chain{is_reversed ? path.nodes.back() : path.nodes.front()};
  for (std::size_t i = 0; i < path.hops.size(); ++i) {
    const bound::RepeatedPath::Hop& hop = path.hops[i];
    chain.links.push_back({hop.types, is_reversed ? Reverse(hop.direction) : hop.direction, hop.relationship,
                           path.nodes[is_reversed ? i : i + 1]});
  }
  if (is_reversed) std::ranges::reverse(chain.links);
  for (const ExpressionPtr& predicate : path.predicates) AddTest(predicate, scopes.Reads(*predicate), chain);
  return chain;
}

Variables VariablesOf(const Chain& chain) {
  Variables variables;
  if (chain.first) variables.push_back(*chain.first);
  for (const Chain::Link& link : chain.links) {
    variables.push_back(link.relationship);
    if (link.node) variables.push_back(*link.node);
  }
  Normalise(variables);
  return variables;
}

void ForEachExpression(const Chain& chain, FunctionRef<void(const ExpressionPtr&)> visit) {
  std::ranges::for_each(chain.first_tests, visit);
  for (const Chain::Link& link : chain.links) {
    std::ranges::for_each(link.tests, visit);
    std::ranges::for_each(link.distant_tests, visit);
  }
}

}  // namespace hedgerow::plan
