// Numbers as apoc.text.format lays them out.
#include <fmt/core.h>

#include <array>
#include <charconv>
#include <cmath>

#include "functions/apoc/format.h"

namespace hedgerow::functions::apoc {
namespace {

/// A magnitude as its shortest decimal digits. Java rounds these rather than the binary value, so 0.15 gives 0.2.
class Decimal {
 public:
  explicit Decimal(double magnitude) {
    std::array<char, 32> buffer{};
    char* end = std::to_chars(buffer.begin(), buffer.end(), magnitude, std::chars_format::scientific).ptr;
    char* mark = std::find(buffer.data(), end, 'e');
    digits_.assign(buffer.data(), mark);
    std::erase(digits_, '.');
    std::from_chars(mark + (mark[1] == '+' ? 2 : 1), end, exponent_);
  }

  /// The power of ten of the first digit.
  [[nodiscard]] std::int64_t Exponent() const { return exponent_; }

  /// Keeps `count` digits, rounding half up.
  void Round(std::int64_t count) {
    if (count >= std::ssize(digits_)) return;
    const bool rounds_up = count >= 0 && digits_[static_cast<std::size_t>(count)] >= '5';
    digits_.resize(static_cast<std::size_t>(std::max<std::int64_t>(count, 0)));
    if (!rounds_up) return;
    while (digits_.ends_with('9')) digits_.pop_back();
    if (digits_.empty()) {
      digits_ = "0";
      ++exponent_;
    }
    ++digits_.back();
  }

  /// The digits for the powers of ten from `highest` down to `lowest`.
  [[nodiscard]] std::string Digits(std::int64_t highest, std::int64_t lowest) const {
    std::string text;
    for (std::int64_t i = exponent_ - highest; i <= exponent_ - lowest; ++i)
      text += i >= 0 && i < std::ssize(digits_) ? digits_[static_cast<std::size_t>(i)] : '0';
    return text;
  }

 private:
  std::string digits_;
  std::int64_t exponent_ = 0;
};

std::string Grouped(std::string digits, const Placeholder& placeholder) {
  for (std::size_t end = digits.size(); placeholder.Has(',') && end > 3; end -= 3) digits.insert(end - 3, 1, ',');
  return digits;
}

std::string Fraction(const std::string& digits, const Placeholder& placeholder) {
  return digits.empty() && !placeholder.Has('#') ? "" : '.' + digits;
}

std::string Fixed(Decimal number, std::int64_t places, const Placeholder& placeholder) {
  number.Round(number.Exponent() + 1 + places);
  return Grouped(number.Digits(std::max<std::int64_t>(number.Exponent(), 0), 0), placeholder) +
         Fraction(number.Digits(-1, -places), placeholder);
}

std::string Scientific(Decimal number, std::int64_t places, const Placeholder& placeholder) {
  number.Round(1 + places);
  const std::int64_t exponent = number.Exponent();
  return fmt::format("{}{}e{:+03}", number.Digits(exponent, exponent),
                     Fraction(number.Digits(exponent - 1, exponent - places), placeholder), exponent);
}

std::string Magnitude(Decimal number, const Placeholder& placeholder) {
  const auto precision = static_cast<std::int64_t>(placeholder.precision.value_or(6));
  if (placeholder.conversion == 'f') return Fixed(std::move(number), precision, placeholder);
  if (placeholder.conversion == 'e') return Scientific(std::move(number), precision, placeholder);
  const std::int64_t significant = std::max<std::int64_t>(precision, 1);
  number.Round(significant);
  const std::int64_t exponent = number.Exponent();
  return exponent >= -4 && exponent < significant ? Fixed(std::move(number), significant - 1 - exponent, placeholder)
                                                  : Scientific(std::move(number), significant - 1, placeholder);
}

std::string ZeroPadded(std::string_view prefix, const std::string& rest, const Placeholder& placeholder) {
  const std::size_t length = prefix.size() + rest.size();
  const std::size_t zeros = placeholder.Has('0') ? std::max(placeholder.width, length) - length : 0;
  return std::string(prefix).append(zeros, '0').append(rest);
}

std::string Signed(bool is_negative, const std::string& magnitude, const Placeholder& placeholder) {
  if (is_negative && placeholder.Has('(')) return ZeroPadded("(", magnitude + ')', placeholder);
  if (is_negative) return ZeroPadded("-", magnitude, placeholder);
  if (placeholder.Has('+')) return ZeroPadded("+", magnitude, placeholder);
  return ZeroPadded(placeholder.Has(' ') ? " " : "", magnitude, placeholder);
}

struct Spelling {
  std::string_view languages;
  char32_t zero;
  char32_t point;
  char32_t comma;
};

/// Those that differ from English, as of Java 17.
constexpr auto kSpellings = std::to_array<Spelling>({
    {"az bs ca da de el es eu fo fy gl hr ia id in is it jv kl km ku lb ln lo lu mk mo nl pt rn ro rw sg sl sr su tr "
     "vi wo",
     U'0', U',', U'.'},
    {"af be bg br cs eo et ff fi hu hy ka kk ky lt lv nb nn no os pl ru se sk sq sv tg tk tt uk uz", U'0', U',',
     U'\u00A0'},
    {"fr", U'0', U',', U'\u202F'},
    {"rm", U'0', U'.', U'\u2019'},
    {"xh", U'0', U'.', U'\u00A0'},
    {"ar sd", U'\u0660', U'\u066B', U'\u066C'},
    {"fa ks ps", U'\u06F0', U'\u066B', U'\u066C'},
    {"mr ne sa", U'\u0966', U'.', U','},
    {"as bn", U'\u09E6', U'.', U','},
    {"dz", U'\u0F20', U'.', U','},
    {"my", U'\u1040', U'.', U','},
});

const Spelling* FindSpelling(std::string_view language) {
  for (const Spelling& spelling : kSpellings) {
    for (std::size_t start = 0; start < spelling.languages.size(); start += 3) {
      if (EqualsIgnoringCase(spelling.languages.substr(start, 2), language)) return &spelling;
    }
  }
  return nullptr;
}

}  // namespace

std::string FormatInteger(std::int64_t number, const Placeholder& placeholder) {
  const auto bits = static_cast<std::uint64_t>(number);
  if (placeholder.conversion == 'o')
    return ZeroPadded(placeholder.Has('#') ? "0" : "", fmt::format("{:o}", bits), placeholder);
  if (placeholder.conversion == 'x')
    return ZeroPadded(placeholder.Has('#') ? "0x" : "", fmt::format("{:x}", bits), placeholder);
  return Signed(number < 0, Grouped(std::to_string(number < 0 ? -bits : bits), placeholder), placeholder);
}

std::string FormatReal(double number, const Placeholder& placeholder) {
  if (std::isnan(number)) return "NaN";
  if (std::isinf(number)) return Signed(number < 0, "Infinity", {.flags = placeholder.flags});
  return Signed(std::signbit(number), Magnitude(Decimal(std::abs(number)), placeholder), placeholder);
}

std::string InLanguage(std::string_view number, std::string_view language) {
  const Spelling* spelling = FindSpelling(language);
  if (spelling == nullptr) return std::string(number);
  std::string text;
  for (const unsigned char c : number) {
    char32_t spelt = c;
    if (c == '.') spelt = spelling->point;
    if (c == ',') spelt = spelling->comma;
    if (c >= '0' && c <= '9') spelt = spelling->zero + (c - U'0');
    AppendCodePoint(static_cast<std::int32_t>(spelt), text);
  }
  return text;
}

}  // namespace hedgerow::functions::apoc
