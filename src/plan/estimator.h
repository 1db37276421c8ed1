#pragma once

#include <optional>
#include <span>
#include <vector>

#include "graph/snapshot.h"
#include "plan/plan.h"

namespace hedgerow::plan {

/// Estimates sizes from a snapshot's counts, and remembers which counts it used.
class Estimator {
 public:
  /// A statement that writes may fill an empty graph as it runs, so it is not planned for a tiny one.
  Estimator(const graph::Snapshot& snapshot, bool is_for_writing)
      : snapshot_(snapshot), min_count_(is_for_writing ? kMinCountWhenWriting : 1) {}

  /// Never zero.
  [[nodiscard]] double Count(EntityKind kind, std::optional<Token> label);
  /// How many relationships a node has, taking those of the types to be spread evenly over `nodes` nodes.
  [[nodiscard]] double Degree(std::span<const Token> types, Direction direction, double nodes);
  /// How many members the hyperedges of the types have, in all and on average.
  [[nodiscard]] double Members(std::span<const Token> types);
  [[nodiscard]] double MeanSize(std::span<const Token> types) const;
  /// The share of rows that pass.
  [[nodiscard]] static double Selectivity(const bound::Expression& predicate);

  [[nodiscard]] std::vector<CountUsed> TakeCountsUsed() { return std::move(used_); }

 private:
  static constexpr double kMinCountWhenWriting = 200;

  const graph::Snapshot& snapshot_;
  double min_count_;
  std::vector<CountUsed> used_;
};

/// Whether relationships have the type, as opposed to hyperedges or nothing.
[[nodiscard]] bool HasRelationships(const graph::Snapshot& snapshot, Token type);

/// Whether some count has changed so much that planning again may pay.
[[nodiscard]] bool HaveDrifted(std::span<const CountUsed> counts, const graph::Snapshot& snapshot);

}  // namespace hedgerow::plan
