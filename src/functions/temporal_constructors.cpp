#include "base/error.h"
#include "functions/family.h"
#include "functions/temporal.h"
#include "value/duration.h"
#include "value/temporal_text.h"

namespace hedgerow::functions {
namespace {

using value::kNanosPerSecond;
using value::Zone;

bool HasDate(ValueKind kind) { return kind != ValueKind::kLocalTime && kind != ValueKind::kTime; }
bool HasTime(ValueKind kind) { return kind != ValueKind::kDate; }
bool HasZone(ValueKind kind) { return kind == ValueKind::kTime || kind == ValueKind::kDateTime; }

/// The map given to a constructor. Entries are taken out as they are used, so that what is left is a mistake.
class Components {
 public:
  Components(ValueKind kind, const Map& map) : kind_(kind), entries_(map.begin(), map.end()) {}

  [[nodiscard]] bool Has(std::string_view key) const {
    return std::ranges::any_of(entries_, [&](const Entry& entry) { return EqualsIgnoringCase(entry.first, key); });
  }

  std::optional<Value> Take(std::string_view key) {
    const auto found =
        std::ranges::find_if(entries_, [&](const Entry& entry) { return EqualsIgnoringCase(entry.first, key); });
    if (found == entries_.end()) return std::nullopt;
    Value taken = found->second;
    entries_.erase(found);
    return taken;
  }

  std::int64_t TakeInteger(std::string_view key, std::int64_t otherwise) {
    return Take(key).value_or(otherwise).AsInteger();
  }

  std::int64_t TakeBelow(std::string_view key, std::int64_t limit, std::int64_t otherwise) {
    const std::int64_t number = TakeInteger(key, otherwise);
    if (number < 0 || number >= limit) Fail(fmt::format("{} must be from 0 to {}, but was {}", key, limit - 1, number));
    return number;
  }

  /// Fails if one of `keys`, which go from large to small, is given without the one before it.
  void RequireInOrder(std::initializer_list<std::string_view> keys) const {
    for (const auto* key = keys.begin() + 1; key != keys.end(); ++key) {
      if (Has(*key) && !Has(key[-1])) Fail(fmt::format("{} cannot be specified without {}", *key, key[-1]));
    }
  }

  void RequireAllTaken() const {
    if (!entries_.empty()) Fail(fmt::format("the field '{}' does not belong here", entries_.front().first));
  }

  [[noreturn]] void Fail(std::string_view reason) const {
    Throw(ErrorCode::kArgument, "Cannot construct a {}: {}", KindName(kind_), reason);
  }

