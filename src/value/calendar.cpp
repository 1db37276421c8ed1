#include "value/calendar.h"

#include <absl/time/civil_time.h>

namespace hedgerow::value {
namespace {

constexpr absl::CivilDay kEpoch(1970, 1, 1);

bool IsSupportedYear(std::int64_t year) { return year >= -kMaxYear && year <= kMaxYear; }

int DayOfWeek(std::int64_t days) { return static_cast<int>(FloorModulo(days + 3, 7)) + 1; }

/// The `day`th day of the `months` months from `first_month` on.
std::optional<Date> DateInMonths(std::int64_t year, std::int64_t first_month, int months, std::int64_t day) {
  if (!IsSupportedYear(year)) return std::nullopt;
  const absl::CivilDay first(year, first_month, 1);
  if (day < 1 || day > absl::CivilDay(year, first_month + months, 1) - first) return std::nullopt;
  return Date{(first - kEpoch) + day - 1};
}

}  // namespace

int DaysInMonth(std::int64_t year, int month) { return (absl::CivilDay(year, month + 1, 1) - 1).day(); }

std::int64_t DaysFromCivil(const CivilDate& date) { return absl::CivilDay(date.year, date.month, date.day) - kEpoch; }

CivilDate CivilFromDays(std::int64_t days) {
  const absl::CivilDay day = kEpoch + days;
  return {day.year(), day.month(), day.day()};
}

WeekDate WeekDateFromDays(std::int64_t days) {
  const std::int64_t thursday = days - DayOfWeek(days) + 4;
  const std::int64_t year = CivilFromDays(thursday).year;
  return {year, static_cast<int>((thursday - DaysFromCivil({year, 1, 1})) / 7) + 1, DayOfWeek(days)};
}

bool IsSupportedDay(Int128 days) {
  constexpr std::int64_t kFirst = absl::CivilDay(-kMaxYear, 1, 1) - kEpoch;
  constexpr std::int64_t kLast = absl::CivilDay(kMaxYear, 12, 31) - kEpoch;
  return days >= kFirst && days <= kLast;
}

std::optional<Date> CalendarDate(std::int64_t year, std::int64_t month, std::int64_t day) {
  if (month < 1 || month > 12) return std::nullopt;
  return DateInMonths(year, month, 1, day);
}

std::optional<Date> DateInWeek(std::int64_t year, std::int64_t week, std::int64_t day) {
  if (!IsSupportedYear(year) || week < 1 || week > 53 || day < 1 || day > 7) return std::nullopt;
  const std::int64_t in_first_week = DaysFromCivil({year, 1, 4});
  const std::int64_t days = in_first_week - DayOfWeek(in_first_week) + ((week - 1) * 7) + day;
  if (WeekDateFromDays(days).year != year || !IsSupportedDay(days)) return std::nullopt;
  return Date{days};
}

std::optional<Date> DateInQuarter(std::int64_t year, std::int64_t quarter, std::int64_t day) {
  if (quarter < 1 || quarter > 4) return std::nullopt;
  return DateInMonths(year, (quarter * 3) - 2, 3, day);
}

std::optional<Date> DateInYear(std::int64_t year, std::int64_t day) { return DateInMonths(year, 1, 12, day); }

}  // namespace hedgerow::value
