#pragma once

#include <optional>
#include <string_view>

#include "functions/kind_set.h"
#include "hedgerow/value.h"
#include "value/calendar.h"
#include "value/time_zone.h"

/// Fields and arithmetic of temporal values. An instant is any temporal value but a duration.
namespace hedgerow::functions {

/// An instant taken apart. A zone always has its offset.
struct InstantParts {
  std::optional<Date> date;
  std::optional<LocalTime> time;
  std::optional<value::Zone> zone;
};

constexpr bool HasDate(ValueKind kind) { return kind != ValueKind::kLocalTime && kind != ValueKind::kTime; }
constexpr bool HasTime(ValueKind kind) { return kind != ValueKind::kDate; }
constexpr bool HasZone(ValueKind kind) { return kind == ValueKind::kTime || kind == ValueKind::kDateTime; }

/// Throws Error(kType) if `instant` is none.
[[nodiscard]] InstantParts TakeApart(const Value& instant);

/// Keeps the parts that `kind` has. A missing zone is UTC, and a date's missing time is midnight.
/// Throws Error(kType) if another part is missing.
[[nodiscard]] Value Assemble(ValueKind kind, const InstantParts& parts);

/// Throws Error(kSyntax) if `name` is a string that names no zone.
[[nodiscard]] value::Zone ZoneNamed(const Value& name);

/// `instant` as it is seen in `zone`.
[[nodiscard]] Value InZone(ValueKind kind, const DateTime& instant, const value::Zone& zone);

/// The constructors' form with a map. `now` gives a named zone its offset where there is no date.
[[nodiscard]] Value FromComponents(ValueKind kind, const Map& components, const DateTime& now);

/// Rounds `instant` down to `unit` as a value of `kind`, then sets the `components`.
[[nodiscard]] Value Truncate(ValueKind kind, std::string_view unit, const Value& instant, Map components,
                             const DateTime& now);

/// For the temporal functions, which Neo4j checks only when they run, and as it does procedures.
void RequireArgument(std::string_view argument, KindSet expected, const Value& actual);

[[nodiscard]] Value ReadInstantField(const Value& instant, std::string_view key);
[[nodiscard]] Value ReadDurationField(const Duration& duration, std::string_view key);

/// A day that the new month lacks becomes its last. Throws Error(kArithmetic) if the result is out of range.
[[nodiscard]] Date AddToDate(Date date, std::int64_t months, value::Int128 days);

/// `augend` is an instant or a duration. These throw Error(kArithmetic) if the result is out of range.
[[nodiscard]] Value AddDuration(const Value& augend, const Duration& duration);
[[nodiscard]] Duration MultiplyDuration(const Duration& duration, const Value& factor);
[[nodiscard]] Duration DivideDuration(const Duration& duration, const Value& divisor);

}  // namespace hedgerow::functions
