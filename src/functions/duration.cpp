// The functions that give durations.
#include "value/duration.h"

#include "base/error.h"
#include "functions/family.h"
#include "functions/temporal.h"
#include "value/temporal_text.h"

namespace hedgerow::functions {
namespace {

using namespace kinds;
using value::Int128;
using value::kNanosPerSecond;

enum Part : std::uint8_t { kMonths, kDays, kSeconds, kNanoseconds, kPartCount };

struct Unit {
  std::string_view name;
  Part part;
  int size;
};

constexpr auto kUnits = std::to_array<Unit>({
    {"years", kMonths, 12},
    {"months", kMonths, 1},
    {"weeks", kDays, 7},
    {"days", kDays, 1},
    {"hours", kSeconds, 3600},
    {"minutes", kSeconds, 60},
    {"seconds", kSeconds, 1},
    {"milliseconds", kNanoseconds, 1'000'000},
    {"microseconds", kNanoseconds, 1000},
    {"nanoseconds", kNanoseconds, 1},
});

/// The amount of each of kUnits.
std::array<Value, kUnits.size()> AmountsIn(const Map& components) {
  if (components.empty())
    Throw(ErrorCode::kArgument, "Cannot construct a DURATION: at least one unit must be specified");
  std::array<Value, kUnits.size()> amounts;
  amounts.fill(0);
  for (const auto& entry : components) {
    const auto* unit =
        std::ranges::find_if(kUnits, [&](const Unit& each) { return EqualsIgnoringCase(each.name, entry.first); });
    if (unit == kUnits.end())
      Throw(ErrorCode::kExecutionFailed, "Cannot construct a DURATION: there is no field '{}'", entry.first);
    if (!entry.second.IsNumber()) {
      Throw(ErrorCode::kExecutionFailed, "Cannot construct a DURATION: {} must be a number, but was {}", unit->name,
            KindName(entry.second.Kind()));
    }
    amounts[static_cast<std::size_t>(unit - kUnits.begin())] = entry.second;
  }
  return amounts;
}

Duration SumOf(const Map& components) {
  const auto amounts = AmountsIn(components);
  std::array<Int128, kPartCount> exact{};
  std::array<double, kPartCount> inexact{};
  bool is_exact = true;
  for (std::size_t i = 0; i < kUnits.size(); ++i) {
    is_exact &= amounts[i].Is(ValueKind::kInteger);
    if (is_exact) exact[kUnits[i].part] += Int128{amounts[i].AsInteger()} * kUnits[i].size;
    inexact[kUnits[i].part] += amounts[i].AsFloat() * kUnits[i].size;
  }
  const std::optional<Duration> sum =
      is_exact
          ? value::MakeDuration(exact[kMonths], exact[kDays], (exact[kSeconds] * kNanosPerSecond) + exact[kNanoseconds])
          : value::FractionalDuration{inexact[kMonths], inexact[kDays], inexact[kSeconds], inexact[kNanoseconds]}
                .Resolve();
  if (!sum)
    Throw(is_exact ? ErrorCode::kArgument : ErrorCode::kArithmetic, "Cannot construct a DURATION: it is out of range");
  return *sum;
}

Value Construct(Arguments arguments) {
  RequireArgument("input", kString | kMap, arguments[0]);
  if (arguments[0].Is(ValueKind::kString)) return value::ParseTemporal(ValueKind::kDuration, arguments[0].AsString());
  return SumOf(arguments[0].AsMap());
}

/// Two instants in the zone of the first. Each takes the date or the zone that it lacks from the other.
class Interval {
 public:
  Interval(const Value& from, const Value& to) {
    RequireArgument("from", kInstant, from);
    RequireArgument("to", kInstant, to);
    const InstantParts start = TakeApart(from);
    const InstantParts end = TakeApart(to);
    has_date_ = start.date || end.date;
    from_ = Complete(start, end);
    to_ = Complete(end, start);
    to_ = value::AtInstant(to_.seconds, to_.nanoseconds, {from_.zone, from_.offset_seconds});
  }

  [[nodiscard]] std::int64_t WholeMonths() const {
    const auto place = [](Date date) {
      const auto [year, month, day] = value::CivilFromDays(date.days);
      return (((year * 12) + month) * 32) + day;
    };
    return (place(LastWholeDay()) - place(FirstDay())) / 32;
  }
  [[nodiscard]] std::int64_t WholeDays() const { return LastWholeDay().days - FirstDay().days; }
  [[nodiscard]] Int128 Nanoseconds() const {
    return (Int128{to_.seconds - from_.seconds} * kNanosPerSecond) + to_.nanoseconds - from_.nanoseconds;
  }

 private:
  static DateTime Complete(const InstantParts& own, const InstantParts& other) {
    const LocalDateTime local =
        value::Combine(own.date.value_or(other.date.value_or(Date{})), own.time.value_or(LocalTime{}));
    if (own.zone) return value::AtWallClock(local, *own.zone, own.zone->offset_seconds);
    return value::AtWallClock(local, other.zone.value_or(value::Zone{}));
  }

  [[nodiscard]] Date FirstDay() const {
    if (!has_date_) Throw(ErrorCode::kType, "There are no days or months between two times of day");
    return value::DateOf(value::WallClock(from_));
  }

  /// The day on which the start's time of day last comes round within the interval.
  [[nodiscard]] Date LastWholeDay() const {
    const LocalDateTime start = value::WallClock(from_);
    const LocalDateTime end = value::WallClock(to_);
    const Int128 length = (Int128{end.seconds - start.seconds} * kNanosPerSecond) + end.nanoseconds - start.nanoseconds;
    return {FirstDay().days + static_cast<std::int64_t>(length / value::kNanosPerDay)};
  }

  DateTime from_;
  DateTime to_;
  bool has_date_ = false;
};

/// No two instants are so far apart that this fails.
Value Span(std::int64_t months, std::int64_t days, Int128 nanoseconds) {
  return value::MakeDuration(months, days, nanoseconds).value_or(Duration{});
}

Value Between(Arguments arguments) {
  const Interval whole(arguments[0], arguments[1]);
  if (!HasDate(arguments[0].Kind()) || !HasDate(arguments[1].Kind())) return Span(0, 0, whole.Nanoseconds());
  const std::int64_t months = whole.WholeMonths();
  const Value after_months = AddDuration(arguments[0], {.months = months});
  const std::int64_t days = Interval(after_months, arguments[1]).WholeDays();
  return Span(months, days, Interval(AddDuration(after_months, {.days = days}), arguments[1]).Nanoseconds());
}

Value InMonths(Arguments arguments) { return Span(Interval(arguments[0], arguments[1]).WholeMonths(), 0, 0); }
Value InDays(Arguments arguments) { return Span(0, Interval(arguments[0], arguments[1]).WholeDays(), 0); }
Value InSeconds(Arguments arguments) { return Span(0, 0, Interval(arguments[0], arguments[1]).Nanoseconds()); }

constexpr Signature kOfInterval = {{kAny, kAny}, kDuration};

constexpr std::array kTable = {
    Define<Construct>("duration", {{kAny}, kDuration}),   Define<Between>("duration.between", kOfInterval),
    Define<InMonths>("duration.inMonths", kOfInterval),   Define<InDays>("duration.inDays", kOfInterval),
    Define<InSeconds>("duration.inSeconds", kOfInterval),
};

}  // namespace

std::span<const Function> DurationFunctions() { return kTable; }

}  // namespace hedgerow::functions
