#include "transfer/arrow/decimal.h"

#include <algorithm>
#include <array>
#include <charconv>
#include <cstring>
#include <ranges>
#include <span>
#include <string>

#include "base/error.h"

namespace hedgerow::transfer::arrow {
namespace {

std::string DigitsOf(std::string_view bytes) {
  const bool is_negative = (bytes.back() & 0x80) != 0;
  std::array<std::uint32_t, 8> storage{};
  std::memcpy(storage.data(), bytes.data(), bytes.size());
  std::span<std::uint32_t> limbs = std::span(storage).first(bytes.size() / 4);
  if (is_negative) {
    bool carries = true;
    for (std::uint32_t& limb : limbs) {
      limb = ~limb + (carries ? 1 : 0);
      carries &= limb == 0;
    }
  }
  std::string digits;
  do {
    std::uint64_t remainder = 0;
    for (std::uint32_t& limb : std::views::reverse(limbs)) {
      remainder = remainder << 32 | limb;
      limb = static_cast<std::uint32_t>(remainder / 10);
      remainder %= 10;
    }
    digits += static_cast<char>('0' + remainder);
    while (!limbs.empty() && limbs.back() == 0) limbs = limbs.first(limbs.size() - 1);
  } while (!limbs.empty());
  if (is_negative) digits += '-';
  std::ranges::reverse(digits);
  return digits;
}

template <class Number>
Number Parse(const std::string& text, std::string_view type) {
  Number number{};
  if (std::from_chars(text.data(), text.data() + text.size(), number).ec != std::errc())
    Throw(ErrorCode::kArgument, "{} does not fit a 64-bit {}", text, type);
  return number;
}

}  // namespace

std::int64_t DecimalAsInteger(std::string_view bytes) { return Parse<std::int64_t>(DigitsOf(bytes), "integer"); }

double DecimalAsFloat(std::string_view bytes, int scale) {
  return Parse<double>(fmt::format("{}e{}", DigitsOf(bytes), -std::int64_t{scale}), "float");
}

}  // namespace hedgerow::transfer::arrow
