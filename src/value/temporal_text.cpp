#include "value/temporal_text.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cstdlib>
#include <span>

#include "value/calendar.h"
#include "value/duration.h"

namespace hedgerow::value {
namespace {

constexpr std::int64_t kNanosPerMinute = 60 * kNanosPerSecond;
constexpr std::int64_t kNanosPerHour = 60 * kNanosPerMinute;

/// Reads from left to right. A failure sticks, so callers check once, in Finish.
class Scanner {
 public:
  explicit Scanner(std::string_view text) : rest_(text) {}

  [[nodiscard]] bool HasMore() const { return !failed_ && !rest_.empty(); }
  [[nodiscard]] bool At(char c) const {
    return !rest_.empty() && (rest_.front() == c || (c >= 'A' && c <= 'Z' && rest_.front() == c - 'A' + 'a'));
  }
  bool Accept(char c) {
    if (!At(c)) return false;
    rest_.remove_prefix(1);
    return true;
  }
  void Require(bool condition) { failed_ |= !condition; }

  /// Returns -1 or 1.
  int Sign() { return !Accept('+') && Accept('-') ? -1 : 1; }

  [[nodiscard]] std::size_t DigitsAhead() const {
    return static_cast<std::size_t>(std::ranges::find_if(rest_, [](char c) { return c < '0' || c > '9'; }) -
                                    rest_.begin());
  }

  /// Reads from `fewest` to `most` digits. Requires: `most` is at most 19.
  std::uint64_t Digits(std::size_t fewest, std::size_t most) {
    const std::size_t count = std::min(DigitsAhead(), most);
    Require(count >= fewest);
    std::uint64_t number = 0;
    for (const char digit : rest_.substr(0, count)) number = (number * 10) + static_cast<unsigned>(digit - '0');
    rest_.remove_prefix(count);
    return number;
  }
  std::int64_t Number(std::size_t fewest, std::size_t most) { return static_cast<std::int64_t>(Digits(fewest, most)); }

  /// Reads an optional decimal fraction, in billionths.
  std::int64_t Fraction() {
    if (!Accept('.') && !Accept(',')) return 0;
    std::size_t digits = DigitsAhead();
    std::int64_t fraction = Number(1, 9);
    for (; digits < 9; ++digits) fraction *= 10;
    return fraction;
  }

  std::string_view Until(char end) {
    const std::string_view text = rest_.substr(0, rest_.find(end));
    rest_.remove_prefix(text.size());
    Require(Accept(end));
    return text;
  }

  template <class T>
  [[nodiscard]] std::optional<T> Finish(T result) const {
    if (failed_ || !rest_.empty()) return std::nullopt;
    return result;
  }

