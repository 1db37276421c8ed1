#pragma once

#include <unordered_map>
#include <vector>

#include "base/interrupt.h"
#include "plan/estimator.h"
#include "plan/pattern.h"

namespace hedgerow::plan {

struct JoinContext {
  const graph::Snapshot& snapshot;
  Estimator& estimator;
  /// For each node variable met so far, how many nodes it ranges over.
  std::unordered_map<Variable, double>& populations;
  /// Without it, the pattern is matched in the order written, by scans and single hops.
  bool optimizes;
  /// Whether the graph may change between one row and the next.
  bool is_graph_changing;
  const Interrupt& interrupt;
  /// Whether a vector index may stand in for a scan.
  bool may_approximate;
  /// Whether a type could pass from hyperedges to relationships while the statement runs.
  bool is_for_writing;
  Program& program;
};

// Costs are in units of one row passing through one step.
inline constexpr double kListReadCost = 4;
/// Cycles close far more often than chance would have it.
inline constexpr double kMinClosingSelectivity = 0.01;

/// One way to extend a partial match.
struct Move {
  std::vector<Operation> operations;
  double rows;  ///< For each row received, as is the cost.
  double cost;
  std::vector<std::size_t> edges;       ///< That it matches.
  std::vector<std::size_t> conditions;  ///< That it makes hold.
  std::optional<std::size_t> star;      ///< Whose hyperedge it finds.
};

/// Chooses the steps that match `pattern` for about `rows` received rows. It grows the match greedily, always by the
/// move that leaves the fewest rows, from each of several starts, and keeps the cheapest.
[[nodiscard]] std::vector<Step> OrderJoins(const Pattern& pattern, double rows, JoinContext& context);

}  // namespace hedgerow::plan
