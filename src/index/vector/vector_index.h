#pragma once

#include <compare>
#include <optional>
#include <span>
#include <vector>

#include "index/layers.h"
#include "index/vector/search_options.h"
#include "index/vector/vector_run.h"

namespace hedgerow::index {

struct VectorOptions {
  Metric metric = Metric::kCosine;
  HnswOptions graph;
};

struct VectorQuery {
  using Method = VectorMethod;

  std::span<const float> target;  ///< Prepared.
  std::size_t count = 0;
  std::optional<std::span<const EntityId>> among;  ///< In ascending order.
  Method method = Method::kCheaper;
  float effort = 1;  ///< As in VectorSearchOptions.
};

struct Neighbour {
  auto operator<=>(const Neighbour&) const = default;

  float distance;  ///< As Distance() gives it.
  EntityId id;
};

struct VectorAnswer {
  std::vector<Neighbour> nearest;  ///< Nearest first. There are as many as were asked for, if that many qualify.
  std::size_t runs_walked = 0;     ///< If there are none, it is exact.
};

/// Finds the entities whose vectors are nearest to a target. Its vectors are prepared, and all of one length.
class VectorIndex {
 public:
  using Entries = Layers<VectorRun, std::vector<float>>;

  explicit VectorIndex(const VectorOptions& options, Entries entries = {})
      : options_(options), entries_(std::move(entries)) {}

  [[nodiscard]] Entries& GetEntries() { return entries_; }
  [[nodiscard]] const Entries& GetEntries() const { return entries_; }

  [[nodiscard]] VectorAnswer Search(const VectorQuery& query, const Interrupt& interrupt) const;

  /// The same entries, with the fresh ones as a run in memory.
  [[nodiscard]] VectorIndex WithFreshLinked(const Interrupt& interrupt) const;

  /// As Layers::Seal().
  [[nodiscard]] VectorIndex Seal(storage::SegmentWriter& segment, ThreadPool& pool, const Interrupt& interrupt,
                                 std::size_t most_kept = SIZE_MAX) const;

 private:
  VectorOptions options_;
  Entries entries_;
};

}  // namespace hedgerow::index
