#pragma once

#include <array>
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

/// A duration whose parts may have fractions.
struct FractionalDuration {
  double months = 0;
  double days = 0;
  double seconds = 0;
  double nanoseconds = 0;

  /// Spills the fraction of each part into the next. Returns nullopt if it does not fit.
  /// A fraction goes by way of nanoseconds, in doubles, which gives the last digit that Neo4j gives.
  [[nodiscard]] std::optional<Duration> Resolve() const {
    constexpr std::array<double, 4> kNanosIn = {kSecondsPerMonth * 1e9, kSecondsPerDay * 1e9, 1e9, 1};
    const std::array<double, 4> parts = {months, days, seconds, nanoseconds};
    std::array<Int128, 4> whole{};
    double spilt = 0;
    for (std::size_t i = 0; i < parts.size(); ++i) {
      const double part = parts[i] + (spilt / kNanosIn[i]);
      if (std::isnan(part) || std::abs(part) > 0x1p63) return std::nullopt;
      whole[i] = static_cast<Int128>(part);
      spilt = (part - std::trunc(part)) * kNanosIn[i];
    }
    return MakeDuration(whole[0], whole[1], (whole[2] * kNanosPerSecond) + whole[3]);
  }
};

}  // namespace hedgerow::value
