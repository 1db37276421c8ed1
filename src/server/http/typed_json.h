#pragma once

#include <string_view>

#include "hedgerow/value.h"

namespace hedgerow::server::http {

/// Each value is {"$type": ..., "_value": ...}, so that none loses its type.
inline constexpr std::string_view kTypedJson = "application/vnd.neo4j.query";

/// A value that value::ToJson() writes in the typed form.
[[nodiscard]] Value Typed(const Value& value);

/// Results hold nodes, relationships and paths, and parameters cannot.
enum class Entities : bool { kRefused, kAllowed };

/// The reverse of Typed(). Throws Error if it is not in that form.
[[nodiscard]] Value Untyped(const Value& typed, Entities entities);
[[nodiscard]] Map UntypedEntries(const Map& map, Entities entities);

}  // namespace hedgerow::server::http
