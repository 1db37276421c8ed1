// Instants from maps of components, such as {year: 1984, week: 10} or {date: d, hour: 12}.
#include "base/error.h"
#include "functions/family.h"
#include "functions/temporal.h"

namespace hedgerow::functions {
namespace {

using value::kNanosPerSecond;
using value::Zone;

enum Key : std::uint8_t {
  kYear,
  kMonth,
  kDay,
  kWeek,
  kDayOfWeek,
  kQuarter,
  kDayOfQuarter,
  kOrdinalDay,
  kDate,
  kHour,
  kMinute,
  kSecond,
  kMillisecond,
  kMicrosecond,
  kNanosecond,
  kTime,
  kDateTime,
  kEpochSeconds,
  kEpochMillis,
  kTimeZone,
  kKeyCount,
};

constexpr std::array<std::string_view, kKeyCount> kKeyNames = {
    "year",       "month", "day",      "week",         "dayOfWeek",   "quarter",     "dayOfQuarter",
    "ordinalDay", "date",  "hour",     "minute",       "second",      "millisecond", "microsecond",
    "nanosecond", "time",  "datetime", "epochSeconds", "epochMillis", "timezone"};

bool Takes(ValueKind kind, Key key) {
  if (key <= kDate) return HasDate(kind);
  if (key <= kTime) return HasTime(kind);
  if (key == kDateTime) return HasDate(kind) && HasTime(kind);
  return key == kTimeZone || kind == ValueKind::kDateTime;
}

class Components {
 public:
  Components(ValueKind kind, const Map& map) : kind_(kind) {
    if (map.empty()) Fail("at least one temporal unit must be specified");
    for (const auto& [name, entry] : map) {
      const auto* known =
          std::ranges::find_if(kKeyNames, [&key = name](auto each) { return EqualsIgnoringCase(each, key); });
      if (known == kKeyNames.end()) Fail(fmt::format("there is no field '{}'", name));
      const auto key = static_cast<Key>(known - kKeyNames.begin());
      if (!Takes(kind, key)) Fail(fmt::format("it has no field '{}'", name), ErrorCode::kType);
      entries_[key] = &entry;
    }
  }

  [[nodiscard]] bool Has(Key key) const { return entries_[key] != nullptr; }
  [[nodiscard]] bool HasAny(std::initializer_list<Key> keys) const {
    return std::ranges::any_of(keys, [this](Key key) { return Has(key); });
  }
  /// Requires: Has(key).
  const Value& operator[](Key key) const { return *entries_[key]; }

  /// A null stands for the lowest value, or for year 0.
  [[nodiscard]] std::int64_t Integer(Key key, std::int64_t lowest, std::int64_t highest, std::int64_t otherwise) const {
    if (!Has(key)) return otherwise;
    if (entries_[key]->IsNull()) return std::max<std::int64_t>(lowest, 0);
    if (!entries_[key]->Is(ValueKind::kInteger)) {
      Fail(fmt::format("{} must be an INTEGER, but was {}", kKeyNames[key], KindName(entries_[key]->Kind())),
           ErrorCode::kExecutionFailed);
    }
    const std::int64_t number = entries_[key]->AsInteger();
    if (number < lowest || number > highest) {
      Fail(fmt::format("{} must be from {} to {}, but was {}", kKeyNames[key], lowest, highest, number));
    }
    return number;
  }

  /// The parts of the instant under `key`.
  [[nodiscard]] InstantParts Select(Key key) const {
    if (!IsOneOf(*entries_[key], kinds::kInstant)) Fail(fmt::format("'{}' must hold a temporal value", kKeyNames[key]));
    InstantParts parts = TakeApart(*entries_[key]);
    if ((key != kTime && !parts.date) || (key != kDate && !parts.time)) {
      Fail(fmt::format("'{}' cannot be taken from a {}", kKeyNames[key], KindName(entries_[key]->Kind())),
           ErrorCode::kType);
    }
    return parts;
  }

  void Require(Key key) const {
    if (!Has(key)) Fail(fmt::format("{} must be specified", kKeyNames[key]));
  }

  /// Fails if `smaller` is given and `larger` is not.
  void RequireFor(Key smaller, Key larger) const {
    if (Has(smaller) && !Has(larger)) {
      Fail(fmt::format("{} cannot be specified without {}", kKeyNames[smaller], kKeyNames[larger]));
    }
  }

