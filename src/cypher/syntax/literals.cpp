#include "cypher/syntax/literals.h"

#include <fast_float/fast_float.h>

#include <charconv>
#include <cmath>

#include "functions/text.h"

namespace hedgerow::cypher {
namespace {

std::size_t OffsetIn(const Source& source, std::string_view part) {
  return static_cast<std::size_t>(part.data() - source.Text().data());
}

/// Takes `count` hexadecimal digits from the front of `rest`, or returns -1.
std::int64_t TakeHex(std::string_view& rest, std::size_t count) {
  std::uint32_t number = 0;
  if (rest.size() < count || std::from_chars(rest.data(), rest.data() + count, number, 16).ptr != rest.data() + count) {
    return -1;
  }
  rest.remove_prefix(count);
  return number;
}

/// Takes \uXXXX, a surrogate pair of those, or \UXXXXXXXX from the front of `rest`.
std::int32_t TakeUnicodeEscape(const Source& source, std::string_view& rest) {
  const std::size_t offset = OffsetIn(source, rest);
  const std::size_t digits = rest[1] == 'u' ? 4 : 8;
  rest.remove_prefix(2);
  std::int64_t code_point = TakeHex(rest, digits);
  if (code_point < 0) source.Fail(offset, "Invalid Unicode escape: expected {} hexadecimal digits", digits);
  if (code_point >= 0xD800 && code_point < 0xDC00 && rest.starts_with("\\u")) {
    rest.remove_prefix(2);
    const std::int64_t low = TakeHex(rest, 4);
    if (low >= 0xDC00 && low < 0xE000) code_point = 0x10000 + ((code_point - 0xD800) << 10) + (low - 0xDC00);
  }
  if ((code_point >= 0xD800 && code_point < 0xE000) || code_point > 0x10FFFF) {
    source.Fail(offset, "Invalid Unicode escape: it is not a character");
  }
  return static_cast<std::int32_t>(code_point);
}

bool StartsWithLongEscape(std::string_view text) {
  if (!text.starts_with("\\U")) return false;
  text.remove_prefix(2);
  return TakeHex(text, 8) >= 0;
}

}  // namespace

Value DecodeNumber(const Source& source, std::string_view lexeme, bool is_negative) {
  const std::size_t offset = OffsetIn(source, lexeme);
  const auto require = [&](bool is_valid) {
    if (!is_valid) source.Fail(offset, "Invalid input '{}': invalid literal number", lexeme);
  };
  require(!lexeme.ends_with('_') && lexeme.find("__") == std::string_view::npos);
  std::string digits(lexeme);
  std::erase(digits, '_');
  const char* last = digits.data() + digits.size();
  const char marker = digits.size() > 1 && digits[0] == '0' ? functions::LowerAscii(digits[1]) : '\0';
  const bool has_prefix = marker == 'x' || marker == 'o';
  if (!has_prefix && digits.find_first_of(".eE") != std::string::npos) {
    double number = 0;
    require(fast_float::from_chars(digits.data(), last, number).ptr == last);
    if (std::isinf(number)) source.Fail(offset, "The floating point number {} is too large", lexeme);
    return is_negative ? -number : number;
  }
  if (marker >= '0' && marker <= '9') {
    source.Fail(offset, "Invalid input '{}': an integer cannot start with 0. Octal ones start with 0o", lexeme);
  }
  const int prefixed_base = marker == 'x' ? 16 : 8;
  std::uint64_t magnitude = 0;
  const auto [end, error] =
      std::from_chars(digits.data() + (has_prefix ? 2 : 0), last, magnitude, has_prefix ? prefixed_base : 10);
  require(end == last && error != std::errc::invalid_argument);
  if (error != std::errc() || magnitude > (std::uint64_t{1} << 63) - (is_negative ? 0 : 1)) {
    source.Fail(offset, "The integer {} is too large", lexeme);
  }
  return static_cast<std::int64_t>(is_negative ? 0 - magnitude : magnitude);
}

std::string DecodeQuoted(const Source& source, std::string_view lexeme) {
  constexpr std::string_view kEscapes = "\\'\"`tbnrf";
  constexpr std::string_view kMeanings = "\\'\"`\t\b\n\r\f";
  const bool is_name = lexeme.front() == '`';
  std::string text;
  for (std::string_view rest = lexeme.substr(1, lexeme.size() - 2); !rest.empty();) {
    const bool is_escape = !is_name && rest.front() == '\\';
    if (rest.starts_with("\\u") || (is_escape && StartsWithLongEscape(rest))) {
      functions::AppendCodePoint(TakeUnicodeEscape(source, rest), text);
    } else if (is_escape && kEscapes.find(rest[1]) != std::string_view::npos) {
      text += kMeanings[kEscapes.find(rest[1])];
      rest.remove_prefix(2);
    } else {  // Any other backslash stands for itself, which regular expressions rely on.
      text += rest.front();
      rest.remove_prefix(is_name && rest.front() == '`' ? 2 : 1);
    }
  }
  return text;
}

}  // namespace hedgerow::cypher
