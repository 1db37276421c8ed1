#pragma once

#include <cstdint>
#include <cstdlib>
#include <iterator>
#include <limits>
#include <random>
#include <string>
#include <string_view>

#include "hedgerow/value.h"

namespace hedgerow::test {

/// Whether HEDGEROW_LONG_TESTS is 1.
inline bool IsLongRun() {
  const char* setting = std::getenv("HEDGEROW_LONG_TESTS");
  return setting != nullptr && std::string_view(setting) == "1";
}

/// How many seeds a randomised test runs: `quick`, or many more in a long run.
inline int Rounds(int quick) { return IsLongRun() ? 20 * quick : quick; }

/// Seeded choices that are the same with every standard library.
class Random {
 public:
  explicit Random(std::uint64_t seed) : engine_(seed) {}

  std::uint64_t Word() { return engine_(); }
  std::size_t Below(std::size_t end) { return Word() % end; }
  bool OneIn(std::size_t count) { return Below(count) == 0; }
  template <class Range>
  const auto& Pick(const Range& choices) {
    return choices[Below(std::size(choices))];
  }

  /// A storable value of any kind but null. They are few, so that equal and equivalent ones meet often.
  Value Property(int depth = 2) {
    if (depth == 0 || !OneIn(4)) return Pick(Scalars());
    List list;
    Map map;
    const bool is_list = depth < 2 || OneIn(2);
    for (std::size_t left = Below(3); left > 0; --left) {
      list.push_back(Property(depth - 1));
      map.emplace(std::string(Below(3), 'k'), list.back());
    }
    return is_list ? Value(list) : Value(map);
  }

  static const List& Scalars() {
    using Integer = std::numeric_limits<std::int64_t>;
    using Float = std::numeric_limits<double>;
    // clang-format off
    static const List kScalars = {
        true, false,
        0, 1, -1, 300, Integer::max(), Integer::max() - 1, Integer::min(), Integer::min() + 1, (1LL << 53) + 1,
        0.0, -0.0, 1.0, 0.1, -1.5, 0x1p53, 0x1p63, -0x1p63, Float::quiet_NaN(), Float::infinity(), -Float::infinity(),
        "", "a", "ab", std::string("a\0", 2), std::string("a\0b", 3), "é", "longer than fits inside a value",
        Bytes{}, Bytes{std::byte{0}, std::byte{0xFF}},
        Date{-1}, Date{20000}, LocalTime{0}, LocalTime{5}, Time{0, 0}, Time{1'000'000'000, 1}, Time{7, -3600},
        LocalDateTime{-1, 5}, LocalDateTime{0, 0}, DateTime{9, 1, 3600, "Europe/Oslo"}, DateTime{9, 1, 3600, ""},
        DateTime{9, 1, 0, ""}, DateTime{-9, 2, 0, ""}, Duration{1, 0, 0, 0}, Duration{0, 1, 0, 0},
        Duration{0, 0, 86400, 0}, Duration{0, 0, -1, 999},
        Point{7203, 0.0, 2, {}}, Point{7203, -0.0, 2, {}}, Point{9157, 0, 2, 0.0}};
    // clang-format on
    return kScalars;
  }

 private:
  std::mt19937_64 engine_;
};

}  // namespace hedgerow::test
