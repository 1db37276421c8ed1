#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "base/interrupt.h"
#include "base/parallel.h"
#include "index/vector/hnsw.h"

namespace hedgerow::index {

/// How many rows to measure exactly, of the nearest by their codes, to find the `count` nearest.
constexpr std::size_t ShortlistFor(std::size_t count) { return 2 * count + 10; }

/// How to walk one graph so as to find nearly all of the nearest rows.
struct WalkSettings {
  /// With no slack's `zero`, filter or limit.
  [[nodiscard]] WalkLimits LimitsFor(std::size_t count) const;
  /// About how many rows that walk measures, if all qualify.
  [[nodiscard]] double CostFor(std::size_t count) const;

  float slack;
  std::uint32_t cost;  ///< Of finding ten.
};

/// Some of a run's own vectors with their exact neighbours. No fixed setting suits all data, so a run tries its
/// settings on these while it is built.
class Tuning {
 public:
  /// Requires: `exact` and `members` outlive this.
  Tuning(const Space& exact, std::span<const Row> members, ThreadPool& pool, const Interrupt& interrupt);

  /// Whether shortlists by `approximate` hold nearly all of the true neighbours.
  [[nodiscard]] bool CanRelyOn(const Space& approximate) const;

  /// The least slack with which walks find nearly all of them. `zero_for` gives Slack::zero for a sample.
  [[nodiscard]] WalkSettings SettingsFor(const Hnsw& graph, const Space& space, FunctionRef<float(Row)> zero_for) const;

 private:
  /// For each sample, the nearest other members.
  using Answers = std::vector<std::vector<Near>>;

  [[nodiscard]] Answers Scan(const Space& space, std::size_t count) const;
  [[nodiscard]] double RecallOf(const Answers& answers) const;

  const Space& exact_;
  std::span<const Row> members_;
  ThreadPool& pool_;
  const Interrupt& interrupt_;
  std::vector<Row> samples_;
  Answers truth_;
};

}  // namespace hedgerow::index
