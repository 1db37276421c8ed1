#pragma once

#include "plan/join_order.h"

namespace hedgerow::plan {

/// As OrderJoins(), for a MATCH with a selector such as SHORTEST 3.
[[nodiscard]] std::vector<Step> PlanSelection(const bound::Match& match, const Scopes& scopes, double rows,
                                              JoinContext& context);

}  // namespace hedgerow::plan
