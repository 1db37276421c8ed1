#include "transfer/point_text.h"

#include <array>
#include <cmath>
#include <string>

#include "transfer/ascii.h"
#include "transfer/number_text.h"

namespace hedgerow::transfer {
namespace {

struct ReferenceSystem {
  std::string_view name;
  std::int32_t srid;
  bool is_geographic;
  bool has_z;
};

constexpr std::array<ReferenceSystem, 4> kSystems{{{"cartesian", 7203, false, false},
                                                   {"cartesian-3d", 9157, false, true},
                                                   {"wgs-84", 4326, true, false},
                                                   {"wgs-84-3d", 4979, true, true}}};

struct PointFields {
  std::optional<double> x;
  std::optional<double> y;
  std::optional<double> z;
  std::string system;  // A name or an SRID.
  bool is_geographic = false;

  bool Set(std::string_view key, std::string_view text) {
    if (IsAnyWord(key, {"crs", "srid"})) {
      system = text;
      return true;
    }
    const std::optional<Number> number = ParseNumber(text, DecimalMark::kPoint);
    if (!number || !std::isfinite(number->real) || !IsAnyWord(key, {"x", "y", "z", "longitude", "latitude", "height"}))
      return false;
    is_geographic |= key.size() > 1;
    std::optional<double>& axis = IsAnyWord(key, {"x", "longitude"}) ? x : IsAnyWord(key, {"y", "latitude"}) ? y : z;
    if (axis) return false;
    axis = number->real;
    return true;
  }
};

}  // namespace

std::optional<Point> ParsePoint(std::string_view text, std::string_view default_crs) {
  if (text.ends_with(')') && Consume(text, "point(")) text.remove_suffix(1);
  if (!text.ends_with('}') || !Consume(text, "{")) return std::nullopt;
  std::string entries(text.substr(0, text.size() - 1));
  std::erase_if(entries, [](char c) { return c == '\'' || c == '"'; });

  PointFields fields{.system = std::string(default_crs)};
  bool valid = true;
  ForEachPiece(entries, ',', [&](std::string_view entry) {
    const std::size_t colon = entry.find(':');
    valid = valid && colon != std::string_view::npos &&
            fields.Set(Trim(entry.substr(0, colon)), Trim(entry.substr(colon + 1)));
  });
  if (!valid || !fields.x || !fields.y) return std::nullopt;
  for (const ReferenceSystem& system : kSystems) {
    const bool is_meant = fields.system.empty() ? system.is_geographic == fields.is_geographic
                                                : IsAnyWord(fields.system, {system.name, std::to_string(system.srid)});
    const bool suits = system.is_geographic ? std::abs(*fields.y) <= 90 : !fields.is_geographic;
    if (is_meant && suits && system.has_z == fields.z.has_value())
      return Point{system.srid, *fields.x, *fields.y, fields.z};
  }
  return std::nullopt;
}

}  // namespace hedgerow::transfer
