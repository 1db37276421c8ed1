#pragma once

#include <vector>

#include "base/function_ref.h"
#include "plan/join_order.h"

/// A hyperedge in a pattern is a star with its members as points. Matching one point at a time lets each be tested
/// before the next multiplies the rows.
namespace hedgerow::plan {

/// Adds the match's hyperedges to its pattern. When optimizing, single hops over the types that hyperedges have
/// become stars too.
void AddStars(const bound::Match& match, const Scopes& scopes, JoinContext& context, Pattern& pattern);

/// Adds the moves that bind one more place of a star: to its hyperedge from a known node, or on from there.
void AddStarMoves(const Pattern& pattern, FunctionRef<bool(Variable)> is_bound, JoinContext& context,
                  std::vector<Move>& moves);

}  // namespace hedgerow::plan
