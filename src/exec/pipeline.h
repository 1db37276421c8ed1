#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "base/function_ref.h"
#include "exec/operator.h"

namespace hedgerow::exec {

class MorselQueue;

/// The operators for some steps, chained together.
class Pipeline {
 public:
  /// Rows end in `sink`. With `morsels`, the first step is a scan that shares its work through them.
  Pipeline(Frame& frame, std::span<const plan::Step> steps, Operator& sink, MorselQueue* morsels = nullptr);

  bool Push(std::size_t rows) { return entry_->Push(rows); }
  void Finish();

  /// The operator of steps[index].
  [[nodiscard]] Operator& At(std::size_t index) { return *operators_[index]; }

 private:
  std::vector<OperatorPtr> operators_;
  Operator* entry_;
};

/// Runs a nested plan for rows of the frame's batch.
class NestedPlan final : private Operator {
 public:
  /// Takes a batch of results, which the frame holds, and says for each which of the selected rows it came from.
  /// These never decrease. Returning false skips further results; at least of that row, and perhaps of all.
  using Consume = FunctionRef<bool(Selection origins)>;

  NestedPlan(Frame& frame, const plan::Plan& plan);

  /// Leaves the frame pointing at the plan's imports as it found them.
  void Run(Selection rows, Consume consume);

  /// Whether all rows go through together, so that Consume cannot skip just one row's results.
  [[nodiscard]] bool IsBatched() const noexcept { return plan_.origin.has_value(); }

 private:
  bool Push(std::size_t rows) override;

  const plan::Plan& plan_;
  Carrier imports_;
  Vector& origin_column_;
  std::vector<std::uint32_t> origins_;
  std::uint32_t current_origin_ = 0;
  const Consume* consume_ = nullptr;
  Pipeline pipeline_;
};

}  // namespace hedgerow::exec
