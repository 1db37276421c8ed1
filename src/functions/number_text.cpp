#include "functions/number_text.h"

#include <fast_float/fast_float.h>
#include <utf8proc.h>

#include <algorithm>
#include <charconv>
#include <limits>
#include <string>

#include "functions/text.h"

namespace hedgerow::functions {
namespace {

constexpr std::string_view kDigits = "0123456789";

bool IsDigits(std::string_view text) { return text.find_first_not_of(kDigits) == std::string_view::npos; }

/// Removes a sign, and returns whether it was a minus.
bool RemoveSign(std::string_view& text) {
  const bool is_negative = text.starts_with('-');
  if (is_negative || text.starts_with('+')) text.remove_prefix(1);
  return is_negative;
}

template <class Number, class... Format>
bool ReadAll(std::string_view text, Number& number, Format... format) {
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), number, format...);
  return error == std::errc() && end == text.data() + text.size();
}

/// Unicode keeps each script's digits in a run from 0 to 9.
std::string WithAsciiDigits(std::string_view text) {
  std::string ascii;
  while (!text.empty()) {
    const auto [c, bytes] = FirstCodePoint(text);
    int place = 0;
    while (c >= 0x80 && utf8proc_category(c - place) == UTF8PROC_CATEGORY_ND) ++place;
    ascii += place > 0 ? kDigits[static_cast<std::size_t>(place - 1) % 10] : text.front();
    text.remove_prefix(bytes);
  }
  return ascii;
}

/// The digits, with a point after the first `point` of them. They do not start or end with 0.
std::optional<Value> WholePart(bool is_negative, std::string_view digits, std::int64_t point) {
  if (digits.empty() || point <= 0) return 0;
  if (point > std::numeric_limits<std::int64_t>::digits10 + 1) return std::nullopt;
  std::string whole = std::string(is_negative ? "-" : "+").append(digits);
  whole.resize(static_cast<std::size_t>(point) + 1, '0');
  std::int64_t number = 0;
  if (!ReadAll(std::string_view(whole).substr(is_negative ? 0 : 1), number)) return std::nullopt;
  using Limits = std::numeric_limits<std::int64_t>;
  if (std::ssize(digits) > point && (number == Limits::min() || number == Limits::max())) return std::nullopt;
  return number;
}

std::optional<double> ParseMagnitude(std::string_view text) {
  if (text == "NaN") return std::numeric_limits<double>::quiet_NaN();
  if (text == "Infinity") return std::numeric_limits<double>::infinity();
  if (!text.empty() && (LowerAscii(text.back()) == 'd' || LowerAscii(text.back()) == 'f')) text.remove_suffix(1);
  double number = 0;
  if (text.starts_with("0x") || text.starts_with("0X")) {
    const bool is_valid = text.find_first_of("pP") != std::string_view::npos && text[2] != '-' &&
                          ReadAll(text.substr(2), number, std::chars_format::hex);
    return is_valid ? std::optional(number) : std::nullopt;
  }
  if (text.find_first_of(".0123456789") != 0) return std::nullopt;
  const auto [end, error] = fast_float::from_chars(text.data(), text.data() + text.size(), number);
  return error == std::errc() && end == text.data() + text.size() ? std::optional(number) : std::nullopt;
}

}  // namespace

std::optional<Value> ParseInteger(std::string_view text) {
  if (std::int64_t plain = 0; ReadAll(text, plain)) return plain;
  const std::string ascii = WithAsciiDigits(text);
  text = ascii;
  const bool is_negative = RemoveSign(text);
  std::int32_t exponent = 0;
  if (const std::size_t mark = text.find_first_of("eE"); mark != std::string_view::npos) {
    std::string_view power = text.substr(mark + 1);
    const bool is_fraction = RemoveSign(power);
    if (!IsDigits(power) || !ReadAll(power, exponent)) return Value();
    if (is_fraction) exponent = -exponent;
    text = text.substr(0, mark);
  }
  const std::size_t point = std::min(text.find('.'), text.size());
  std::string digits = std::string(text).erase(point, 1);
  if (digits.empty() || !IsDigits(digits)) return Value();
  digits.erase(digits.find_last_not_of('0') + 1);
  const std::size_t zeros = std::min(digits.find_first_not_of('0'), digits.size());
  return WholePart(is_negative, std::string_view(digits).substr(zeros),
                   static_cast<std::int64_t>(point) - static_cast<std::int64_t>(zeros) + exponent);
}

std::optional<double> ParseFloat(std::string_view text) {
  const auto is_space = [](char byte) { return static_cast<unsigned char>(byte) <= ' '; };
  while (!text.empty() && is_space(text.front())) text.remove_prefix(1);
  while (!text.empty() && is_space(text.back())) text.remove_suffix(1);
  const bool is_negative = RemoveSign(text);
  const std::optional<double> magnitude = ParseMagnitude(text);
  return magnitude && is_negative ? -*magnitude : magnitude;
}

}  // namespace hedgerow::functions
