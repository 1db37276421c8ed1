#pragma once

#include <chrono>

#include "value/calendar.h"

namespace hedgerow::value {

[[nodiscard]] inline DateTime InUtc(std::chrono::system_clock::time_point time) {
  const std::int64_t nanoseconds = std::chrono::nanoseconds(time.time_since_epoch()).count();
  return {.seconds = nanoseconds / kNanosPerSecond,
          .nanoseconds = static_cast<std::int32_t>(nanoseconds % kNanosPerSecond)};
}

}  // namespace hedgerow::value
