#pragma once

#include "plan/access_paths.h"

namespace hedgerow::plan {

/// The best seek through a vector, full-text, point or interval index, if one applies.
[[nodiscard]] std::optional<AccessPath> FindSearch(const AccessRequest& request, const graph::Snapshot& snapshot,
                                                   Estimator& estimator);

}  // namespace hedgerow::plan
