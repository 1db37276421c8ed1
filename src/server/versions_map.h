#pragma once

#include "base/error.h"
#include "hedgerow/history.h"

/// Versions as clients see them: {commit: 5, labels: {Plant: 3}, types: {EATS: 2}}, without the parts that are empty.
namespace hedgerow::server {

[[nodiscard]] inline Map MapOf(const Versions& versions) {
  Map map;
  if (versions.commit) map.emplace("commit", *versions.commit);
  if (!versions.labels.empty()) map.emplace("labels", Map(versions.labels.begin(), versions.labels.end()));
  if (!versions.types.empty()) map.emplace("types", Map(versions.types.begin(), versions.types.end()));
  return map;
}

/// Throws Error for anything else, since a slip would let a write through.
[[nodiscard]] inline Versions VersionsIn(const Map& map) {
  const auto version_of = [](const Value& value) {
    if (!value.Is(ValueKind::kInteger) || value.AsInteger() < 0)
      Throw(ErrorCode::kArgument, "A version is a commit's number, and not {}", value.ToString());
    return static_cast<std::uint64_t>(value.AsInteger());
  };
  Versions versions;
  for (const auto& [key, part] : map) {
    if (key == "commit") {
      versions.commit = version_of(part);
    } else if (key == "labels" || key == "types") {
      for (const auto& [name, version] : part.AsMap())
        (key == "labels" ? versions.labels : versions.types)[name] = version_of(version);
    } else {
      Throw(ErrorCode::kArgument, "`{}` is not one of commit, labels and types", key);
    }
  }
  return versions;
}

}  // namespace hedgerow::server
