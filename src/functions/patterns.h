#pragma once

#include <span>

#include "hedgerow/value.h"

namespace hedgerow::functions {

/// The labels or types that `$(names)` stands for. Throws Error unless it is a valid name, or a list of them.
[[nodiscard]] std::span<const Value> DynamicNames(const Value& names);

}  // namespace hedgerow::functions
