#pragma once

#include <cstdint>
#include <span>

#include "base/comparison.h"
#include "graph/group.h"

namespace hedgerow::exec {

/// Clears the bit of each entity for which `key <comparison> operand` is not true. Bit 0 of `mask` is slot `first`,
/// a multiple of 64. Numbers are tested by SIMD at their stored width, or settled by the column's bounds; only the
/// slots that patches or the delta override are looked at one by one. Returns whether a kernel ran.
bool KeepMatching(const graph::Group& group, Token key, Comparison comparison, const Value& operand, Slot first,
                  std::span<std::uint64_t> mask);

}  // namespace hedgerow::exec
