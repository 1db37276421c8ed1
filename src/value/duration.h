#pragma once

#include <cmath>
#include <cstdint>
#include <optional>

#include "value/calendar.h"

namespace hedgerow::value {

/// The seconds and nanoseconds of a duration together.
[[nodiscard]] constexpr Int128 ClockNanoseconds(const Duration& span) {
  return (Int128{span.seconds} * kNanosPerSecond) + span.nanoseconds;
}

/// Returns nullopt if a part does not fit.
[[nodiscard]] constexpr std::optional<Duration> MakeDuration(Int128 months, Int128 days, Int128 nanoseconds) {
  const Int128 seconds = FloorDivide(nanoseconds, kNanosPerSecond);
  for (const Int128 part : {months, days, seconds}) {
    if (part != static_cast<std::int64_t>(part)) return std::nullopt;
  }
  return Duration{static_cast<std::int64_t>(months), static_cast<std::int64_t>(days),
                  static_cast<std::int64_t>(seconds),
                  static_cast<std::int32_t>(FloorModulo(nanoseconds, kNanosPerSecond))};
}

/// A duration whose parts may have fractions. A long double holds every 64-bit integer.
struct FractionalDuration {
  long double months = 0;
  long double days = 0;
  long double nanoseconds = 0;
  Int128 exact_nanoseconds = 0;  ///< Added to `nanoseconds`.

  /// Spills the fraction of a month into days, and that of a day into seconds. Returns nullopt if it does not fit.
  [[nodiscard]] std::optional<Duration> Resolve() const {
    const long double all_days = days + ((months - std::trunc(months)) * kSecondsPerMonth / kSecondsPerDay);
    const long double spilt = std::round((all_days - std::trunc(all_days)) * kNanosPerDay);
    for (const long double part : {months, all_days, nanoseconds}) {
      if (!std::isfinite(part) || std::abs(part) > 1e30L) return std::nullopt;
    }
    return MakeDuration(static_cast<Int128>(months), static_cast<Int128>(all_days),
                        exact_nanoseconds + static_cast<Int128>(spilt + nanoseconds));
  }
};

}  // namespace hedgerow::value
