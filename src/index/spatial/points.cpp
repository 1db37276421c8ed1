#include "index/spatial/points.h"

#include <cmath>
#include <numbers>

#include "value/reference_system.h"

namespace hedgerow::index {
namespace {

constexpr std::size_t kX = 1;
constexpr std::size_t kY = 2;
constexpr std::size_t kZ = 3;
constexpr double kRadiansPerDegree = std::numbers::pi / 180;

Spot UncheckedSpotOf(const Point& point) {
  return {static_cast<double>(point.srid), point.x, point.y, point.z.value_or(0)};
}

bool IsGeographic(const Point& point) {
  const value::ReferenceSystem* system = value::FindReferenceSystem(point.srid);
  return system != nullptr && system->is_geographic;
}

double Gap(double coordinate, const Box& box, std::size_t dimension) {
  if (coordinate < box.low[dimension]) return box.low[dimension] - coordinate;
  return coordinate > box.high[dimension] ? coordinate - box.high[dimension] : 0;
}

double Haversine(double degrees) {
  const double sine = std::sin(degrees * kRadiansPerDegree / 2);
  return sine * sine;
}

double Cosine(double degrees) { return std::cos(degrees * kRadiansPerDegree); }

/// In radians, on a sphere.
double LeastAngle(const Point& from, const Box& box) {
  if (std::max({std::abs(from.y), -box.low[kY], box.high[kY]}) > 90) return 0;  // It is off the globe.
  const auto turn_to = [&](double longitude) { return std::abs(std::remainder(longitude - from.x, 360)); };
  const double eastwards = from.x - box.low[kX] - 360 * std::floor((from.x - box.low[kX]) / 360);
  const double turn =
      eastwards <= box.high[kX] - box.low[kX] ? 0 : std::min(turn_to(box.low[kX]), turn_to(box.high[kX]));
  const auto haversine_to = [&](double latitude) {
    return Haversine(latitude - from.y) + Cosine(from.y) * Cosine(latitude) * Haversine(turn);
  };
  // The nearest spot is on the nearest meridian: at a corner, or where that great circle comes closest.
  const double closest =
      std::atan2(std::sin(from.y * kRadiansPerDegree), Cosine(from.y) * Cosine(turn)) / kRadiansPerDegree;
  const double least = std::min({haversine_to(box.low[kY]), haversine_to(box.high[kY]),
                                 haversine_to(std::clamp(closest, box.low[kY], box.high[kY]))});
  return 2 * std::asin(std::sqrt(std::min(least, 1.0)));
}

}  // namespace

std::optional<Spot> SpotOf(const Point& point) {
  const Spot spot = UncheckedSpotOf(point);
  return std::ranges::any_of(spot, [](double coordinate) { return std::isnan(coordinate); }) ? std::nullopt
                                                                                             : std::optional(spot);
}

bool MayLieWithin(const Box& box, const Point& lower_left, const Point& upper_right) {
  if (lower_left.srid != upper_right.srid) return false;
  Box east{UncheckedSpotOf(lower_left), UncheckedSpotOf(upper_right)};
  if (!IsGeographic(lower_left) || lower_left.x <= upper_right.x) return box.Meets(east);
  Box west = east;  // It crosses the 180th meridian.
  east.high[kX] = HUGE_VAL;
  west.low[kX] = -HUGE_VAL;
  return box.Meets(east) || box.Meets(west);
}

std::optional<double> LeastDistance(const Point& from, const Box& box) {
  if (Gap(from.srid, box, kFamily) > 0) return std::nullopt;
  if (box.low[kFamily] != box.high[kFamily]) return 0;
  const double z = from.z.value_or(0);
  double level = std::hypot(Gap(from.x, box, kX), Gap(from.y, box, kY));
  if (IsGeographic(from)) {
    // Rounding moves an angle most at the far side of the Earth, and near the poles.
    constexpr double kAngleRounding = 1e-14;
    level = std::max(value::kEarthRadius + (z + box.low[kZ]) / 2, 0.0) *
            std::max(LeastAngle(from, box) - kAngleRounding, 0.0);
  }
  constexpr double kForRounding = 1 - 1e-7;
  const double gap = Gap(z, box, kZ);
  const double distance = std::sqrt(level * level + gap * gap) * kForRounding;
  return std::isnan(distance) ? 0 : distance;
}

}  // namespace hedgerow::index
