#pragma once

#include "base/function_ref.h"
#include "hedgerow/value.h"

/// Hyperedges for those who have no such type.
namespace hedgerow::value {

/// `type`, `properties`, `members`, `sources` and `targets`; and `memberProperties` if any member has some.
[[nodiscard]] Map PartsOf(const Hyperedge& hyperedge, FunctionRef<Value(NodeId)> show_node);

/// As clients get it: the parts and an `elementId`, with element ids for nodes.
[[nodiscard]] Map ToMap(const Hyperedge& hyperedge);

/// The path with each hyperedge as a relationship between the two members that it passes.
[[nodiscard]] Path WithoutHyperedges(Path path);

}  // namespace hedgerow::value
