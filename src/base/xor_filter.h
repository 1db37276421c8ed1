#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "base/bytes.h"

/// A fixed set of keys in ten bits each, which takes one other key in 256 for a member (Graf and Lemire, 2020).
/// docs/edge-index.md has the format.
namespace hedgerow {

/// Keys may repeat, or be none. The same set gives the same bytes.
[[nodiscard]] std::string BuildXorFilter(std::vector<std::uint64_t> keys);

/// Safe on any bytes: a malformed filter says yes.
[[nodiscard]] bool XorFilterMayContain(ByteSpan filter, std::uint64_t key);

}  // namespace hedgerow
