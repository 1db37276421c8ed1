#pragma once

#include <cstdint>
#include <memory>
#include <span>

#include "exec/frame.h"

namespace hedgerow::exec {

/// A batch as an aggregating function sees it.
struct AggregateInput {
  [[nodiscard]] std::int64_t Weight(std::size_t row) const { return weights != nullptr ? weights->Integer(row) : 1; }

  std::span<const std::uint32_t> groups;  ///< Of each row.
  std::span<const Vector* const> arguments;
  const Vector* weights;  ///< How many rows each stands for; nullptr for one.
};

/// The state of one aggregating call, for every group. Null arguments are ignored.
class Accumulator {
 public:
  virtual ~Accumulator() = default;

  /// Adds empty groups up to `groups`; zero forgets everything.
  virtual void Resize(std::size_t groups) = 0;
  virtual void Add(const AggregateInput& input) = 0;
  /// Takes in another thread's state for the same call, whose group i is groups[i] here.
  /// Requires: the result does not depend on the order of rows.
  virtual void Merge(Accumulator& other, std::span<const std::uint32_t> groups) = 0;
  /// Call once for a group, after all input.
  [[nodiscard]] virtual Value Result(std::uint32_t group) = 0;
};

using AccumulatorPtr = std::unique_ptr<Accumulator>;

/// Without keys there is one group.
[[nodiscard]] AccumulatorPtr MakeAccumulator(const bound::AggregateCall& call, bool has_keys, MemoryBudget& budget);

/// For the kinds that need all of a group's values: collect(), deviations and percentiles.
[[nodiscard]] AccumulatorPtr MakeHolisticAccumulator(bound::AggregateKind kind, MemoryBudget& budget);

/// Passes each value of a group to `inner` once.
[[nodiscard]] AccumulatorPtr MakeDistinctAccumulator(AccumulatorPtr inner, bool has_keys, MemoryBudget& budget);

/// A state for each group, charged to the query's memory.
template <class State>
class GroupStates {
 public:
  explicit GroupStates(MemoryBudget& budget) : charge_(budget) {}

  State& operator[](std::size_t group) noexcept { return states_[group]; }
  [[nodiscard]] std::size_t Size() const noexcept { return states_.size(); }

  void Resize(std::size_t groups) {
    if (groups == 0) held_bytes_ = 0;
    charge_.Set(groups * sizeof(State) + held_bytes_);
    if (groups == 0 && states_.capacity() > kBatchRows) states_ = std::vector<State>();
    states_.resize(groups);
  }
  /// Charges for what the states point to.
  void Hold(std::size_t bytes) { charge_.Set(Size() * sizeof(State) + (held_bytes_ += bytes)); }

 private:
  std::vector<State> states_;
  std::size_t held_bytes_ = 0;
  MemoryCharge charge_;
};

}  // namespace hedgerow::exec
