#pragma once

#include "plan/scopes.h"

namespace hedgerow::plan {

/// The pass from left to right, or from right to left.
[[nodiscard]] Chain MakeChain(const bound::RepeatedPath& path, bool is_reversed, const Scopes& scopes);

/// Its nodes and relationships.
[[nodiscard]] Variables VariablesOf(const Chain& chain);

void ForEachExpression(const Chain& chain, FunctionRef<void(const ExpressionPtr&)> visit);

}  // namespace hedgerow::plan
