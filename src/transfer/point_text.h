#pragma once

#include <optional>
#include <string_view>

#include "hedgerow/value.h"

namespace hedgerow::transfer {

/// Reads a point as neo4j-admin does: a map with x, y and z or with longitude, latitude and height, and perhaps a crs
/// or srid. `default_crs` serves where it has neither; if that is empty too, the keys decide.
[[nodiscard]] std::optional<Point> ParsePoint(std::string_view text, std::string_view default_crs);

}  // namespace hedgerow::transfer
