#pragma once

#include <string_view>

/// What the server says that it is.
namespace hedgerow::server {

/// The release whose Cypher and protocols it speaks.
inline constexpr std::string_view kNeo4jVersion = "5.26.0";

[[nodiscard]] std::string_view OwnVersion();

}  // namespace hedgerow::server
