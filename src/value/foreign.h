#pragma once

#include "hedgerow/value.h"

/// Checks for values that were not made by Cypher, such as a client's parameters.
namespace hedgerow::value {

/// Returns a temporal value or a point as Cypher would have made it. Throws Error(kArgument) if it could not have.
[[nodiscard]] Value CheckedForRange(Value value);

}  // namespace hedgerow::value
