#pragma once

#include <cstdint>
#include <string_view>

/// Arrow's decimals: little-endian two's complement integers of 4, 8, 16 or 32 bytes, with a scale.
namespace hedgerow::transfer::arrow {

/// Throws Error(kArgument) if it does not fit.
[[nodiscard]] std::int64_t DecimalAsInteger(std::string_view bytes);

/// The nearest double. Throws Error(kArgument) beyond their range.
[[nodiscard]] double DecimalAsFloat(std::string_view bytes, int scale);

}  // namespace hedgerow::transfer::arrow
