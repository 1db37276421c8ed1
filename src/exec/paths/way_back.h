#pragma once

#include <cstdint>

#include "exec/paths/stepper.h"

namespace hedgerow::exec {

/// Whether a trail of 1 to `max` steps leads from `start` to itself. It costs up to two breadth-first searches.
[[nodiscard]] bool HasWayBack(Stepper& stepper, EntityId start, std::uint32_t max, RunContext& context);

}  // namespace hedgerow::exec