  [[noreturn]] void Fail(std::string_view reason, ErrorCode code = ErrorCode::kArgument) const {
    Throw(code, "Cannot construct a {}: {}", KindName(kind_), reason);
  }

 private:
  ValueKind kind_;
  std::array<const Value*, kKeyCount> entries_{};
};

void CheckNoConflicts(const Components& in) {
  const std::array calendars = {in.HasAny({kMonth, kDay}), in.HasAny({kWeek, kDayOfWeek}),
                                in.HasAny({kQuarter, kDayOfQuarter}), in.Has(kOrdinalDay)};
  if (std::ranges::count(calendars, true) > 1) {
    in.Fail("give only one of month and day, week and dayOfWeek, quarter and dayOfQuarter, and ordinalDay",
            ErrorCode::kType);
  }
  const std::array sources = {in.HasAny({kDate, kTime}), in.Has(kDateTime), in.Has(kEpochSeconds),
                              in.Has(kEpochMillis)};
  if (std::ranges::count(sources, true) > 1) {
    in.Fail("give only one of date and time, datetime, epochSeconds and epochMillis");
  }
}

/// What is not selected from another value must be given from the largest unit down, without gaps.
void CheckNoGaps(ValueKind kind, const Components& in) {
  if (in.HasAny({kDateTime, kEpochSeconds, kEpochMillis})) return;
  const bool has_clock = in.HasAny({kHour, kMinute, kSecond, kMillisecond, kMicrosecond, kNanosecond, kTime});
  if (HasDate(kind) && !in.Has(kDate)) {
    in.Require(kYear);
    in.RequireFor(kDay, kMonth);
    in.RequireFor(kDayOfWeek, kWeek);
    in.RequireFor(kDayOfQuarter, kQuarter);
    if (has_clock && !in.HasAny({kDay, kDayOfWeek, kDayOfQuarter, kOrdinalDay})) in.Fail("a time needs its day");
  }
  if (has_clock && !in.Has(kTime)) {
    in.Require(kHour);
    in.RequireFor(kSecond, kMinute);
    for (const Key fraction : {kMillisecond, kMicrosecond, kNanosecond}) in.RequireFor(fraction, kSecond);
  }
}

/// Week 53 of a year that has 52 is the first of the next, as in Neo4j.
Date SetWeekFields(const Components& in, Date base, bool is_selected) {
  const value::WeekDate was = value::WeekDateFromDays(base.days);
  const std::int64_t year = in.Integer(kYear, -value::kMaxYear, value::kMaxYear, was.year);
  const std::int64_t weeks = in.Integer(kWeek, 1, 53, 1) - 1;
  const std::int64_t days = in.Integer(kDayOfWeek, 1, 7, is_selected ? was.day : 1) - 1;
  const std::optional<Date> first = value::DateInWeek(year, 1, 1);
  if (!first) in.Fail("it is out of range");
  return AddToDate(*first, 0, (weeks * 7) + days);
}

/// Sets the fields from large to small. Moving to a shorter month brings the day down to its last.
Date SetDateFields(const Components& in, const std::optional<Date>& base) {
  Date date = base.value_or(Date{});
  if (in.Has(kWeek)) return SetWeekFields(in, date, base.has_value());
  const value::CivilDate was = value::CivilFromDays(date.days);
  const int quarter = (was.month + 2) / 3;
  date = AddToDate(date, (in.Integer(kYear, -value::kMaxYear, value::kMaxYear, was.year) - was.year) * 12, 0);
  date = AddToDate(date, (in.Integer(kQuarter, 1, 4, quarter) - quarter) * 3, 0);
  date = AddToDate(date, in.Integer(kMonth, 1, 12, was.month) - was.month, 0);
  const auto [year, month, day] = value::CivilFromDays(date.days);
  const std::array<std::pair<Key, std::int64_t>, 4> days_within = {{{kDay, value::DaysInMonth(year, month)},
                                                                    {kDayOfWeek, 7},
                                                                    {kDayOfQuarter, 92},
                                                                    {kOrdinalDay, 337 + value::DaysInMonth(year, 2)}}};
  for (const auto& [key, most] : days_within) {
    if (in.Has(key))
      date = AddToDate(date, 0, in.Integer(key, 1, most, 1) - ReadInstantField(date, kKeyNames[key]).AsInteger());
  }
  return date;
}

/// Each unit below the second counts within the next larger one that is given.
std::int64_t FractionOf(const Components& in, std::int64_t otherwise) {
  constexpr std::array<std::pair<Key, std::int64_t>, 3> kUnits = {
      {{kMillisecond, 1'000'000}, {kMicrosecond, 1000}, {kNanosecond, 1}}};
  std::optional<std::int64_t> fraction;
  std::int64_t within = kNanosPerSecond;
  for (const auto& [key, size] : kUnits) {
    if (!in.Has(key)) continue;
    fraction = fraction.value_or(0) + (in.Integer(key, 0, (within / size) - 1, 0) * size);
    within = size;
  }
  return fraction.value_or(otherwise);
}

LocalTime SetTimeFields(const Components& in, LocalTime base) {
  const std::int64_t seconds = base.nanoseconds / kNanosPerSecond;
  const std::int64_t minutes =
      (in.Integer(kHour, 0, 23, seconds / 3600) * 60) + in.Integer(kMinute, 0, 59, seconds / 60 % 60);
  return {(((minutes * 60) + in.Integer(kSecond, 0, 59, seconds % 60)) * kNanosPerSecond) +
          FractionOf(in, base.nanoseconds % kNanosPerSecond)};
}

InstantParts EpochParts(const Components& in, const Zone& zone) {
  const Value& count = in[in.Has(kEpochSeconds) ? kEpochSeconds : kEpochMillis];
  if (!count.Is(ValueKind::kInteger)) in.Fail("a time since the epoch must be an INTEGER");
  const value::Int128 nanos = value::Int128{count.AsInteger()} * (in.Has(kEpochSeconds) ? kNanosPerSecond : 1'000'000);
  if (!value::IsSupportedDay(value::FloorDivide(nanos, value::kNanosPerDay))) in.Fail("it is out of range");
  const DateTime instant{static_cast<std::int64_t>(value::FloorDivide(nanos, kNanosPerSecond)),
                         static_cast<std::int32_t>(value::FloorModulo(nanos, kNanosPerSecond))};
  return TakeApart(InZone(ValueKind::kDateTime, instant, zone));
}

/// What the components take from other values.
InstantParts SelectedParts(const Components& in, const std::optional<Zone>& zone) {
  if (in.HasAny({kEpochSeconds, kEpochMillis})) return EpochParts(in, zone.value_or(Zone{}));
  if (in.Has(kDateTime)) return in.Select(kDateTime);
  InstantParts parts = in.Has(kTime) ? in.Select(kTime) : InstantParts{};
  parts.date = in.Has(kDate) ? in.Select(kDate).date : std::nullopt;
  return parts;
}

/// A time that has a zone already keeps its instant, and one that has none keeps its wall clock.
Value AssembleInZone(ValueKind kind, InstantParts parts, Zone zone, const DateTime& now) {
  if (kind == ValueKind::kTime) {
    zone = {{}, value::AtInstant(now.seconds, 0, zone).offset_seconds};
    parts.date = Date{};
    if (parts.zone) parts.zone->name.clear();
  }
  if (parts.zone) return InZone(kind, Assemble(ValueKind::kDateTime, parts).AsDateTime(), zone);
  const LocalDateTime local = Assemble(ValueKind::kLocalDateTime, parts).AsLocalDateTime();
  return Assemble(kind, TakeApart(value::AtWallClock(local, zone)));
}

}  // namespace

Value FromComponents(ValueKind kind, const Map& components, const DateTime& now) {
  const Components in(kind, components);
  if (in.Has(kTimeZone) && components.size() == 1) return InZone(kind, now, ZoneNamed(in[kTimeZone]));
  if (in.Has(kTimeZone) && !HasZone(kind)) in.Fail("it has no time zone", ErrorCode::kType);
  CheckNoConflicts(in);
  CheckNoGaps(kind, in);
  const std::optional<Zone> zone = in.Has(kTimeZone) ? std::optional(ZoneNamed(in[kTimeZone])) : std::nullopt;
  InstantParts parts = SelectedParts(in, zone);
  if (HasDate(kind)) parts.date = SetDateFields(in, parts.date);
  if (HasTime(kind)) parts.time = SetTimeFields(in, parts.time.value_or(LocalTime{}));
  return zone ? AssembleInZone(kind, parts, *zone, now) : Assemble(kind, parts);
}

}  // namespace hedgerow::functions