 private:
  using Entry = std::pair<std::string_view, Value>;
  ValueKind kind_;
  std::vector<Entry> entries_;
};

Date TakeDate(Components& in, const std::optional<Date>& base) {
  if (!base) {
    if (!in.Has("year")) in.Fail("year must be specified");
    in.RequireInOrder({"month", "day"});
    in.RequireInOrder({"week", "dayOfWeek"});
    in.RequireInOrder({"quarter", "dayOfQuarter"});
  }
  const auto take = [&](std::string_view key, std::string_view base_field) {
    return in.TakeInteger(key, base ? ReadInstantField(*base, base_field).AsInteger() : 1);
  };
  const auto field = [&](std::string_view key) { return take(key, key); };
  std::optional<Date> date;
  if (in.Has("week") || in.Has("dayOfWeek")) {
    date = value::DateInWeek(take("year", "weekYear"), field("week"), field("dayOfWeek"));
  } else if (in.Has("quarter") || in.Has("dayOfQuarter")) {
    date = value::DateInQuarter(field("year"), field("quarter"), field("dayOfQuarter"));
  } else if (in.Has("ordinalDay")) {
    date = value::DateInYear(field("year"), field("ordinalDay"));
  } else {
    date = value::CalendarDate(field("year"), field("month"), field("day"));
  }
  if (!date) in.Fail("there is no such date");
  return *date;
}

/// Each unit below the second counts within the next larger one that is given.
std::int64_t TakeFraction(Components& in, std::int64_t otherwise) {
  constexpr std::array<std::pair<std::string_view, std::int64_t>, 3> kUnits = {
      {{"millisecond", 1'000'000}, {"microsecond", 1000}, {"nanosecond", 1}}};
  std::optional<std::int64_t> fraction;
  std::int64_t within = kNanosPerSecond;
  for (const auto& [key, size] : kUnits) {
    if (!in.Has(key)) continue;
    fraction = fraction.value_or(0) + (in.TakeBelow(key, within / size, 0) * size);
    within = size;
  }
  return fraction.value_or(otherwise);
}

LocalTime TakeTime(Components& in, const std::optional<LocalTime>& base) {
  if (!base) {
    for (const std::string_view fraction : {"millisecond", "microsecond", "nanosecond"}) {
      in.RequireInOrder({"hour", "minute", "second", fraction});
    }
  }
  const std::int64_t nanos = base.value_or(LocalTime{}).nanoseconds;
  const std::int64_t seconds = nanos / kNanosPerSecond;
  const std::int64_t minutes =
      (in.TakeBelow("hour", 24, seconds / 3600) * 60) + in.TakeBelow("minute", 60, seconds / 60 % 60);
  return {(((minutes * 60) + in.TakeBelow("second", 60, seconds % 60)) * kNanosPerSecond) +
          TakeFraction(in, nanos % kNanosPerSecond)};
}

std::optional<Zone> TakeZone(Components& in) {
  const std::optional<Value> text = in.Take("timezone");
  if (!text) return std::nullopt;
  std::optional<Zone> zone = value::ParseZone(text->AsString());
  if (!zone) in.Fail(fmt::format("unknown time zone '{}'", text->AsString()));
  return zone;
}

/// What the keys `datetime`, `date` and `time` select from other values.
InstantParts TakeBase(Components& in) {
  InstantParts base;
  if (const auto whole = in.Take("datetime")) base = TakeApart(*whole);
  if (const auto date = in.Take("date")) {
    base.date = TakeApart(*date).date;
    if (!base.date) in.Fail("'date' must hold a date");
  }
  if (const auto time = in.Take("time")) {
    InstantParts parts = TakeApart(*time);
    if (!parts.time) in.Fail("'time' must hold a time");
    base.time = parts.time;
    base.zone = std::move(parts.zone);
  }
  return base;
}

/// Keeps the parts that `kind` has. A missing time is midnight and a missing zone is UTC.
Value Assemble(ValueKind kind, const InstantParts& parts) {
  if (HasDate(kind) ? !parts.date : !parts.time) {
    Throw(ErrorCode::kArgument, "Cannot construct a {} from a value without a {}", KindName(kind),
          HasDate(kind) ? "date" : "time");
  }
  const Date date = parts.date.value_or(Date{});
  const LocalTime time = parts.time.value_or(LocalTime{});
  const Zone zone = parts.zone.value_or(Zone{});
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

Value Now(ValueKind kind, const Zone& zone, const CallContext& context) {
  const DateTime now = context.StatementTime();
  return Assemble(kind, TakeApart(value::AtInstant(now.seconds, now.nanoseconds, zone)));
}

DateTime TakeEpoch(Components& in, const Zone& zone) {
  const value::Int128 nanos = in.Has("epochSeconds")
                                  ? value::Int128{in.TakeInteger("epochSeconds", 0)} * kNanosPerSecond
                                  : value::Int128{in.TakeInteger("epochMillis", 0)} * 1'000'000;
  if (!value::IsSupportedDay(value::FloorDivide(nanos, value::kNanosPerDay))) in.Fail("it is out of range");
  const std::int64_t fraction = TakeFraction(in, value::FloorModulo(nanos, kNanosPerSecond));
  in.RequireAllTaken();
  return value::AtInstant(static_cast<std::int64_t>(value::FloorDivide(nanos, kNanosPerSecond)),
                          static_cast<std::int32_t>(fraction), zone);
}

/// A time that has a zone already keeps its instant, and one that has none keeps its wall clock.
Value AssembleInZone(ValueKind kind, InstantParts parts, Zone zone, const CallContext& context) {
  if (kind == ValueKind::kTime) zone = {{}, Now(kind, zone, context).AsTime().offset_seconds};
  if (!parts.zone) {
    const LocalDateTime local = value::Combine(parts.date.value_or(Date{}), parts.time.value_or(LocalTime{}));
    return Assemble(kind, TakeApart(value::AtWallClock(local, zone)));
  }
  if (kind == ValueKind::kTime) {
    parts.date = Date{};
    parts.zone->name.clear();
  }
  const DateTime before = Assemble(ValueKind::kDateTime, parts).AsDateTime();
  return Assemble(kind, TakeApart(value::AtInstant(before.seconds, before.nanoseconds, zone)));
}

Value FromComponents(ValueKind kind, const Map& map, const CallContext& context) {
  Components in(kind, map);
  const std::optional<Zone> zone = TakeZone(in);
  if (zone && map.size() == 1) return Now(kind, *zone, context);
  if (zone && !HasZone(kind)) in.Fail("it has no time zone");
  if (kind == ValueKind::kDateTime && (in.Has("epochSeconds") || in.Has("epochMillis"))) {
    return TakeEpoch(in, zone.value_or(Zone{}));
  }
  InstantParts parts = TakeBase(in);
  if (!HasDate(kind) && !parts.time && !in.Has("hour")) in.Fail("hour must be specified");
  if (HasDate(kind)) parts.date = TakeDate(in, parts.date);
  if (HasTime(kind)) parts.time = TakeTime(in, parts.time);
  in.RequireAllTaken();
  return zone ? AssembleInZone(kind, parts, *zone, context) : Assemble(kind, parts);
}

template <class T>
Value Parsed(const std::optional<T>& result, ValueKind kind, std::string_view text) {
  if (!result) Throw(ErrorCode::kSyntax, "Text cannot be parsed to a {}: '{}'", KindName(kind), text);
  return *result;
}

template <ValueKind Kind, auto Parse>
Value MakeInstant(Arguments arguments, const CallContext& context) {
  if (arguments.empty()) return Now(Kind, {}, context);
  const Value& input = arguments[0];
  if (input.Is(ValueKind::kString)) return Parsed(Parse(input.AsString()), Kind, input.AsString());
  if (input.Is(ValueKind::kMap)) return FromComponents(Kind, input.AsMap(), context);
  return Assemble(Kind, TakeApart(input));
}

Value MakeDuration(Arguments arguments) {
  const Value& input = arguments[0];
  if (input.Is(ValueKind::kDuration)) return input;
  if (input.Is(ValueKind::kString)) {
    return Parsed(value::ParseDuration(input.AsString()), ValueKind::kDuration, input.AsString());
  }
  Components in(ValueKind::kDuration, input.AsMap());
  const auto amount = [&](std::string_view key) {
    const Value number = in.Take(key).value_or(0);
    return number.Is(ValueKind::kInteger) ? static_cast<long double>(number.AsInteger()) : number.AsFloat();
  };
  value::FractionalDuration sum{(amount("years") * 12) + (amount("quarters") * 3) + amount("months"),
                                (amount("weeks") * 7) + amount("days")};
  constexpr std::array<std::pair<std::string_view, std::int64_t>, 6> kClockUnits = {{{"hours", 3600 * kNanosPerSecond},
                                                                                     {"minutes", 60 * kNanosPerSecond},
                                                                                     {"seconds", kNanosPerSecond},
                                                                                     {"milliseconds", 1'000'000},
                                                                                     {"microseconds", 1000},
                                                                                     {"nanoseconds", 1}}};
  for (const auto& [key, size] : kClockUnits) {
    const Value number = in.Take(key).value_or(0);
    if (number.Is(ValueKind::kInteger)) {
      sum.exact_nanoseconds += value::Int128{number.AsInteger()} * size;
    } else {
      sum.nanoseconds += std::round(number.AsFloat() * static_cast<long double>(size));
    }
  }
  in.RequireAllTaken();
  const std::optional<Duration> duration = sum.Resolve();
  if (!duration) in.Fail("it is out of range");
  return *duration;
}

Value Timestamp(Arguments /*arguments*/, const CallContext& context) {
  return ReadInstantField(context.StatementTime(), "epochMillis");
}

template <ValueKind Kind, auto Parse>
constexpr Function DefineInstant(std::string_view name) {
  return Define<MakeInstant<Kind, Parse>>(name, {{kinds::kString | kinds::kMap | kinds::kInstant}, KindBit(Kind)},
                                          {.optional_arguments = 1, .reads_clock = true});
}

constexpr std::array kTable = {
    DefineInstant<ValueKind::kDate, value::ParseDate>("date"),
    DefineInstant<ValueKind::kLocalTime, value::ParseLocalTime>("localtime"),
    DefineInstant<ValueKind::kTime, value::ParseTime>("time"),
    DefineInstant<ValueKind::kLocalDateTime, value::ParseLocalDateTime>("localdatetime"),
    DefineInstant<ValueKind::kDateTime, value::ParseDateTime>("datetime"),
    Define<MakeDuration>("duration", {{kinds::kString | kinds::kMap | kinds::kDuration}, kinds::kDuration}),
    Define<Timestamp>("timestamp", {{}, kinds::kInteger}, {.reads_clock = true}),
};

}  // namespace

std::span<const Function> TemporalFunctions() { return kTable; }

}  // namespace hedgerow::functions
