// The functions that give instants.
#include <chrono>

#include "base/error.h"
#include "functions/family.h"
#include "functions/temporal.h"
#include "value/temporal_text.h"

namespace hedgerow::functions {
namespace {

using kinds::kAny;
using kinds::kInstant;

enum class Clock : std::uint8_t { kTransaction, kStatement, kRealTime };

/// As in Neo4j, only real time is finer than a millisecond, so that datetime() and timestamp() name one instant.
DateTime Read(Clock clock, const CallContext& context) {
  if (clock != Clock::kRealTime) {
    DateTime start = clock == Clock::kTransaction ? context.TransactionTime() : context.StatementTime();
    start.nanoseconds -= start.nanoseconds % 1'000'000;
    return start;
  }
  const std::int64_t now = std::chrono::nanoseconds(std::chrono::system_clock::now().time_since_epoch()).count();
  return {now / value::kNanosPerSecond, static_cast<std::int32_t>(now % value::kNanosPerSecond)};
}

template <ValueKind Kind, Clock Source>
Value Now(Arguments arguments, const CallContext& context) {
  if (!arguments.empty()) RequireArgument("timezone", kinds::kString, arguments[0]);
  return InZone(Kind, Read(Source, context), arguments.empty() ? value::Zone{} : ZoneNamed(arguments[0]));
}

Value Construct(ValueKind kind, const Value& input, const CallContext& context) {
  RequireArgument("input", kinds::kString | kinds::kMap | kInstant, input);
  if (input.Is(ValueKind::kString)) return value::ParseTemporal(kind, input.AsString());
  if (!IsOneOf(input, kInstant)) return FromComponents(kind, input.AsMap(), Read(Clock::kStatement, context));
  if (HasTime(kind) && !HasTime(input.Kind())) {
    Throw(ErrorCode::kType, "Cannot construct a {} from a DATE alone: select it with {{date: ...}}", KindName(kind));
  }
  return Assemble(kind, TakeApart(input));
}

template <ValueKind Kind>
Value Constructor(Arguments arguments, const CallContext& context) {
  return arguments.empty() ? InZone(Kind, Read(Clock::kStatement, context), {})
                           : Construct(Kind, arguments[0], context);
}

template <ValueKind Kind>
Value Truncation(Arguments arguments, const CallContext& context) {
  const DateTime now = Read(Clock::kStatement, context);
  const Value input = arguments.size() > 1 ? arguments[1] : now;
  const bool has_fields = arguments.size() > 2 && !arguments[2].IsNull();
  RequireArgument("unit", kinds::kString, arguments[0]);
  RequireArgument("input", kInstant, input);
  return Truncate(Kind, arguments[0].AsString(), input, has_fields ? arguments[2].AsMap() : Map(), now);
}

Value FromEpoch(Arguments arguments) {
  RequireArgument("seconds", kinds::kInteger, arguments[0]);
  RequireArgument("nanoseconds", kinds::kInteger, arguments[1]);
  return FromComponents(ValueKind::kDateTime, {{"epochSeconds", arguments[0]}, {"nanosecond", arguments[1]}}, {});
}

Value FromEpochMillis(Arguments arguments) {
  RequireArgument("milliseconds", kinds::kInteger, arguments[0]);
  return FromComponents(ValueKind::kDateTime, {{"epochMillis", arguments[0]}}, {});
}

Value Timestamp(Arguments /*arguments*/, const CallContext& context) {
  return ReadInstantField(context.StatementTime(), "epochMillis");
}

template <ValueKind Kind>
constexpr Function DefineConstructor(std::string_view name) {
  return Define<Constructor<Kind>>(name, {{kAny}, KindBit(Kind)}, {.optional_arguments = 1, .reads_clock = true});
}

template <ValueKind Kind>
constexpr Function DefineTruncation(std::string_view name) {
  return DefineWithNulls<Truncation<Kind>>(name, {{kinds::kString, kAny, kinds::kMap}, KindBit(Kind)},
                                           {.optional_arguments = 2, .reads_clock = true});
}

template <ValueKind Kind, Clock Source>
constexpr Function DefineClock(std::string_view name) {
  return Define<Now<Kind, Source>>(
      name, {{kAny}, KindBit(Kind)},
      {.optional_arguments = 1, .is_deterministic = Source != Clock::kRealTime, .reads_clock = true});
}

using enum ValueKind;

constexpr std::array kTable = {
    DefineConstructor<kDate>("date"),
    DefineTruncation<kDate>("date.truncate"),
    DefineClock<kDate, Clock::kTransaction>("date.transaction"),
    DefineClock<kDate, Clock::kStatement>("date.statement"),
    DefineClock<kDate, Clock::kRealTime>("date.realtime"),
    DefineConstructor<kLocalTime>("localtime"),
    DefineTruncation<kLocalTime>("localtime.truncate"),
    DefineClock<kLocalTime, Clock::kTransaction>("localtime.transaction"),
    DefineClock<kLocalTime, Clock::kStatement>("localtime.statement"),
    DefineClock<kLocalTime, Clock::kRealTime>("localtime.realtime"),
    DefineConstructor<kTime>("time"),
    DefineTruncation<kTime>("time.truncate"),
    DefineClock<kTime, Clock::kTransaction>("time.transaction"),
    DefineClock<kTime, Clock::kStatement>("time.statement"),
    DefineClock<kTime, Clock::kRealTime>("time.realtime"),
    DefineConstructor<kLocalDateTime>("localdatetime"),
    DefineTruncation<kLocalDateTime>("localdatetime.truncate"),
    DefineClock<kLocalDateTime, Clock::kTransaction>("localdatetime.transaction"),
    DefineClock<kLocalDateTime, Clock::kStatement>("localdatetime.statement"),
    DefineClock<kLocalDateTime, Clock::kRealTime>("localdatetime.realtime"),
    DefineConstructor<kDateTime>("datetime"),
    DefineTruncation<kDateTime>("datetime.truncate"),
    DefineClock<kDateTime, Clock::kTransaction>("datetime.transaction"),
    DefineClock<kDateTime, Clock::kStatement>("datetime.statement"),
    DefineClock<kDateTime, Clock::kRealTime>("datetime.realtime"),
    DefineWithNulls<FromEpoch>("datetime.fromepoch", {{kinds::kNumber, kinds::kNumber}, KindBit(kDateTime)}),
    DefineWithNulls<FromEpochMillis>("datetime.fromepochmillis", {{kinds::kNumber}, KindBit(kDateTime)}),
    Define<Timestamp>("timestamp", {{}, kinds::kInteger}, {.reads_clock = true}),
};

}  // namespace

std::span<const Function> TemporalFunctions() { return kTable; }

void RequireArgument(std::string_view argument, KindSet expected, const Value& actual) {
  if (IsOneOf(actual, expected)) return;
  Throw(ErrorCode::kProcedureCallFailed, "Invalid call signature: the argument '{}' must be {}, but was {}", argument,
        KindNames(expected), KindName(actual.Kind()));
}

}  // namespace hedgerow::functions
