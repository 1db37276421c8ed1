#pragma once

#include <cstdint>
#include <optional>

#include "hedgerow/temporal.h"

/// The proleptic Gregorian calendar, over the years that Cypher allows.
namespace hedgerow::value {

using Int128 = __int128_t;

inline constexpr std::int64_t kMaxYear = 999'999'999;
inline constexpr std::int64_t kNanosPerSecond = 1'000'000'000;
inline constexpr std::int64_t kSecondsPerDay = 86'400;
inline constexpr std::int64_t kNanosPerDay = kSecondsPerDay * kNanosPerSecond;
inline constexpr std::int64_t kSecondsPerMonth = 2'629'746;  ///< On average.

/// Division that rounds down, and its remainder. Requires: `divisor` is positive.
template <class T>
constexpr T FloorDivide(T dividend, std::int64_t divisor) {
  return (dividend / divisor) - (dividend % divisor < 0 ? 1 : 0);
}
template <class T>
constexpr std::int64_t FloorModulo(T dividend, std::int64_t divisor) {
  const auto remainder = static_cast<std::int64_t>(dividend % divisor);
  return remainder < 0 ? remainder + divisor : remainder;
}

struct CivilDate {
  std::int64_t year = 1970;
  int month = 1;
  int day = 1;
  bool operator==(const CivilDate&) const = default;
};

/// A date as ISO 8601 counts weeks: from Monday, which is 1, in the year of the week's Thursday.
struct WeekDate {
  std::int64_t year = 1970;
  int week = 1;
  int day = 1;
};

[[nodiscard]] int DaysInMonth(std::int64_t year, int month);

/// Days since 1970-01-01. Requires: `date` exists.
[[nodiscard]] std::int64_t DaysFromCivil(const CivilDate& date);
[[nodiscard]] CivilDate CivilFromDays(std::int64_t days);
[[nodiscard]] WeekDate WeekDateFromDays(std::int64_t days);

/// Whether the day lies within kMaxYear years of year 0.
[[nodiscard]] bool IsSupportedDay(Int128 days);

/// Each returns nullopt if there is no such date.
[[nodiscard]] std::optional<Date> CalendarDate(std::int64_t year, std::int64_t month, std::int64_t day);
[[nodiscard]] std::optional<Date> DateInWeek(std::int64_t year, std::int64_t week, std::int64_t day);
[[nodiscard]] std::optional<Date> DateInQuarter(std::int64_t year, std::int64_t quarter, std::int64_t day);
[[nodiscard]] std::optional<Date> DateInYear(std::int64_t year, std::int64_t day);

[[nodiscard]] constexpr LocalDateTime Combine(Date date, LocalTime time) {
  return {(date.days * kSecondsPerDay) + (time.nanoseconds / kNanosPerSecond),
          static_cast<std::int32_t>(time.nanoseconds % kNanosPerSecond)};
}
[[nodiscard]] constexpr Date DateOf(const LocalDateTime& time) { return {FloorDivide(time.seconds, kSecondsPerDay)}; }
[[nodiscard]] constexpr LocalTime TimeOf(const LocalDateTime& time) {
  return {(FloorModulo(time.seconds, kSecondsPerDay) * kNanosPerSecond) + time.nanoseconds};
}
[[nodiscard]] inline LocalDateTime WallClock(const DateTime& time) {
  return {time.seconds + time.offset_seconds, time.nanoseconds};
}

}  // namespace hedgerow::value
