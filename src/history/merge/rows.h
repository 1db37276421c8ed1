#pragma once

#include "base/function_ref.h"
#include "graph/entity.h"

namespace hedgerow::history {

/// Stands, in a base that is merged from several, for a value on which they disagree. No side can have it, so the
/// sides conflict unless they have settled on the same.
[[nodiscard]] Value Unsettled();

/// Gives the value of a property that both sides have changed, differently.
using SettleValue = FunctionRef<Value(Token key, const Value& base, const Value& ours, const Value& theirs)>;

/// Merges each label, property and endpoint by itself. Requires: both sides exist. The base need not.
[[nodiscard]] graph::EntityRow MergeRows(const graph::EntityView& base, const graph::EntityView& ours,
                                         const graph::EntityView& theirs, SettleValue settle);

}  // namespace hedgerow::history
