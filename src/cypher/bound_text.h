#pragma once

#include <span>
#include <string>

#include "cypher/bound_expression.h"

namespace hedgerow::cypher {

/// Short Cypher-like text, for plans. A variable without a name is anon_N, and a subquery's body is left out.
[[nodiscard]] std::string Describe(const bound::Expression& expression, std::span<const std::string> variable_names,
                                   std::span<const std::string> parameter_names);

}  // namespace hedgerow::cypher
