#include "base/error.h"
#include "functions/family.h"
#include "functions/temporal.h"

namespace hedgerow::functions {
namespace {

using value::kNanosPerDay;
using value::kNanosPerSecond;

/// One of the sizes is set, except in weekYear and week.
struct Unit {
  std::string_view name;
  std::int64_t years = 0;
  int months = 0;
  std::int64_t nanoseconds = 0;

  [[nodiscard]] bool IsBelowADay() const { return nanoseconds != 0 && nanoseconds < kNanosPerDay; }
};

constexpr auto kUnits = std::to_array<Unit>({
    {.name = "millennium", .years = 1000},
    {.name = "century", .years = 100},
    {.name = "decade", .years = 10},
    {.name = "year", .years = 1},
    {.name = "weekYear"},
    {.name = "quarter", .months = 3},
    {.name = "month", .months = 1},
    {.name = "week"},
    {.name = "day", .nanoseconds = kNanosPerDay},
    {.name = "hour", .nanoseconds = 3600 * kNanosPerSecond},
    {.name = "minute", .nanoseconds = 60 * kNanosPerSecond},
    {.name = "second", .nanoseconds = kNanosPerSecond},
    {.name = "millisecond", .nanoseconds = 1'000'000},
    {.name = "microsecond", .nanoseconds = 1000},
});

const Unit& UnitNamed(std::string_view name) {
  const auto* unit = std::ranges::find(kUnits, name, &Unit::name);
  if (unit != kUnits.end()) return *unit;
  std::string names;
  for (const Unit& each : kUnits) names.append(names.empty() ? "" : ", ").append(each.name);
  Throw(ErrorCode::kExecutionFailed, "Cannot truncate to '{}': the units are {}", name, names);
}

/// Years before 0 go towards it, as in Neo4j.
Date TruncateDate(Date date, const Unit& unit) {
  const auto [year, month, day] = value::CivilFromDays(date.days);
  if (unit.nanoseconds != 0) return date;
  if (unit.years != 0) return {value::DaysFromCivil({year - (year % unit.years), 1, 1})};
  if (unit.months != 0) return {value::DaysFromCivil({year, month - ((month - 1) % unit.months), 1})};
  const value::WeekDate week = value::WeekDateFromDays(date.days);
  return AddToDate(date, 0, 1 - week.day - (unit.name == "weekYear" ? (week.week - 1) * 7 : 0));
}

Map::iterator FindComponent(Map& components, std::string_view key) {
  return std::ranges::find_if(components, [&](const auto& entry) { return EqualsIgnoringCase(entry.first, key); });
}

/// The units of a second are set together, so the one that was kept must be among them.
void KeepFraction(const Unit& unit, LocalTime time, Map& components) {
  const auto has = [&](std::string_view key) { return FindComponent(components, key) != components.end(); };
  const std::int64_t fraction = time.nanoseconds % kNanosPerSecond;
  if (unit.name == "millisecond" && (has("microsecond") || has("nanosecond"))) {
    components.emplace("millisecond", fraction / 1'000'000);
  } else if (unit.name == "microsecond" && has("nanosecond")) {
    components.emplace("microsecond", fraction / 1000);
  }
}

}  // namespace

Value Truncate(ValueKind kind, std::string_view unit_name, const Value& instant, Map components, const DateTime& now) {
  const Unit& unit = UnitNamed(unit_name);
  InstantParts parts = TakeApart(instant);
  const bool fits = HasDate(kind) ? parts.date && (!unit.IsBelowADay() || (HasTime(kind) && parts.time))
                                  : parts.time && unit.nanoseconds != 0;
  if (!fits) {
    Throw(ErrorCode::kType, "Cannot truncate a {} to the {} as a {}", KindName(instant.Kind()), unit.name,
          KindName(kind));
  }
  if (parts.date) parts.date = TruncateDate(*parts.date, unit);
  const std::int64_t clock = parts.time.value_or(LocalTime{}).nanoseconds;
  parts.time = LocalTime{unit.IsBelowADay() ? clock - (clock % unit.nanoseconds) : 0};
  KeepFraction(unit, *parts.time, components);

  // Another zone replaces the old one and leaves the wall clock as it is.
  if (const auto zone = FindComponent(components, "timezone"); zone != components.end() && HasZone(kind)) {
    const value::Zone named = ZoneNamed(zone->second);
    const DateTime there = HasDate(kind)
                               ? value::AtWallClock(Assemble(ValueKind::kLocalDateTime, parts).AsLocalDateTime(), named)
                               : value::AtInstant(now.seconds, 0, named);
    parts.zone = value::Zone{there.zone, there.offset_seconds};
    if (HasDate(kind)) parts = TakeApart(there);
    components.erase(zone);
  }
  Value truncated = Assemble(kind, parts);
  if (components.empty()) return truncated;
  components[std::string(HasDate(kind) ? "date" : "") + (HasTime(kind) ? "time" : "")] = std::move(truncated);
  return FromComponents(kind, components, now);
}

}  // namespace hedgerow::functions
