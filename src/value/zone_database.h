#pragma once

#include <optional>
#include <string>
#include <string_view>

/// The names in the system's time zone database, which is in $TZDIR or /usr/share/zoneinfo.
namespace hedgerow::value {

/// The database's spelling of `name`, which may be in any letter case and have spaces for underscores.
[[nodiscard]] std::optional<std::string> FindZoneName(std::string_view name);

/// The zone whose rules `name` follows. IANA merges zones whose clocks have agreed since 1970, and Java, and so Neo4j,
/// goes by that. Some systems restore the separate earlier histories; there, this finds the merged zone again.
[[nodiscard]] std::string RulingZone(const std::string& name);

}  // namespace hedgerow::value
