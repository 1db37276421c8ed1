#include "functions/temporal.h"

#include "base/error.h"
#include "functions/family.h"
#include "value/duration.h"
#include "value/temporal_text.h"

namespace hedgerow::functions {
namespace {

using value::FloorDivide;
using value::FloorModulo;
using value::Int128;
using value::kNanosPerDay;
using value::kNanosPerSecond;
using value::kSecondsPerDay;

using Field = std::pair<std::string_view, Value>;

std::optional<Value> Pick(std::string_view key, std::initializer_list<Field> fields) {
  for (const auto& [name, field] : fields) {
    if (EqualsIgnoringCase(name, key)) return field;
  }
  return std::nullopt;
}

std::optional<Value> DateField(Date date, std::string_view key) {
  const auto [year, month, day] = value::CivilFromDays(date.days);
  if (auto field = Pick(key, {{"year", year}, {"month", month}, {"day", day}})) return field;
  const value::WeekDate week = value::WeekDateFromDays(date.days);
  const int quarter = (month + 2) / 3;
  const std::int64_t day_of_quarter = date.days - value::DaysFromCivil({year, (quarter * 3) - 2, 1}) + 1;
  return Pick(key, {{"quarter", quarter},
                    {"dayOfQuarter", day_of_quarter},
                    {"quarterDay", day_of_quarter},
                    {"week", week.week},
                    {"weekYear", week.year},
                    {"dayOfWeek", week.day},
                    {"weekDay", week.day},
                    {"ordinalDay", date.days - value::DaysFromCivil({year, 1, 1}) + 1}});
}

std::optional<Value> TimeField(LocalTime time, std::string_view key) {
  const std::int64_t seconds = time.nanoseconds / kNanosPerSecond;
  const std::int64_t nanos = time.nanoseconds % kNanosPerSecond;
  return Pick(key, {{"hour", seconds / 3600},
                    {"minute", seconds / 60 % 60},
                    {"second", seconds % 60},
                    {"millisecond", nanos / 1'000'000},
                    {"microsecond", nanos / 1000},
                    {"nanosecond", nanos}});
}

std::optional<Value> ZoneField(const value::Zone& zone, std::string_view key) {
  const std::string offset = value::FormatOffset(zone.offset_seconds);
  return Pick(key, {{"timezone", zone.name.empty() ? offset : zone.name},
                    {"offset", offset},
                    {"offsetMinutes", zone.offset_seconds / 60},
                    {"offsetSeconds", zone.offset_seconds}});
}

[[noreturn]] void ThrowOutOfRange() { Throw(ErrorCode::kArithmetic, "The temporal result is out of range"); }

std::int64_t Narrow(Int128 number) {
  if (number != static_cast<std::int64_t>(number)) ThrowOutOfRange();
  return static_cast<std::int64_t>(number);
}

Duration Checked(const std::optional<Duration>& duration) {
  if (!duration) Throw(ErrorCode::kArgument, "The resulting duration is out of range");
  return *duration;
}

LocalDateTime AddCalendarPart(const LocalDateTime& time, const Duration& duration) {
  return value::Combine(AddToDate(value::DateOf(time), duration.months, duration.days), value::TimeOf(time));
}

LocalDateTime AddClockPart(const LocalDateTime& time, const Duration& duration) {
  const Int128 nanos = (Int128{time.seconds} * kNanosPerSecond) + time.nanoseconds + value::ClockNanoseconds(duration);
  if (!value::IsSupportedDay(FloorDivide(nanos, kNanosPerDay))) ThrowOutOfRange();
  return {Narrow(FloorDivide(nanos, kNanosPerSecond)), static_cast<std::int32_t>(FloorModulo(nanos, kNanosPerSecond))};
}

/// Months and days move the wall clock, and the rest moves the instant.
DateTime AddToDateTime(const DateTime& time, const Duration& duration) {
  const value::Zone zone{time.zone, time.offset_seconds};
  const DateTime moved =
      value::AtWallClock(AddCalendarPart(value::WallClock(time), duration), zone, time.offset_seconds);
  const LocalDateTime end = AddClockPart(value::WallClock(moved), duration);
  return value::AtInstant(end.seconds - moved.offset_seconds, end.nanoseconds, zone);
}

template <class Scale>
Duration ScaleDuration(const Duration& duration, Scale scale) {
  return Checked(value::FractionalDuration{
      scale(static_cast<double>(duration.months)), scale(static_cast<double>(duration.days)),
      scale(static_cast<double>(duration.seconds)), scale(static_cast<double>(duration.nanoseconds))}
                     .Resolve());
}

}  // namespace

InstantParts TakeApart(const Value& instant) {
  switch (instant.Kind()) {
    case ValueKind::kDate:
      return {.date = instant.AsDate()};
    case ValueKind::kLocalTime:
      return {.time = instant.AsLocalTime()};
    case ValueKind::kTime:
      return {.time = LocalTime{instant.AsTime().nanoseconds},
              .zone = value::Zone{{}, instant.AsTime().offset_seconds}};
    case ValueKind::kLocalDateTime:
      return {value::DateOf(instant.AsLocalDateTime()), value::TimeOf(instant.AsLocalDateTime())};
    case ValueKind::kDateTime: {
      const DateTime& time = instant.AsDateTime();
      const LocalDateTime local = value::WallClock(time);
      return {value::DateOf(local), value::TimeOf(local), value::Zone{time.zone, time.offset_seconds}};
    }
    default:
      Throw(ErrorCode::kType, "Type mismatch: expected a date or a time but was {}", KindName(instant.Kind()));
  }
}

Value Assemble(ValueKind kind, const InstantParts& parts) {
  if (HasDate(kind) ? !parts.date : !parts.time) {
    Throw(ErrorCode::kType, "Cannot construct a {} from a value without a {}", KindName(kind),
          HasDate(kind) ? "date" : "time");
  }
  const Date date = parts.date.value_or(Date{});
  const LocalTime time = parts.time.value_or(LocalTime{});
  const value::Zone zone = parts.zone.value_or(value::Zone{});
  switch (kind) {
    case ValueKind::kDate:
      return date;
    case ValueKind::kLocalTime:
      return time;
    case ValueKind::kTime:
      return Time{time.nanoseconds, zone.offset_seconds};
    case ValueKind::kLocalDateTime:
      return value::Combine(date, time);
    default:
      return value::AtWallClock(value::Combine(date, time), zone, zone.offset_seconds);
  }
}

value::Zone ZoneNamed(const Value& name) {
  if (!name.Is(ValueKind::kString)) {
    Throw(ErrorCode::kExecutionFailed, "A time zone must be a STRING, but was {}", KindName(name.Kind()));
  }
  std::optional<value::Zone> zone = value::ParseZone(name.AsString());
  if (!zone)
    Throw(ErrorCode::kSyntax, "Unknown time zone {}: give a name such as 'Europe/Oslo', or an offset such as '+01:00'",
          name.ToString());
  return std::move(*zone);
}

Value InZone(ValueKind kind, const DateTime& instant, const value::Zone& zone) {
  const DateTime seen = value::AtInstant(instant.seconds, instant.nanoseconds, zone);
  if (!value::IsSupportedDay(value::DateOf(value::WallClock(seen)).days)) ThrowOutOfRange();
  return Assemble(kind, TakeApart(seen));
}

Value ReadInstantField(const Value& instant, std::string_view key) {
  const InstantParts parts = TakeApart(instant);
  std::optional<Value> field;
  if (parts.date) field = DateField(*parts.date, key);
  if (!field && parts.time) field = TimeField(*parts.time, key);
  if (!field && parts.zone) field = ZoneField(*parts.zone, key);
  if (field) return *field;
  if (instant.Is(ValueKind::kDateTime)) {
    const DateTime& time = instant.AsDateTime();
    const Int128 millis = (Int128{time.seconds} * 1000) + (time.nanoseconds / 1'000'000);
    if (EqualsIgnoringCase(key, "epochMillis")) return Narrow(millis);
    if (EqualsIgnoringCase(key, "epochSeconds")) return Narrow(millis / 1000);  // Towards 1970, as in Neo4j.
  }
  Throw(ErrorCode::kType, "A {} has no field '{}'", KindName(instant.Kind()), key);
}

Value ReadDurationField(const Duration& duration, std::string_view key) {
  const auto [months, days, seconds, nanos] = duration;
  const Int128 all_nanos = value::ClockNanoseconds(duration);
  const std::initializer_list<std::pair<std::string_view, Int128>> fields = {
      {"years", months / 12},
      {"quarters", months / 3},
      {"months", months},
      {"quartersOfYear", months % 12 / 3},
      {"monthsOfQuarter", months % 3},
      {"monthsOfYear", months % 12},
      {"weeks", days / 7},
      {"days", days},
      {"daysOfWeek", days % 7},
      {"hours", seconds / 3600},
      {"minutes", seconds / 60},
      {"seconds", seconds},
      {"milliseconds", FloorDivide(all_nanos, 1'000'000)},
      {"microseconds", FloorDivide(all_nanos, 1000)},
      {"nanoseconds", all_nanos},
      {"minutesOfHour", seconds / 60 % 60},
      {"secondsOfMinute", seconds % 60},
      {"millisecondsOfSecond", nanos / 1'000'000},
      {"microsecondsOfSecond", nanos / 1000},
      {"nanosecondsOfSecond", nanos}};
  for (const auto& [name, field] : fields) {
    if (EqualsIgnoringCase(name, key)) return Narrow(field);
  }
  Throw(ErrorCode::kType, "A DURATION has no field '{}'", key);
}

Date AddToDate(Date date, std::int64_t months, Int128 days) {
  const value::CivilDate civil = value::CivilFromDays(date.days);
  const Int128 month_number = (Int128{civil.year} * 12) + civil.month - 1 + months;
  const auto year = static_cast<std::int64_t>(FloorDivide(month_number, 12));
  const int month = static_cast<int>(FloorModulo(month_number, 12)) + 1;
  const auto moved = value::CalendarDate(year, month, std::min(civil.day, value::DaysInMonth(year, month)));
  if (!moved || !value::IsSupportedDay(moved->days + days)) ThrowOutOfRange();
  return {static_cast<std::int64_t>(moved->days + days)};
}

Value AddDuration(const Value& augend, const Duration& duration) {
  const Int128 clock = value::ClockNanoseconds(duration);
  switch (augend.Kind()) {
    case ValueKind::kDate:
      return AddToDate(augend.AsDate(), duration.months, Int128{duration.days} + (duration.seconds / kSecondsPerDay));
    case ValueKind::kLocalTime:
      return LocalTime{FloorModulo(augend.AsLocalTime().nanoseconds + clock, kNanosPerDay)};
    case ValueKind::kTime:
      return Time{FloorModulo(augend.AsTime().nanoseconds + clock, kNanosPerDay), augend.AsTime().offset_seconds};
    case ValueKind::kLocalDateTime:
      return AddClockPart(AddCalendarPart(augend.AsLocalDateTime(), duration), duration);
    case ValueKind::kDateTime:
      return AddToDateTime(augend.AsDateTime(), duration);
    default: {
      const Duration& other = augend.AsDuration();
      return Checked(value::MakeDuration(Int128{other.months} + duration.months, Int128{other.days} + duration.days,
                                         value::ClockNanoseconds(other) + clock));
    }
  }
}

Duration MultiplyDuration(const Duration& duration, const Value& factor) {
  if (!factor.Is(ValueKind::kInteger)) {
    return ScaleDuration(duration, [&](double part) { return part * factor.AsFloat(); });
  }
  const Int128 times = factor.AsInteger();
  const Int128 nanos = (Int128{Narrow(duration.seconds * times)} * kNanosPerSecond) + (duration.nanoseconds * times);
  return Checked(value::MakeDuration(duration.months * times, duration.days * times, nanos));
}

Duration DivideDuration(const Duration& duration, const Value& divisor) {
  if (divisor.AsFloat() == 0) {
    Throw(divisor.Is(ValueKind::kInteger) ? ErrorCode::kArithmetic : ErrorCode::kArgument, "/ by zero");
  }
  return ScaleDuration(duration, [&](double part) { return part / divisor.AsFloat(); });
}

}  // namespace hedgerow::functions
