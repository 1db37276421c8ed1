#pragma once

#include "graph/members.h"

namespace hedgerow::functions {

/// `lists` holds what follows CONNECTING, FROM and TO. An element of those is a node, or a map as incidences() gives.
/// Throws Error(kType) or Error(kArgument) for anything else.
[[nodiscard]] graph::Members MembersFrom(const Value& lists);

}  // namespace hedgerow::functions
