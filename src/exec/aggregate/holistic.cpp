#include <algorithm>
#include <cmath>

#include "base/error.h"
#include "exec/aggregate/accumulator.h"
#include "value/codec.h"
#include "value/compare.h"

namespace hedgerow::exec {
namespace {

using bound::AggregateKind;

Value Deviation(const List& values, bool is_of_sample) {
  if (values.empty()) return {};
  if (values.size() == 1) return 0.0;
  const auto count = static_cast<double>(values.size());
  double sum = 0;
  for (const Value& value : values) sum += value.AsFloat();
  double squares = 0;
  for (const Value& value : values) squares += (value.AsFloat() - sum / count) * (value.AsFloat() - sum / count);
  return std::sqrt(squares / (is_of_sample ? count - 1 : count));
}

Value Percentile(List& values, double fraction, bool is_continuous) {
  if (values.empty()) return {};
  std::ranges::sort(values, [](const Value& left, const Value& right) { return value::Order(left, right) < 0; });
  const auto count = static_cast<double>(values.size());
  if (!is_continuous) return values[static_cast<std::size_t>(std::max(std::ceil(fraction * count) - 1, 0.0))];
  const double position = fraction * (count - 1);
  const Value& below = values[static_cast<std::size_t>(position)];
  const double share_above = position - std::floor(position);
  if (share_above == 0) return below;
  return below.AsFloat() * (1 - share_above) + values[static_cast<std::size_t>(position) + 1].AsFloat() * share_above;
}

class Holistic final : public Accumulator {
 public:
  Holistic(AggregateKind kind, MemoryBudget& budget) : kind_(kind), states_(budget) {}

  void Resize(std::size_t groups) override { states_.Resize(groups); }

  void Add(const AggregateInput& input) override {
    value::HeapMeter meter;
    for (std::size_t row = 0; row < input.groups.size(); ++row) {
      Value value = input.arguments[0]->Get(row);
      if (value.IsNull()) continue;
      if (kind_ != AggregateKind::kCollect && !value.IsNumber()) {
        Throw(ErrorCode::kType, "Deviations and percentiles can only handle numbers or null, but received {}",
              KindName(value.Kind()));
      }
      State& state = states_[input.groups[row]];
      if (input.arguments.size() > 1 && state.values.empty()) state.fraction = FractionOf(input.arguments[1]->Get(row));
      meter.Add(value);
      state.values.push_back(std::move(value));
    }
    states_.Hold(meter.Bytes());
  }

  void Merge(Accumulator& /*other*/, std::span<const std::uint32_t> /*groups*/) override {
    Throw(ErrorCode::kInternal, "An aggregation that keeps the order of its rows was run on several threads");
  }

  Value Result(std::uint32_t group) override {
    State& state = states_[group];
    switch (kind_) {
      case AggregateKind::kCollect:
        return std::move(state.values);
      case AggregateKind::kSampleDeviation:
      case AggregateKind::kPopulationDeviation:
        return Deviation(state.values, kind_ == AggregateKind::kSampleDeviation);
      default:
        return Percentile(state.values, state.fraction, kind_ == AggregateKind::kPercentileContinuous);
    }
  }

 private:
  struct State {
    List values;
    double fraction = 0;
  };

  static double FractionOf(const Value& value) {
    const double fraction = value.AsFloat();
    if (fraction >= 0 && fraction <= 1) return fraction;
    Throw(ErrorCode::kArgument, "Invalid input '{}' is not a valid percentile: it must be a number from 0.0 to 1.0",
          value.ToString());
  }

  AggregateKind kind_;
  GroupStates<State> states_;
};

}  // namespace

AccumulatorPtr MakeHolisticAccumulator(AggregateKind kind, MemoryBudget& budget) {
  return std::make_unique<Holistic>(kind, budget);
}

}  // namespace hedgerow::exec
