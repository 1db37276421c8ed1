#pragma once

#include <optional>

#include "hedgerow/value.h"
#include "index/spatial/box.h"

/// Intervals of numbers or of times as spots: their kind, start and end. A null end is open. Values that are very
/// close share a coordinate, so a search finds candidates, which the caller tests.
namespace hedgerow::index {

/// Absent unless the two compare with each other, or one is null and the other compares with its like.
[[nodiscard]] std::optional<Spot> SpotOfInterval(const Value& start, const Value& end);

/// Holds the intervals that start no later than `last` and end no earlier than `first`; so with the two equal, those
/// that are valid then. Absent as above.
[[nodiscard]] std::optional<Box> IntervalsOverlapping(const Value& first, const Value& last);

}  // namespace hedgerow::index
