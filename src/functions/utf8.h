#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>

/// Text by code point. A byte that is not valid UTF-8 reads as U+FFFD.
namespace hedgerow::functions {

struct CodePoint {
  std::int32_t value;
  std::size_t bytes;
};

/// Requires: `text` is not empty.
[[nodiscard]] CodePoint FirstCodePoint(std::string_view text);
void AppendCodePoint(std::int32_t code_point, std::string& out);

[[nodiscard]] constexpr bool StartsCodePoint(char byte) { return (static_cast<unsigned char>(byte) & 0xC0) != 0x80; }

[[nodiscard]] inline std::size_t CountCodePoints(std::string_view text) {
  return static_cast<std::size_t>(std::ranges::count_if(text, StartsCodePoint));
}

}  // namespace hedgerow::functions
