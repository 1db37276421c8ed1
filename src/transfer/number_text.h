#pragma once

#include <charconv>
#include <cstdint>
#include <optional>
#include <string_view>

#include "transfer/table.h"

namespace hedgerow::transfer {

/// The common case, fast: an optional minus and up to 18 digits.
[[nodiscard]] inline bool ParseShortInteger(std::string_view text, std::int64_t& number) {
  const bool negative = !text.empty() && text.front() == '-';
  if (negative) text.remove_prefix(1);
  if (text.empty() || text.size() > 18) return false;
  std::int64_t magnitude = 0;
  for (const char c : text) {
    const auto digit = static_cast<unsigned char>(c - '0');
    if (digit > 9) return false;
    magnitude = (magnitude * 10) + digit;
  }
  number = negative ? -magnitude : magnitude;
  return true;
}

/// The integer, if `text` is how it is usually written: with no plus, leading zero or separator.
[[nodiscard]] inline std::optional<std::int64_t> ParsePlainInteger(std::string_view text) {
  if (text.size() > 1 && (text[0] == '0' || (text[0] == '-' && text[1] == '0'))) return std::nullopt;
  std::int64_t number = 0;
  if (ParseShortInteger(text, number)) return number;
  const auto [end, error] = std::from_chars(text.begin(), text.end(), number);
  return error == std::errc() && end == text.end() ? std::optional(number) : std::nullopt;
}

struct Number {
  double real = 0;
  /// Set if the number is exactly a 64-bit integer, however it is written: 12, 12.0 or 1.2E+1.
  std::optional<std::int64_t> integer;
  bool written_as_integer = false;
};

/// Reads a sign, digits, a fraction after `mark` and an exponent; or NaN or Infinity. Thousands may be set apart by
/// the other mark, an apostrophe or a no-break space. A number too large for a double is not one.
[[nodiscard]] std::optional<Number> ParseNumber(std::string_view text, DecimalMark mark);

}  // namespace hedgerow::transfer
