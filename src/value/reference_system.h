#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <string_view>

namespace hedgerow::value {

/// What a point's coordinates mean.
struct ReferenceSystem {
  std::int32_t srid;
  std::string_view name;
  bool is_geographic;
  bool has_height;
};

inline constexpr std::array<ReferenceSystem, 4> kReferenceSystems = {{
    {7203, "cartesian", false, false},
    {9157, "cartesian-3d", false, true},
    {4326, "wgs-84", true, false},
    {4979, "wgs-84-3d", true, true},
}};

/// In metres, as Neo4j has it.
inline constexpr double kEarthRadius = 6'378'140;

/// Returns nullptr if there is none.
[[nodiscard]] constexpr const ReferenceSystem* FindReferenceSystem(std::int64_t srid) {
  const auto* found = std::ranges::find(kReferenceSystems, srid, &ReferenceSystem::srid);
  return found != kReferenceSystems.end() ? found : nullptr;
}

/// Into -180 to 180. The 180th meridian keeps its sign.
[[nodiscard]] inline double WrapLongitude(double degrees) {
  const double wrapped = std::remainder(degrees, 360);
  return std::abs(wrapped) == 180 ? std::copysign(180, degrees) : wrapped;
}

}  // namespace hedgerow::value
