#pragma once

#include <cstdint>

namespace hedgerow {

/// The version of the stored formats, which docs/formats.md describes. Every file carries it.
inline constexpr std::uint32_t kFormatVersion = 1;

}  // namespace hedgerow
