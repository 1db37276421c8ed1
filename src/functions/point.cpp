#include <cmath>
#include <numbers>

#include "base/error.h"
#include "functions/family.h"

namespace hedgerow::functions {
namespace {

using namespace kinds;

struct ReferenceSystem {
  std::int32_t srid;
  std::string_view name;
  bool is_geographic;
  bool has_height;
};

constexpr std::array<ReferenceSystem, 4> kSystems = {{
    {7203, "cartesian", false, false},
    {9157, "cartesian-3d", false, true},
    {4326, "wgs-84", true, false},
    {4979, "wgs-84-3d", true, true},
}};

template <class Predicate>
const ReferenceSystem& FindSystem(Predicate predicate) {
  const auto* found = std::ranges::find_if(kSystems, predicate);
  if (found == kSystems.end()) {
    Throw(ErrorCode::kArgument,
          "Unknown coordinate reference system: use cartesian (7203), cartesian-3d (9157), wgs-84 (4326) or wgs-84-3d "
          "(4979)");
  }
  return *found;
}

const ReferenceSystem& SystemOf(const Point& point) {
  return FindSystem([&](const ReferenceSystem& system) { return system.srid == point.srid; });
}

const ReferenceSystem& ChooseSystem(const Map& map, bool is_geographic, bool has_height) {
  const auto crs = map.find("crs");
  const auto srid = map.find("srid");
  if (crs != map.end() && srid != map.end()) Throw(ErrorCode::kArgument, "A point cannot have both 'crs' and 'srid'");
  const ReferenceSystem& chosen = FindSystem([&](const ReferenceSystem& system) {
    if (crs != map.end()) return EqualsIgnoringCase(system.name, crs->second.AsString());
    if (srid != map.end()) return system.srid == srid->second.AsInteger();
    return system.is_geographic == is_geographic && system.has_height == has_height;
  });
  if (chosen.has_height != has_height || (is_geographic && !chosen.is_geographic)) {
    Throw(ErrorCode::kArgument, "These coordinates do not fit the reference system '{}'", chosen.name);
  }
  return chosen;
}

Value MakePoint(Arguments arguments, const CallContext& context) {
  const Value properties = AsProperties(arguments[0], context);
  const Map& map = properties.AsMap();
  if (std::ranges::any_of(map, [](const auto& entry) { return entry.second.IsNull(); })) return {};
  const auto coordinate = [&](std::string_view key) -> std::optional<double> {
    const auto found = map.find(key);
    if (found == map.end()) return std::nullopt;
    if (!std::isfinite(found->second.AsFloat())) Throw(ErrorCode::kArgument, "A point's '{}' must be finite", key);
    return found->second.AsFloat();
  };
  const bool is_geographic = !map.contains("x");
  const std::optional<double> x = coordinate(is_geographic ? "longitude" : "x");
  const std::optional<double> y = coordinate(is_geographic ? "latitude" : "y");
  const std::optional<double> z = coordinate(map.contains("z") ? "z" : "height");
  if (!x || !y) Throw(ErrorCode::kArgument, "A point must contain either 'x' and 'y' or 'latitude' and 'longitude'");
  const ReferenceSystem& system = ChooseSystem(map, is_geographic, z.has_value());
  if (!system.is_geographic) return Point{system.srid, *x, *y, z};
  if (std::abs(*y) > 90) Throw(ErrorCode::kArgument, "A latitude must be from -90 to 90, but was {}", *y);
  return Point{system.srid, std::remainder(*x, 360), *y, z};
}

/// In metres, along a sphere at the points' mean height.
double GreatCircleDistance(const Point& from, const Point& to) {
  constexpr double kEarthRadius = 6'378'140;
  constexpr double kRadiansPerDegree = std::numbers::pi / 180;
  const auto haversine = [](double degrees) { return std::pow(std::sin(degrees * kRadiansPerDegree / 2), 2); };
  const double h = haversine(to.y - from.y) + (std::cos(from.y * kRadiansPerDegree) *
                                               std::cos(to.y * kRadiansPerDegree) * haversine(to.x - from.x));
  const double radius = kEarthRadius + ((from.z.value_or(0) + to.z.value_or(0)) / 2);
  return radius * 2 * std::atan2(std::sqrt(h), std::sqrt(std::max(1 - h, 0.0)));
}

Value Distance(Arguments arguments) {
  if (!IsOneOf(arguments[0], kPoint) || !IsOneOf(arguments[1], kPoint)) return {};
  const Point& from = arguments[0].AsPoint();
  const Point& to = arguments[1].AsPoint();
  if (from.srid != to.srid) return {};
  const double level =
      SystemOf(from).is_geographic ? GreatCircleDistance(from, to) : std::hypot(to.x - from.x, to.y - from.y);
  return std::hypot(level, to.z.value_or(0) - from.z.value_or(0));
}

constexpr std::array kTable = {
    Define<MakePoint>("point", {{kMapLike}, kPoint}, {.reads_graph = true}),
    Define<Distance>("point.distance", {{kPoint, kPoint}, kFloat}),
};

}  // namespace

std::span<const Function> PointFunctions() { return kTable; }

Value ReadPointField(const Point& point, std::string_view key) {
  const ReferenceSystem& system = SystemOf(point);
  const auto is = [&](std::string_view name) { return EqualsIgnoringCase(key, name); };
  if (is("x") || (system.is_geographic && is("longitude"))) return point.x;
  if (is("y") || (system.is_geographic && is("latitude"))) return point.y;
  if (point.z && (is("z") || (system.is_geographic && is("height")))) return *point.z;
  if (is("srid")) return point.srid;
  if (is("crs")) return system.name;
  Throw(ErrorCode::kArgument, "A {} point has no field '{}'", system.name, key);
}

}  // namespace hedgerow::functions
