#pragma once

#include <cstdint>

namespace hedgerow::index {

enum class VectorMethod : std::uint8_t {
  kCheaper,  ///< For each run, whichever of the other two costs less.
  kWalk,     ///< Through the graph, unless that finds too few.
  kScan,     ///< Exact.
};

struct VectorSearchOptions {
  VectorMethod method = VectorMethod::kCheaper;
  float effort = 1;  ///< Scales how far a walk goes, against what its run was tuned to.
};

}  // namespace hedgerow::index
