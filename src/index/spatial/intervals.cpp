#include "index/spatial/intervals.h"

#include <cmath>

namespace hedgerow::index {
namespace {

constexpr double kPerNanosecond = 1e-9;

/// It never falls as the value rises. NaN for what has no order.
double CoordinateOf(const Value& value) {
  const auto seconds = [](const auto& time) {
    return static_cast<double>(time.seconds) + time.nanoseconds * kPerNanosecond;
  };
  switch (value.Kind()) {
    case ValueKind::kInteger:
    case ValueKind::kFloat:
      return value.AsFloat();
    case ValueKind::kDate:
      return static_cast<double>(value.AsDate().days);
    case ValueKind::kLocalTime:
      return static_cast<double>(value.AsLocalTime().nanoseconds);
    case ValueKind::kTime:
      return static_cast<double>(value.AsTime().nanoseconds) - value.AsTime().offset_seconds * 1e9;
    case ValueKind::kLocalDateTime:
      return seconds(value.AsLocalDateTime());
    case ValueKind::kDateTime:
      return seconds(value.AsDateTime());
    default:
      return NAN;
  }
}

double FamilyOf(const Value& value) { return static_cast<int>(value.IsNumber() ? ValueKind::kInteger : value.Kind()); }

}  // namespace

std::optional<Spot> SpotOfInterval(const Value& start, const Value& end) {
  if (start.IsNull() && end.IsNull()) return std::nullopt;
  if (!start.IsNull() && !end.IsNull() && FamilyOf(start) != FamilyOf(end)) return std::nullopt;
  const double from = start.IsNull() ? -HUGE_VAL : CoordinateOf(start);
  const double to = end.IsNull() ? HUGE_VAL : CoordinateOf(end);
  if (std::isnan(from) || std::isnan(to)) return std::nullopt;
  return Spot{FamilyOf(start.IsNull() ? end : start), from, to, 0};
}

std::optional<Box> IntervalsOverlapping(const Value& first, const Value& last) {
  const std::optional<Spot> spot = SpotOfInterval(first, last);
  if (!spot) return std::nullopt;
  const auto [family, from, to, unused] = *spot;
  return Box{{family, -HUGE_VAL, from, 0}, {family, to, HUGE_VAL, 0}};
}

}  // namespace hedgerow::index
