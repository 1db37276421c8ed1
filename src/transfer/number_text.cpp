#include "transfer/number_text.h"

#include <fast_float/fast_float.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <limits>
#include <string>

#include "transfer/ascii.h"

namespace hedgerow::transfer {
namespace {

std::string_view TakeDigits(std::string_view& text) {
  std::size_t length = 0;
  while (length < text.size() && IsDigit(text[length])) ++length;
  const std::string_view digits = text.substr(0, length);
  text.remove_prefix(digits.size());
  return digits;
}

/// Whether the digits have no fraction once the exponent is applied. A double would round a tiny one away.
bool IsWhole(std::string_view whole, std::string_view fraction, std::int64_t exponent) {
  while (fraction.ends_with('0')) fraction.remove_suffix(1);
  if (!fraction.empty()) return exponent >= std::ssize(fraction);
  for (; exponent < 0 && whole.ends_with('0'); ++exponent) whole.remove_suffix(1);
  return exponent >= 0 || whole.empty();
}

std::optional<Number> ParseUngrouped(std::string_view text, bool negative, char point) {
  std::string_view rest = text;
  const std::string_view whole = TakeDigits(rest);
  const bool written_as_integer = rest.empty();
  const std::string_view fraction = Consume(rest, {&point, 1}) ? TakeDigits(rest) : "";
  if ((whole.empty() && fraction.empty()) || (!rest.empty() && ToLower(rest.front()) != 'e')) return std::nullopt;

  Number number{.written_as_integer = written_as_integer};
  const fast_float::parse_options format(fast_float::chars_format::general, point);
  const auto [end, error] =
      fast_float::from_chars_advanced(text.data(), text.data() + text.size(), number.real, format);
  // fast_float reads 1e400 as infinity without an error.
  if (error != std::errc() || end != text.data() + text.size() || std::isinf(number.real)) return std::nullopt;

  std::int64_t exponent = 0;
  if (!rest.empty() && !ParseShortInteger(rest.substr(rest[1] == '+' ? 2 : 1), exponent)) return std::nullopt;
  std::uint64_t magnitude = 0;
  bool is_integer = IsWhole(whole, fraction, exponent);
  if (is_integer && exponent == 0 && !whole.empty()) {
    is_integer = std::from_chars(whole.data(), whole.data() + whole.size(), magnitude).ec == std::errc() &&
                 magnitude <= (std::uint64_t{1} << 63) - (negative ? 0 : 1);
  } else if (is_integer) {
    is_integer = number.real < 0x1p53;
    if (is_integer) magnitude = static_cast<std::uint64_t>(number.real);
  }
  if (is_integer) number.integer = static_cast<std::int64_t>(negative ? 0 - magnitude : magnitude);
  if (negative) number.real = -number.real;
  return number;
}

/// Requires one to three digits and then groups of three, all after the same separator.
std::optional<Number> ParseGrouped(std::string_view text, bool negative, char point) {
  const std::string_view first = TakeDigits(text);
  if (first.empty() || first.size() > 3 || first.front() == '0') return std::nullopt;
  for (const std::string_view separator : {point == '.' ? "," : ".", "'", "\u00A0", "\u202F"}) {
    if (!text.starts_with(separator)) continue;
    std::string digits(first);
    while (Consume(text, separator)) {
      const std::string_view group = TakeDigits(text);
      if (group.size() != 3) return std::nullopt;
      digits += group;
    }
    if (!text.empty() && text.front() != point) return std::nullopt;
    return ParseUngrouped(digits.append(text), negative, point);
  }
  return std::nullopt;
}

}  // namespace

std::optional<Number> ParseNumber(std::string_view text, DecimalMark mark) {
  using Limits = std::numeric_limits<double>;
  const bool negative = Consume(text, "-") || Consume(text, "\u2212");
  if (!negative) Consume(text, "+");
  if (text.empty()) return std::nullopt;
  if (IsLetter(text.front())) {
    if (SameWord(text, "nan")) return Number{Limits::quiet_NaN()};
    if (IsAnyWord(text, {"inf", "infinity"})) return Number{negative ? -Limits::infinity() : Limits::infinity()};
    return std::nullopt;
  }
  const char point = mark == DecimalMark::kPoint ? '.' : ',';
  const std::optional<Number> number = ParseUngrouped(text, negative, point);
  return number ? number : ParseGrouped(text, negative, point);
}

}  // namespace hedgerow::transfer
