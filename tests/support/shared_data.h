#pragma once

#include <unistd.h>

#include <cstdlib>
#include <optional>
#include <string>

namespace hedgerow::test {

/// The path of `name`, such as "data/csv", among the outside data sets: in $HEDGEROW_SHARED, or else in the folder
/// `shared` beside the checkout. Where it is absent, a test does `GTEST_SKIP() << MissingSharedData(name)`.
inline std::optional<std::string> FindSharedData(const std::string& name) {
  const char* folder = std::getenv("HEDGEROW_SHARED");
  std::string path = std::string(folder != nullptr ? folder : HEDGEROW_SOURCE_DIR "/../shared") + "/" + name;
  if (access(path.c_str(), R_OK) != 0) return std::nullopt;
  return path;
}

inline std::string MissingSharedData(const std::string& name) {
  return "SKIPPED: " + name + " is in neither ../shared nor $HEDGEROW_SHARED";
}

}  // namespace hedgerow::test
