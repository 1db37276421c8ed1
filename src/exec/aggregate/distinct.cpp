#include <algorithm>
#include <array>

#include "exec/aggregate/accumulator.h"
#include "exec/key_table.h"

namespace hedgerow::exec {
namespace {

class Distinct final : public Accumulator {
 public:
  Distinct(AccumulatorPtr inner, MemoryBudget& budget, bool has_keys)
      : inner_(std::move(inner)), seen_(budget, has_keys ? 2 : 1) {}

  void Resize(std::size_t groups) override {
    inner_->Resize(groups);
    if (groups > 0) return;
    seen_.Clear();
    for (Vector& argument : new_arguments_) argument.Release();
  }

  void Add(const AggregateInput& input) override {
    const std::size_t rows = input.groups.size();
    if (HasKeys()) {
      group_column_.Reset(VectorType::kInteger, rows);
      std::ranges::copy(input.groups, group_column_.MutableWords());
    }
    const std::array<const Vector*, 2> columns = {input.arguments[0], &group_column_};
    seen_.Add(std::span(columns).first(seen_.Keys().Width()), rows);

    const Selection newcomers = seen_.Newcomers();
    if (newcomers.size == 0) return;
    new_groups_.resize(newcomers.size);
    for (std::size_t i = 0; i < newcomers.size; ++i) new_groups_[i] = input.groups[newcomers[i]];
    for (std::size_t i = 0; i < input.arguments.size(); ++i) new_arguments_[i].Gather(*input.arguments[i], newcomers);
    const std::array<const Vector*, 2> arguments = {new_arguments_.data(), &new_arguments_[1]};
    inner_->Add({new_groups_, std::span(arguments).first(input.arguments.size()), nullptr});
  }

  void Merge(Accumulator& other, std::span<const std::uint32_t> groups) override {
    const RowBuffer& theirs = static_cast<Distinct&>(other).seen_.Keys();
    Vector values;
    std::vector<std::uint32_t> own_groups;
    for (std::size_t first = 0; first < theirs.Size(); first += kBatchRows) {
      own_groups.resize(std::min(kBatchRows, theirs.Size() - first));
      for (std::size_t i = 0; i < own_groups.size(); ++i)
        own_groups[i] = groups[HasKeys() ? theirs[1].Word(first + i) : 0];
      values.Slice(theirs[0], first, own_groups.size());
      Add({own_groups, std::array<const Vector*, 1>{&values}, nullptr});
    }
  }

  Value Result(std::uint32_t group) override { return inner_->Result(group); }

 private:
  [[nodiscard]] bool HasKeys() const { return seen_.Keys().Width() == 2; }

  AccumulatorPtr inner_;
  KeyTable seen_;  // Of the value, and the group if there are several.
  Vector group_column_;
  std::vector<std::uint32_t> new_groups_;
  std::array<Vector, 2> new_arguments_;
};

}  // namespace

AccumulatorPtr MakeDistinctAccumulator(AccumulatorPtr inner, bool has_keys, MemoryBudget& budget) {
  return std::make_unique<Distinct>(std::move(inner), budget, has_keys);
}

}  // namespace hedgerow::exec
