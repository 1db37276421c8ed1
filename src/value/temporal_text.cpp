#include "value/temporal_text.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cstdlib>
#include <span>

#include "base/error.h"
#include "value/calendar.h"
#include "value/duration.h"
#include "value/text_scanner.h"
#include "value/zone_database.h"

namespace hedgerow::value {
namespace {

constexpr std::int64_t kNanosPerMinute = 60 * kNanosPerSecond;
constexpr std::int64_t kNanosPerHour = 60 * kNanosPerMinute;
constexpr std::int64_t kMaxOffsetSeconds = std::int64_t{18} * 3600;

std::optional<Date> ScanWithinYear(Scanner& in, std::int64_t year) {
  const bool has_dashes = in.Accept('-');
  const auto day = [&](std::size_t digits) {
    const bool is_given = has_dashes ? in.Accept('-') : in.DigitsAhead() > 0;
    return is_given ? in.Number(has_dashes ? 1 : digits, digits) : 1;
  };
  if (in.AtExactly('W') && in.Accept('W')) {
    const std::int64_t week = in.Number(1, 2);
    const std::int64_t day_of_week = in.Accept('-') || in.DigitsAhead() > 0 ? in.Number(1, 1) : 1;
    const bool lacks_week = week == 53 && !DateInWeek(year, week, 1);
    in.RequirePossible(!lacks_week, "the year has only 52 weeks");
    return DateInWeek(year, lacks_week ? 1 : week, day_of_week);
  }
  if (in.AtExactly('Q') && in.Accept('Q')) {
    const std::int64_t quarter = in.Number(1, 1);
    const std::int64_t day_of_quarter = day(2);
    const bool lacks_day = day_of_quarter > 90 && day_of_quarter <= 92 && !DateInQuarter(year, quarter, day_of_quarter);
    in.RequirePossible(!lacks_day, "the quarter has fewer days");
    return DateInQuarter(year, quarter, lacks_day ? 1 : day_of_quarter);
  }
  if (in.DigitsAhead() == 3) return DateInYear(year, in.Number(3, 3));
  if (!has_dashes && in.DigitsAhead() == 0) return DateInYear(year, 1);
  const bool is_short = in.DigitsAhead() == 1;
  const std::int64_t month = in.Number(has_dashes ? 1 : 2, 2);
  in.Require(!is_short || in.At('-'));  // 2015-1 might be meant as a day of the year.
  return CalendarDate(year, month, day(2));
}

Date ScanDate(Scanner& in) {
  const bool is_signed = in.At('+') || in.At('-');
  const int sign = in.Sign();
  const std::optional<Date> date = ScanWithinYear(in, sign * (is_signed ? in.Number(1, 9) : in.Number(4, 4)));
  in.Require(date.has_value());
  return date.value_or(Date{});
}

/// Hours, then minutes, seconds and a fraction as far as they are given, in nanoseconds.
std::int64_t ScanClock(Scanner& in) {
  const std::int64_t hour = in.Number(1, 2);
  const bool has_colons = in.At(':');
  const auto has_field = [&] { return has_colons ? in.Accept(':') : in.DigitsAhead() > 0; };
  const auto field = [&] {
    const std::int64_t number = in.Number(has_colons ? 1 : 2, 2);
    in.Require(number < 60);
    return number;
  };
  in.Require(hour < 24);
  std::int64_t nanoseconds = hour * kNanosPerHour;
  if (!has_field()) return nanoseconds;
  nanoseconds += field() * kNanosPerMinute;
  if (!has_field()) return nanoseconds;
  nanoseconds += field() * kNanosPerSecond;
  return nanoseconds + in.Fraction();
}

std::optional<std::int32_t> ScanOffset(Scanner& in) {
  if (in.Accept('Z')) return 0;
  if (!in.At('+') && !in.At('-')) return std::nullopt;
  const int sign = in.Sign();
  const std::int64_t hours = in.Number(2, 2);
  const auto field = [&] { return in.Accept(':') || in.DigitsAhead() > 0 ? in.Number(2, 2) : 0; };
  const std::int64_t minutes = field();
  const std::int64_t seconds = field();
  const std::int64_t offset = (hours * 3600) + (minutes * 60) + seconds;
  in.RequirePossible(minutes < 60 && seconds < 60 && offset <= kMaxOffsetSeconds, "an offset is from -18:00 to +18:00");
  return static_cast<std::int32_t>(sign * offset);
}

LocalTime ScanLocalTime(Scanner& in) {
  in.Accept('T');
  return {ScanClock(in)};
}

Time ScanTime(Scanner& in) {
  const Time time{ScanLocalTime(in).nanoseconds, ScanOffset(in).value_or(0)};
  if (in.Accept('[')) {
    in.Require(!in.Until(']').empty());
    in.RequirePossible(false, "a named zone needs a date; give an offset");
  }
  return time;
}

LocalDateTime ScanLocalDateTime(Scanner& in) {
  const Date date = ScanDate(in);
  return Combine(date, {in.Accept('T') ? ScanClock(in) : 0});
}

DateTime ScanDateTime(Scanner& in) {
  const Date date = ScanDate(in);
  if (!in.Accept('T')) return AtWallClock(Combine(date, {}), {});
  const LocalDateTime local = Combine(date, {ScanClock(in)});
  const std::optional<std::int32_t> offset = ScanOffset(in);
  const std::optional<Zone> zone = in.Accept('[') ? ParseZone(in.Until(']')) : Zone{{}, offset.value_or(0)};
  in.Require(zone.has_value());
  DateTime time = AtWallClock(local, zone.value_or(Zone{}), offset);
  in.RequirePossible(!offset || *offset == time.offset_seconds, "the zone has another offset at that time");
  return time;
}

/// A duration as it is read: the whole amounts, and apart from them the one that has a fraction.
struct Amounts {
  Int128 months = 0;
  Int128 days = 0;
  Int128 nanoseconds = 0;
  std::optional<FractionalDuration> inexact;
};

struct DurationUnit {
  char letter;
  int months;
  int days;
  int seconds;
};

/// Reads amounts, each followed by the letter of one of `units`, in their order.
void ScanAmounts(Scanner& in, std::span<const DurationUnit> units, Amounts& sum) {
  auto unit = units.begin();
  do {
    in.Require(!sum.inexact);
    const int sign = in.Sign();
    const Int128 whole = in.Digits(1, 19);
    const bool has_fraction = in.At('.') || in.At(',');
    const Int128 billionths = sign * ((whole * kNanosPerSecond) + in.Fraction());
    while (unit != units.end() && !in.Accept(unit->letter)) ++unit;
    in.Require(unit != units.end());
    if (unit == units.end()) return;
    if (has_fraction && unit->seconds != 1) {
      const double amount = static_cast<double>(billionths) / kNanosPerSecond;
      sum.inexact = {amount * unit->months, amount * unit->days, amount * unit->seconds};
    } else {
      sum.months += sign * whole * unit->months;
      sum.days += sign * whole * unit->days;
      sum.nanoseconds += billionths * unit->seconds;
    }
    ++unit;
  } while (in.HasMore() && !in.At('T'));
}

Amounts ScanAmountsWithUnits(Scanner& in) {
  static constexpr std::array<DurationUnit, 4> kDateUnits = {
      {{'Y', 12, 0, 0}, {'M', 1, 0, 0}, {'W', 0, 7, 0}, {'D', 0, 1, 0}}};
  static constexpr std::array<DurationUnit, 3> kTimeUnits = {{{'H', 0, 0, 3600}, {'M', 0, 0, 60}, {'S', 0, 0, 1}}};
  Amounts sum;
  if (!in.At('T')) ScanAmounts(in, kDateUnits, sum);
  if (in.Accept('T')) ScanAmounts(in, kTimeUnits, sum);
  return sum;
}

Amounts ScanDateLikeAmounts(Scanner& in) {
  const auto field = [&](std::int64_t most) {
    const std::int64_t number = in.Number(2, 2);
    in.RequirePossible(number <= most, "a field is too large for this form");
    return Int128{number};
  };
  Amounts sum;
  if (!in.At('T')) {
    sum.months = Int128{in.Number(4, 4)} * 12;
    const bool has_dashes = in.Accept('-');
    sum.months += field(12);
    in.Require(in.Accept('-') == has_dashes);
    sum.days = field(31);
  }
  if (in.Accept('T')) {
    sum.nanoseconds = field(24) * kNanosPerHour;
    const bool has_colons = in.Accept(':');
    if (has_colons || in.HasMore()) sum.nanoseconds += field(60) * kNanosPerMinute;
    if (has_colons ? in.Accept(':') : in.HasMore()) {
      sum.nanoseconds += field(60) * kNanosPerSecond;
      sum.nanoseconds += in.Fraction();
    }
  }
  return sum;
}

Duration ScanDuration(Scanner& in) {
  const int sign = in.Sign();
  in.Require(in.Accept('P'));
  const Scanner start = in;
  Amounts sum = ScanAmountsWithUnits(in);
  if (!in.IsWellFormed()) {
    in = start;
    sum = ScanDateLikeAmounts(in);
  }
  std::optional<Duration> total = sum.inexact.value_or(FractionalDuration{}).Resolve();
  if (total) {
    total = MakeDuration(sign * (sum.months + total->months), sign * (sum.days + total->days),
                         sign * (sum.nanoseconds + ClockNanoseconds(*total)));
  }
  in.RequirePossible(total.has_value(), "it is too long");
  return total.value_or(Duration{});
}

Value ScanTemporal(ValueKind kind, Scanner& in) {
  switch (kind) {
    case ValueKind::kDate:
      return ScanDate(in);
    case ValueKind::kLocalTime:
      return ScanLocalTime(in);
    case ValueKind::kTime:
      return ScanTime(in);
    case ValueKind::kLocalDateTime:
      return ScanLocalDateTime(in);
    case ValueKind::kDateTime:
      return ScanDateTime(in);
    default:
      return ScanDuration(in);
  }
}

template <class T>
std::optional<T> ParseAll(std::string_view text, T (*scan)(Scanner&)) {
  Scanner in(text);
  return in.Finish(scan(in));
}

std::optional<std::int32_t> ParseOffset(std::string_view text) {
  return ParseAll(text, ScanOffset).value_or(std::nullopt);
}

std::string FormatFraction(std::int64_t nanoseconds) {
  if (nanoseconds == 0) return {};
  std::string text = fmt::format(".{:09}", nanoseconds);
  text.erase(text.find_last_not_of('0') + 1);
  return text;
}

}  // namespace

std::optional<Date> ParseDate(std::string_view text) { return ParseAll(text, ScanDate); }
std::optional<LocalTime> ParseLocalTime(std::string_view text) { return ParseAll(text, ScanLocalTime); }
std::optional<Time> ParseTime(std::string_view text) { return ParseAll(text, ScanTime); }
std::optional<LocalDateTime> ParseLocalDateTime(std::string_view text) { return ParseAll(text, ScanLocalDateTime); }
std::optional<DateTime> ParseDateTime(std::string_view text) { return ParseAll(text, ScanDateTime); }
std::optional<Duration> ParseDuration(std::string_view text) { return ParseAll(text, ScanDuration); }

std::optional<Zone> ParseZone(std::string_view text) {
  if (const auto offset = ParseOffset(text)) return Zone{{}, *offset};
  if (std::optional<std::string> name = FindZoneName(text)) return Zone{std::move(*name)};
  for (const std::string_view prefix : {"UTC", "GMT", "UT"}) {
    if (!text.starts_with(prefix)) continue;
    const std::optional<std::int32_t> offset = text == prefix ? 0 : ParseOffset(text.substr(prefix.size()));
    if (offset) return Zone{std::string(prefix) + (*offset != 0 ? FormatOffset(*offset) : ""), *offset};
  }
  return std::nullopt;
}

Value ParseTemporal(ValueKind kind, std::string_view text) {
  Scanner in(text);
  Value result = ScanTemporal(kind, in);
  if (!in.IsWellFormed()) Throw(ErrorCode::kSyntax, "Text cannot be parsed to a {}: '{}'", KindName(kind), text);
  if (!in.Flaw().empty()) Throw(ErrorCode::kArgument, "'{}' is no {}: {}", text, KindName(kind), in.Flaw());
  return result;
}

std::string Format(Date date) {
  const auto [year, month, day] = CivilFromDays(date.days);
  if (year < 0 || year > 9999) return fmt::format("{:+05}-{:02}-{:02}", year, month, day);
  return fmt::format("{:04}-{:02}-{:02}", year, month, day);
}

std::string Format(LocalTime time) {
  const std::int64_t seconds = time.nanoseconds / kNanosPerSecond;
  return fmt::format("{:02}:{:02}:{:02}{}", seconds / 3600, seconds / 60 % 60, seconds % 60,
                     FormatFraction(time.nanoseconds % kNanosPerSecond));
}

std::string Format(const Time& time) { return Format(LocalTime{time.nanoseconds}) + FormatOffset(time.offset_seconds); }

std::string Format(const LocalDateTime& time) { return Format(DateOf(time)) + 'T' + Format(TimeOf(time)); }

std::string Format(const DateTime& time) {
  const std::string text = Format(WallClock(time)) + FormatOffset(time.offset_seconds);
  return time.zone.empty() ? text : fmt::format("{}[{}]", text, time.zone);
}

std::string Format(const Duration& duration) {
  if (duration == Duration{}) return "PT0S";
  std::string text = "P";
  const auto append = [&](Int128 amount, char unit) {
    if (amount != 0) text += fmt::format("{}{}", static_cast<std::int64_t>(amount), unit);
  };
  append(duration.months / 12, 'Y');
  append(duration.months % 12, 'M');
  append(duration.days, 'D');
  const Int128 clock = ClockNanoseconds(duration);
  if (clock != 0) text += 'T';
  append(clock / kNanosPerHour, 'H');
  append(clock % kNanosPerHour / kNanosPerMinute, 'M');
  if (const std::int64_t rest = std::abs(static_cast<std::int64_t>(clock % kNanosPerMinute)); rest != 0) {
    text +=
        fmt::format("{}{}{}S", clock < 0 ? "-" : "", rest / kNanosPerSecond, FormatFraction(rest % kNanosPerSecond));
  }
  return text;
}

std::string FormatOffset(std::int32_t seconds) {
  if (seconds == 0) return "Z";
  const std::int32_t size = std::abs(seconds);
  const std::string text = fmt::format("{}{:02}:{:02}", seconds < 0 ? '-' : '+', size / 3600, size / 60 % 60);
  return size % 60 == 0 ? text : fmt::format("{}:{:02}", text, size % 60);
}

}  // namespace hedgerow::value
