#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>

namespace hedgerow::functions {

struct CodePoint {
  std::int32_t value;
  std::size_t bytes;
};

/// A byte that is not valid UTF-8 reads as a U+FFFD of one byte. Requires: `text` is not empty.
[[nodiscard]] CodePoint FirstCodePoint(std::string_view text);
void AppendCodePoint(std::int32_t code_point, std::string& out);

/// As trim() has it.
[[nodiscard]] std::string_view WithoutWhiteSpace(std::string_view text);

[[nodiscard]] constexpr bool StartsCodePoint(char byte) { return (static_cast<unsigned char>(byte) & 0xC0) != 0x80; }

[[nodiscard]] inline std::size_t CountCodePoints(std::string_view text) {
  return static_cast<std::size_t>(std::ranges::count_if(text, StartsCodePoint));
}

[[nodiscard]] constexpr char LowerAscii(char c) { return c >= 'A' && c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c; }
[[nodiscard]] constexpr char UpperAscii(char c) { return c >= 'a' && c <= 'z' ? static_cast<char>(c - 'a' + 'A') : c; }

/// Compares ASCII letters without regard to case.
[[nodiscard]] constexpr bool EqualsIgnoringCase(std::string_view left, std::string_view right) {
  return std::ranges::equal(left, right, {}, LowerAscii, LowerAscii);
}

}  // namespace hedgerow::functions
