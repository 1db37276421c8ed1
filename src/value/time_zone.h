#pragma once

#include <cstdint>
#include <optional>
#include <string>

#include "hedgerow/temporal.h"

namespace hedgerow::value {

/// A named zone, or a fixed offset if `name` is empty.
struct Zone {
  std::string name;
  std::int32_t offset_seconds = 0;
};

/// An instant as it is seen in `zone`. This and the next throw Error(kArgument) if the zone's name is unknown.
[[nodiscard]] DateTime AtInstant(std::int64_t seconds, std::int32_t nanoseconds, const Zone& zone);

/// The instant at which the clocks of `zone` show `time`. A time that they skip moves later by the gap. One that they
/// show twice takes `preferred_offset` if that fits, and is otherwise the earlier.
[[nodiscard]] DateTime AtWallClock(const LocalDateTime& time, const Zone& zone,
                                   std::optional<std::int32_t> preferred_offset = std::nullopt);

}  // namespace hedgerow::value
