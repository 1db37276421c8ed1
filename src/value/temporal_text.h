#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "hedgerow/value.h"
#include "value/time_zone.h"

/// Temporal values in ISO 8601, as Neo4j reads and writes it. A parser returns nullopt unless all the text is valid.
namespace hedgerow::value {

/// 2015-07-21, 2015-W30-2, 2015-Q3-21 or 2015-202, also without dashes or cut short.
[[nodiscard]] std::optional<Date> ParseDate(std::string_view text);
/// 21:40:32.142, also without colons or cut short.
[[nodiscard]] std::optional<LocalTime> ParseLocalTime(std::string_view text);
/// A local time, then Z or an offset. Without either it is in UTC.
[[nodiscard]] std::optional<Time> ParseTime(std::string_view text);
/// A date, then T and a local time, or else midnight.
[[nodiscard]] std::optional<LocalDateTime> ParseLocalDateTime(std::string_view text);
/// A local date and time, then an offset, [Europe/Oslo] or both, which must agree. Without either it is in UTC.
[[nodiscard]] std::optional<DateTime> ParseDateTime(std::string_view text);
/// P1Y2M3W4DT5H6M7.5S, with any signs and a fraction in the last amount, or P0001-02-03T04:05:06.
[[nodiscard]] std::optional<Duration> ParseDuration(std::string_view text);
/// Z, +01:00, GMT+01:00 or Europe/Oslo. A name may be in any letter case.
[[nodiscard]] std::optional<Zone> ParseZone(std::string_view text);

/// Reads a value of a temporal `kind` as above, or throws why not: Error(kArgument) if the text is well formed but
/// names a week, an offset or a length that there cannot be, and otherwise Error(kSyntax).
[[nodiscard]] Value ParseTemporal(ValueKind kind, std::string_view text);

/// Each reads back as the same value. Seconds are always written, and a fraction without trailing zeros.
[[nodiscard]] std::string Format(Date date);
[[nodiscard]] std::string Format(LocalTime time);
[[nodiscard]] std::string Format(const Time& time);
[[nodiscard]] std::string Format(const LocalDateTime& time);
[[nodiscard]] std::string Format(const DateTime& time);
[[nodiscard]] std::string Format(const Duration& duration);
[[nodiscard]] std::string FormatOffset(std::int32_t seconds);

}  // namespace hedgerow::value
