#pragma once

#include <optional>
#include <string_view>

#include "hedgerow/value.h"
#include "value/time_zone.h"

/// Fields and arithmetic of temporal values. An instant is any temporal value but a duration.
namespace hedgerow::functions {

/// An instant taken apart. A zone always has its offset.
struct InstantParts {
  std::optional<Date> date;
  std::optional<LocalTime> time;
  std::optional<value::Zone> zone;
};

/// Throws Error(kType) if `instant` is none.
[[nodiscard]] InstantParts TakeApart(const Value& instant);

[[nodiscard]] Value ReadInstantField(const Value& instant, std::string_view key);
[[nodiscard]] Value ReadDurationField(const Duration& duration, std::string_view key);

/// `augend` is an instant or a duration. These throw Error(kArithmetic) if the result is out of range.
[[nodiscard]] Value AddDuration(const Value& augend, const Duration& duration);
[[nodiscard]] Duration MultiplyDuration(const Duration& duration, const Value& factor);
[[nodiscard]] Duration DivideDuration(const Duration& duration, const Value& divisor);

}  // namespace hedgerow::functions
