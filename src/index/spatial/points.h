#pragma once

#include <optional>

#include "hedgerow/value.h"
#include "index/spatial/box.h"

/// Points as spots: their reference system, x, y and z.
namespace hedgerow::index {

/// Absent if a coordinate is NaN.
[[nodiscard]] std::optional<Spot> SpotOf(const Point& point);

/// Whether the box may hold a point for which point.withinBBox() is true.
[[nodiscard]] bool MayLieWithin(const Box& box, const Point& lower_left, const Point& upper_right);

/// At most point.distance() to any point in the box, and for a single point only just below that. Absent if the box
/// has none of the same reference system.
[[nodiscard]] std::optional<double> LeastDistance(const Point& from, const Box& box);

}  // namespace hedgerow::index
