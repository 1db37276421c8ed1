#pragma once

#include <vector>

#include "base/interrupt.h"
#include "base/parallel.h"
#include "index/vector/hnsw.h"

namespace hedgerow::index {

struct HnswOptions {
  std::uint32_t degree = 16;    ///< From 2 to kMostDegree.
  std::uint32_t breadth = 100;  ///< Of the walk that finds a new row's links.
  bool may_use_codes = true;
};

/// The arrays of an Hnsw.
struct HnswArrays {
  [[nodiscard]] Hnsw View() const { return {degree, entry, ground, first_upper, upper}; }

  std::uint32_t degree = 0;
  Row entry = 0;
  std::vector<Row> ground;
  std::vector<std::uint32_t> first_upper;
  std::vector<Row> upper;
};

/// A graph over some of the members, whose links are taken over.
struct HnswSeed {
  Hnsw graph;
  std::vector<Row> new_rows;  ///< For each of its rows.
};

/// Links `members`, which are some of the first `rows` and not none. The result does not depend on the threads.
[[nodiscard]] HnswArrays BuildHnsw(const Space& space, Row rows, std::vector<Row> members, const HnswOptions& options,
                                   ThreadPool& pool, const Interrupt& interrupt, const HnswSeed* seed = nullptr);

}  // namespace hedgerow::index
