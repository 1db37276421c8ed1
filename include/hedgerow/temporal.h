#pragma once

#include <cstdint>
#include <string>

/// Cypher's temporal values, in the proleptic Gregorian calendar and with the fields that Bolt gives them.
namespace hedgerow {

struct Date {
  std::int64_t days = 0;  ///< Since 1970-01-01.
  bool operator==(const Date&) const = default;
};

struct LocalTime {
  std::int64_t nanoseconds = 0;  ///< Since midnight.
  bool operator==(const LocalTime&) const = default;
};

struct Time {
  std::int64_t nanoseconds = 0;  ///< Since local midnight.
  std::int32_t offset_seconds = 0;
  bool operator==(const Time&) const = default;
};

struct LocalDateTime {
  std::int64_t seconds = 0;  ///< Since 1970-01-01T00:00 on the same wall clock.
  std::int32_t nanoseconds = 0;
  bool operator==(const LocalDateTime&) const = default;
};

struct DateTime {
  std::int64_t seconds = 0;  ///< Since 1970-01-01T00:00Z.
  std::int32_t nanoseconds = 0;
  std::int32_t offset_seconds = 0;
  std::string zone;  ///< Such as "Europe/Oslo"; empty when there is only an offset.
  bool operator==(const DateTime&) const = default;
};

struct Duration {
  std::int64_t months = 0;
  std::int64_t days = 0;
  std::int64_t seconds = 0;
  std::int32_t nanoseconds = 0;  ///< From 0 to 999,999,999, also in a negative duration.
  bool operator==(const Duration&) const = default;
};

}  // namespace hedgerow
