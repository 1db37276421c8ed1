// The aggregating functions whose state has a fixed size.
#include "exec/aggregate/accumulator.h"

#include "base/error.h"
#include "value/compare.h"

namespace hedgerow::exec {
namespace {

using bound::AggregateKind;
__extension__ using Int128 = __int128;

/// `Derived` has Combine(State&, const State&).
template <class Derived, class State>
class Algebraic : public Accumulator {
 public:
  explicit Algebraic(MemoryBudget& budget) : states_(budget) {}

  void Resize(std::size_t groups) final { states_.Resize(groups); }
  void Merge(Accumulator& other, std::span<const std::uint32_t> groups) final {
    auto& theirs = static_cast<Algebraic&>(other).states_;
    for (std::size_t i = 0; i < groups.size(); ++i) static_cast<Derived&>(*this).Combine(states_[groups[i]], theirs[i]);
  }

 protected:
  GroupStates<State> states_;
};

class Count final : public Algebraic<Count, std::int64_t> {
 public:
  using Algebraic::Algebraic;

  void Add(const AggregateInput& input) override {
    const Vector* values =
        input.arguments.empty() || !input.arguments[0]->MayHaveNulls() ? nullptr : input.arguments[0];
    std::int64_t* counts = &states_[0];
    if (values != nullptr || input.weights != nullptr) {
      for (std::size_t row = 0; row < input.groups.size(); ++row) {
        if (values == nullptr || !values->IsNull(row)) counts[input.groups[row]] += input.Weight(row);
      }
    } else if (states_.Size() == 1) {
      counts[0] += std::ssize(input.groups);
    } else {
      for (const std::uint32_t group : input.groups) ++counts[group];
    }
  }
  static void Combine(std::int64_t& count, std::int64_t other) { count += other; }
  Value Result(std::uint32_t group) override { return states_[group]; }
};

/// Integers are summed exactly, so that the order of rows does not matter. A total beyond 64 bits becomes a float.
struct Total {
  Int128 integers = 0;
  double floats = 0;
  std::int64_t numbers = 0;
  bool has_float = false;
  std::int64_t durations = 0;
  Value duration;
};

class Sum final : public Algebraic<Sum, Total> {
 public:
  Sum(MemoryBudget& budget, bool is_average) : Algebraic(budget), is_average_(is_average) {}

  void Add(const AggregateInput& input) override {
    const Vector& values = *input.arguments[0];
    for (std::size_t row = 0; row < input.groups.size(); ++row) {
      if (values.IsNull(row)) continue;
      Total& total = states_[input.groups[row]];
      if (values.Type() == VectorType::kInteger) {
        total.integers += values.Integer(row);
        ++total.numbers;
      } else if (values.Type() == VectorType::kFloat) {
        total.floats += values.Float(row);
        total.has_float = true;
        ++total.numbers;
      } else {
        Combine(total, TotalOf(values.Get(row)));
      }
    }
  }

  static void Combine(Total& total, const Total& other) {
    total.integers += other.integers;
    total.floats += other.floats;
    total.numbers += other.numbers;
    total.has_float |= other.has_float;
    if (other.durations > 0)
      total.duration = total.durations > 0 ? functions::Add(total.duration, other.duration) : other.duration;
    total.durations += other.durations;
  }

  Value Result(std::uint32_t group) override {
    const Total& total = states_[group];
    if (total.durations > 0) {
      if (total.numbers > 0) Throw(ErrorCode::kType, "{}() cannot mix numbers and durations", Name());
      return is_average_ ? functions::Divide(total.duration, total.durations) : total.duration;
    }
    const double sum = static_cast<double>(total.integers) + total.floats;
    if (is_average_) return total.numbers == 0 ? Value() : Value(sum / static_cast<double>(total.numbers));
    if (total.has_float || total.integers != static_cast<std::int64_t>(total.integers)) return sum;
    return static_cast<std::int64_t>(total.integers);
  }

 private:
  [[nodiscard]] std::string_view Name() const { return is_average_ ? "avg" : "sum"; }

  [[nodiscard]] Total TotalOf(const Value& value) const {
    if (value.Is(ValueKind::kInteger)) return {.integers = value.AsInteger(), .numbers = 1};
    if (value.Is(ValueKind::kFloat)) return {.floats = value.AsFloat(), .numbers = 1, .has_float = true};
    if (value.Is(ValueKind::kDuration)) return {.durations = 1, .duration = value};
    Throw(ErrorCode::kType, "{}() can only handle numbers, durations or null, but received {}", Name(),
          KindName(value.Kind()));
  }

  bool is_average_;
};

/// Integers are kept apart from other values, so that the common case compares words.
struct Best {
  std::int64_t integer = 0;
  bool has_integer = false;
  Value other;
};

template <bool kIsMax>
class Extreme final : public Algebraic<Extreme<kIsMax>, Best> {
 public:
  using Algebraic<Extreme, Best>::Algebraic;

  void Add(const AggregateInput& input) override {
    const Vector& values = *input.arguments[0];
    Best* states = &this->states_[0];
    if (values.IsPlain(VectorType::kInteger)) {
      for (std::size_t row = 0; row < input.groups.size(); ++row) Offer(states[input.groups[row]], values.Integer(row));
      return;
    }
    for (std::size_t row = 0; row < input.groups.size(); ++row) Offer(states[input.groups[row]].other, values.Get(row));
  }

  static void Combine(Best& best, const Best& other) {
    if (other.has_integer) Offer(best, other.integer);
    Offer(best.other, other.other);
  }

  Value Result(std::uint32_t group) override {
    Best& best = this->states_[group];
    if (best.has_integer) Offer(best.other, best.integer);
    return std::move(best.other);
  }

 private:
  static void Offer(Best& best, std::int64_t integer) {
    const std::int64_t so_far = best.has_integer ? best.integer : integer;
    best.integer = kIsMax ? std::max(so_far, integer) : std::min(so_far, integer);
    best.has_integer = true;
  }
  static void Offer(Value& best, const Value& value) {
    if (value.IsNull()) return;
    if (best.IsNull() || (kIsMax ? value::Order(value, best) > 0 : value::Order(value, best) < 0)) best = value;
  }
};

AccumulatorPtr MakePlain(AggregateKind kind, MemoryBudget& budget) {
  switch (kind) {
    case AggregateKind::kCountRows:
    case AggregateKind::kCount:
      return std::make_unique<Count>(budget);
    case AggregateKind::kSum:
    case AggregateKind::kAverage:
      return std::make_unique<Sum>(budget, kind == AggregateKind::kAverage);
    case AggregateKind::kMin:
      return std::make_unique<Extreme<false>>(budget);
    case AggregateKind::kMax:
      return std::make_unique<Extreme<true>>(budget);
    default:
      return MakeHolisticAccumulator(kind, budget);
  }
}

}  // namespace

AccumulatorPtr MakeAccumulator(const bound::AggregateCall& call, bool has_keys, MemoryBudget& budget) {
  AccumulatorPtr plain = MakePlain(call.kind, budget);
  return call.is_distinct ? MakeDistinctAccumulator(std::move(plain), has_keys, budget) : std::move(plain);
}

}  // namespace hedgerow::exec