 private:
  std::string_view rest_;
  bool failed_ = false;
};

std::optional<Date> ScanWithinYear(Scanner& in, std::int64_t year) {
  const bool has_dashes = in.Accept('-');
  const auto day = [&](std::size_t digits) {
    const bool is_given = has_dashes ? in.Accept('-') : in.DigitsAhead() > 0;
    return is_given ? in.Number(has_dashes ? 1 : digits, digits) : 1;
  };
  if (in.Accept('W')) {
    const std::int64_t week = in.Number(has_dashes ? 1 : 2, 2);
    return DateInWeek(year, week, day(1));
  }
  if (in.Accept('Q')) {
    const std::int64_t quarter = in.Number(1, 1);
    return DateInQuarter(year, quarter, day(2));
  }
  if (in.DigitsAhead() == 3) return DateInYear(year, in.Number(3, 3));
  if (!has_dashes && in.DigitsAhead() == 0) return DateInYear(year, 1);
  const std::int64_t month = in.Number(has_dashes ? 1 : 2, 2);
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
  const std::int64_t nanoseconds = ScanClock(in);
  in.Require(nanoseconds <= 18 * kNanosPerHour && nanoseconds % kNanosPerSecond == 0);
  return static_cast<std::int32_t>(sign * nanoseconds / kNanosPerSecond);
}

LocalDateTime ScanLocalDateTime(Scanner& in) {
  const Date date = ScanDate(in);
  return Combine(date, {in.Accept('T') ? ScanClock(in) : 0});
}

struct DurationUnit {
  char letter;
  int months;
  int days;
  int seconds;
};

/// Reads amounts, each followed by the letter of one of `units`, in their order.
void ScanAmounts(Scanner& in, std::span<const DurationUnit> units, int outer_sign, FractionalDuration& sum) {
  auto unit = units.begin();
  do {
    const int sign = outer_sign * in.Sign();
    const Int128 whole = in.Digits(1, 19);
    const Int128 billionths = sign * ((whole * kNanosPerSecond) + in.Fraction());
    while (unit != units.end() && !in.Accept(unit->letter)) ++unit;
    in.Require(unit != units.end());
    if (unit == units.end()) return;
    const auto scaled = [&](int size) {
      const Int128 units_in_all = billionths * size / kNanosPerSecond;
      return static_cast<long double>(units_in_all) +
             (static_cast<long double>(billionths * size % kNanosPerSecond) / kNanosPerSecond);
    };
    sum.months += scaled(unit->months);
    sum.days += scaled(unit->days);
    sum.exact_nanoseconds += billionths * unit->seconds;
    ++unit;
  } while (in.HasMore() && !in.At('T'));
}

std::optional<FractionalDuration> ParseAmounts(Scanner in, int sign) {
  static constexpr std::array<DurationUnit, 4> kDateUnits = {
      {{'Y', 12, 0, 0}, {'M', 1, 0, 0}, {'W', 0, 7, 0}, {'D', 0, 1, 0}}};
  static constexpr std::array<DurationUnit, 3> kTimeUnits = {{{'H', 0, 0, 3600}, {'M', 0, 0, 60}, {'S', 0, 0, 1}}};
  FractionalDuration sum;
  if (!in.At('T')) ScanAmounts(in, kDateUnits, sign, sum);
  if (in.Accept('T')) ScanAmounts(in, kTimeUnits, sign, sum);
  return in.Finish(sum);
}

std::optional<FractionalDuration> ParseDateLikeDuration(Scanner in, int sign) {
  FractionalDuration sum;
  if (!in.At('T')) {
    const std::int64_t years = in.Number(4, 4);
    const bool has_dashes = in.Accept('-');
    const std::int64_t months = in.Number(2, 2);
    in.Require(in.Accept('-') == has_dashes);
    const std::int64_t days = in.Number(2, 2);
    in.Require(months <= 12 && days <= 31);
    sum.months = static_cast<long double>(sign * ((years * 12) + months));
    sum.days = static_cast<long double>(sign * days);
  }
  if (in.Accept('T')) {
    in.Require(in.DigitsAhead() >= 2);
    sum.exact_nanoseconds = Int128{sign} * ScanClock(in);
  }
  return in.Finish(sum);
}

std::string FormatFraction(std::int64_t nanoseconds) {
  if (nanoseconds == 0) return {};
  std::string text = fmt::format(".{:09}", nanoseconds);
  text.erase(text.find_last_not_of('0') + 1);
  return text;
}

}  // namespace

std::optional<Date> ParseDate(std::string_view text) {
  Scanner in(text);
  return in.Finish(ScanDate(in));
}

std::optional<LocalTime> ParseLocalTime(std::string_view text) {
  Scanner in(text);
  in.Accept('T');
  return in.Finish(LocalTime{ScanClock(in)});
}

std::optional<Time> ParseTime(std::string_view text) {
  Scanner in(text);
  in.Accept('T');
  return in.Finish(Time{ScanClock(in), ScanOffset(in).value_or(0)});
}

std::optional<LocalDateTime> ParseLocalDateTime(std::string_view text) {
  Scanner in(text);
  return in.Finish(ScanLocalDateTime(in));
}

std::optional<DateTime> ParseDateTime(std::string_view text) {
  Scanner in(text);
  const LocalDateTime local = ScanLocalDateTime(in);
  const std::optional<std::int32_t> offset = ScanOffset(in);
  Zone zone{{}, offset.value_or(0)};
  if (in.Accept('[')) {
    zone.name = in.Until(']');
    if (!IsZoneName(zone.name)) return std::nullopt;
  }
  DateTime time = AtWallClock(local, zone, offset);
  in.Require(!offset || *offset == time.offset_seconds);
  return in.Finish(std::move(time));
}

std::optional<Duration> ParseDuration(std::string_view text) {
  Scanner in(text);
  const int sign = in.Sign();
  in.Require(in.Accept('P'));
  std::optional<FractionalDuration> sum = ParseAmounts(in, sign);
  if (!sum) sum = ParseDateLikeDuration(in, sign);
  return sum ? sum->Resolve() : std::nullopt;
}

std::optional<Zone> ParseZone(std::string_view text) {
  Scanner in(text);
  if (const auto offset = ScanOffset(in); offset && in.Finish(true).has_value()) return Zone{{}, *offset};
  Zone zone{std::string(text)};
  if (!IsZoneName(zone.name)) return std::nullopt;
  return zone;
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
