#include "base/amounts.h"

#include <algorithm>
#include <array>
#include <cctype>
#include <charconv>
#include <cmath>
#include <span>

#include "base/error.h"

namespace hedgerow {
namespace {

struct Unit {
  std::string_view name;
  double size;
};

constexpr auto kBytes = std::to_array<Unit>({{"", 1},
                                             {"b", 1},
                                             {"k", 0x1p10},
                                             {"kb", 0x1p10},
                                             {"kib", 0x1p10},
                                             {"m", 0x1p20},
                                             {"mb", 0x1p20},
                                             {"mib", 0x1p20},
                                             {"g", 0x1p30},
                                             {"gb", 0x1p30},
                                             {"gib", 0x1p30},
                                             {"t", 0x1p40},
                                             {"tb", 0x1p40},
                                             {"tib", 0x1p40}});
constexpr auto kMilliseconds =
    std::to_array<Unit>({{"ms", 1}, {"", 1e3}, {"s", 1e3}, {"m", 60e3}, {"min", 60e3}, {"h", 3600e3}, {"d", 86400e3}});

/// Reads a number and a unit, rounding up. Amounts above `most` are no limit in practice, and become `most`.
std::uint64_t ParseAmount(std::string_view text, std::span<const Unit> units, double most, std::string_view expected) {
  double number = 0;
  const auto [rest, error] = std::from_chars(text.begin(), text.end(), number, std::chars_format::fixed);
  std::string name;
  for (const unsigned char letter : std::string_view(rest, text.end())) {
    if (letter != ' ' || !name.empty()) name += static_cast<char>(std::tolower(letter));
  }
  const auto unit = std::ranges::find(units, name, &Unit::name);
  if (error != std::errc() || !std::isfinite(number) || number < 0 || unit == units.end()) {
    Throw(ErrorCode::kArgument, "`{}` is not {}", text, expected);
  }
  return static_cast<std::uint64_t>(std::min(std::ceil(number * unit->size), most));
}

}  // namespace

std::size_t ParseSize(std::string_view text) { return ParseAmount(text, kBytes, 0x1p60, "a size, such as 512MB"); }

std::chrono::milliseconds ParseTimeSpan(std::string_view text) {
  return std::chrono::milliseconds(ParseAmount(text, kMilliseconds, 1e12, "a time, such as 30s"));
}

}  // namespace hedgerow
