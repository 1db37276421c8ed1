#include <cmath>
#include <numbers>

#include "base/error.h"
#include "functions/family.h"
#include "value/reference_system.h"

namespace hedgerow::functions {
namespace {

using namespace kinds;
using value::ReferenceSystem;

template <class Predicate>
const ReferenceSystem& FindSystem(Predicate predicate) {
  const auto* found = std::ranges::find_if(value::kReferenceSystems, predicate);
  if (found == value::kReferenceSystems.end()) {
    Throw(ErrorCode::kArgument,
          "Unknown coordinate reference system: use cartesian (7203), cartesian-3d (9157), wgs-84 (4326) or wgs-84-3d "
          "(4979)");
  }
  return *found;
}

const ReferenceSystem& SystemOf(const Point& point) {
  return FindSystem([&](const ReferenceSystem& system) { return system.srid == point.srid; });
}

/// The entry for `key` in any letter case, or null. Fails unless it is of an `expected` kind.
Value FieldOf(const Map& map, std::string_view key, KindSet expected) {
  Value field;
  for (const auto& [name, entry] : map) {
    if (!EqualsIgnoringCase(name, key)) continue;
    if (!field.IsNull()) Throw(ErrorCode::kArgument, "A point cannot have '{}' twice", key);
    if (!IsOneOf(entry, expected)) {
      Throw(ErrorCode::kArgument, "A point's '{}' must be {}, but was {}", key, KindNames(expected),
            KindName(entry.Kind()));
    }
    field = entry;
  }
  return field;
}

std::optional<double> CoordinateOf(const Map& map, std::string_view key) {
  const Value field = FieldOf(map, key, kNumber);
  if (field.IsNull()) return std::nullopt;
  if (!std::isfinite(field.AsFloat())) Throw(ErrorCode::kArgument, "A point's '{}' must be finite", key);
  return field.AsFloat();
}

const ReferenceSystem& ChooseSystem(const Map& map, bool is_geographic, bool has_height) {
  const Value crs = FieldOf(map, "crs", kString);
  const Value srid = FieldOf(map, "srid", kInteger);
  if (!crs.IsNull() && !srid.IsNull()) Throw(ErrorCode::kArgument, "A point cannot have both 'crs' and 'srid'");
  const ReferenceSystem& chosen = FindSystem([&](const ReferenceSystem& system) {
    if (!crs.IsNull()) return EqualsIgnoringCase(system.name, crs.AsString());
    if (!srid.IsNull()) return system.srid == srid.AsInteger();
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
  std::optional<double> x = CoordinateOf(map, "x");
  std::optional<double> y = CoordinateOf(map, "y");
  std::optional<double> z = CoordinateOf(map, "z");
  const bool is_geographic = !x || !y;
  if (is_geographic) {
    x = CoordinateOf(map, "longitude");
    y = CoordinateOf(map, "latitude");
    if (!z) z = CoordinateOf(map, "height");
  }
  if (!x || !y) Throw(ErrorCode::kArgument, "A point must contain either 'x' and 'y' or 'latitude' and 'longitude'");
  const ReferenceSystem& system = ChooseSystem(map, is_geographic, z.has_value());
  if (!system.is_geographic) return Point{system.srid, *x, *y, z};
  if (std::abs(*y) > 90) Throw(ErrorCode::kArgument, "A latitude must be from -90 to 90, but was {}", *y);
  return Point{system.srid, value::WrapLongitude(*x), *y, z};
}

double Square(double x) { return x * x; }

/// In metres, along a sphere at the points' mean height.
double GreatCircleDistance(const Point& from, const Point& to) {
  const auto radians = [](double degrees) { return degrees * (std::numbers::pi / 180); };
  const auto haversine = [&](double start, double end) {
    return Square(std::sin((radians(end) - radians(start)) / 2));
  };
  const double h =
      haversine(from.y, to.y) + (std::cos(radians(from.y)) * std::cos(radians(to.y)) * haversine(from.x, to.x));
  const double radius = value::kEarthRadius + ((from.z.value_or(0) + to.z.value_or(0)) / 2);
  return radius * 2 * std::atan2(std::sqrt(h), std::sqrt(std::max(1 - h, 0.0)));
}

Value Distance(Arguments arguments) {
  if (!IsOneOf(arguments[0], kPoint) || !IsOneOf(arguments[1], kPoint)) return {};
  const Point& from = arguments[0].AsPoint();
  const Point& to = arguments[1].AsPoint();
  if (from.srid != to.srid) return {};
  const double level_squared = SystemOf(from).is_geographic ? Square(GreatCircleDistance(from, to))
                                                            : Square(to.x - from.x) + Square(to.y - from.y);
  return std::sqrt(level_squared + Square(to.z.value_or(0) - from.z.value_or(0)));
}

/// On the Earth, a box whose west side is east of its east side crosses the 180th meridian.
Value WithinBox(Arguments arguments) {
  if (!std::ranges::all_of(arguments, [](const Value& argument) { return IsOneOf(argument, kPoint); })) return {};
  const Point& point = arguments[0].AsPoint();
  const Point& low = arguments[1].AsPoint();
  const Point& high = arguments[2].AsPoint();
  if (point.srid != low.srid || point.srid != high.srid) return {};
  const bool wraps = SystemOf(point).is_geographic && low.x > high.x;
  const bool has_x = wraps ? point.x >= low.x || point.x <= high.x : point.x >= low.x && point.x <= high.x;
  return has_x && point.y >= low.y && point.y <= high.y && point.z >= low.z && point.z <= high.z;
}

constexpr std::array kTable = {
    Define<MakePoint>("point", {{kMapLike}, kPoint}, {.reads_graph = true}),
    Define<Distance>("point.distance", {{kPoint, kPoint}, kFloat}, {.intrinsic = Intrinsic::kPointDistance}),
    Define<WithinBox>("point.withinBBox", {{kPoint, kPoint, kPoint}, kBoolean}, {.intrinsic = Intrinsic::kWithinBox}),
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
