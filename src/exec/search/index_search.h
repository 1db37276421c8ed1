#pragma once

#include <algorithm>
#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "exec/expression/evaluator.h"

namespace hedgerow::exec {

/// A probe with values for its operands.
class IndexSearch {
 public:
  struct Ranked {
    EntityId id;
    double cost;  ///< It grows as the function's value gets worse, but for rounding.
  };
  using Among = std::optional<std::span<const EntityId>>;

  virtual ~IndexSearch() = default;

  /// Appends at least the entities that satisfy it, in no order. `radius` is for a distance.
  virtual void FindAll(double radius, std::vector<EntityId>& found) const = 0;
  /// For a function that ranks: the best `count`, or all that the index has, best first. Only a vector index takes
  /// `among`, whose ids ascend.
  [[nodiscard]] virtual std::vector<Ranked> FindBest(std::size_t /*count*/, Among /*among*/) const { return {}; }
};

/// Evaluates a probe's operands for a batch.
class Prober {
 public:
  Prober(Frame& frame, const plan::IndexProbe& probe);

  void Prepare(Selection rows);
  [[nodiscard]] bool IsConstant() const { return std::ranges::all_of(columns_, &Vector::IsConstant); }

  [[nodiscard]] const graph::SearchIndex& Index() const { return context_.Graph().SearchIndexes()[probe_.index]; }
  /// Returns nullptr if the index cannot take that row's operands.
  [[nodiscard]] std::unique_ptr<IndexSearch> SearchFor(std::size_t row) const;
  /// Appends at least the entities that satisfy the probe. Returns false if the index cannot tell which.
  bool FindAll(std::size_t row, std::vector<EntityId>& found) const;

 private:
  RunContext& context_;
  const plan::IndexProbe& probe_;
  Evaluators operands_;  // And last the radius, if there is one.
  std::vector<const Vector*> columns_;
};

}  // namespace hedgerow::exec
