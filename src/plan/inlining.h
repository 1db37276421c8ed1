#pragma once

#include <span>
#include <vector>

#include "plan/scopes.h"

/// Seeing through the names that projections give to expressions.
namespace hedgerow::plan {

/// Replaces each assigned variable by what it stands for, where that is small and gives the same value again.
[[nodiscard]] ExpressionPtr Inline(const ExpressionPtr& expression, std::span<const bound::Assignment> assignments);

/// The predicates of the filters that lead `clauses`, with only projections among them, in terms of what came before.
/// Those that cannot be put so are left out.
[[nodiscard]] std::vector<ExpressionPtr> LeadingPredicates(std::span<const bound::Clause> clauses,
                                                           const Scopes& scopes);

}  // namespace hedgerow::plan
