#include <algorithm>

#include "exec/aggregate/accumulator.h"
#include "exec/expression/evaluator.h"
#include "exec/key_table.h"
#include "exec/operators/operators.h"

namespace hedgerow::exec {
namespace {

/// Groups come out in order of first appearance, just as they would from one thread.
class Aggregate final : public Operator {
 public:
  Aggregate(Frame& frame, const plan::Step& step, const plan::Aggregate& aggregate)
      : Operator(frame), aggregate_(aggregate), groups_(frame.Context().Budget(), aggregate.keys.size()) {
    for (std::size_t i = 0; i < aggregate.keys.size(); ++i) {
      if (step.IsLive(aggregate.keys[i])) key_outputs_.emplace_back(i, &frame.NewVector());
    }
    for (const bound::AggregateCall& call : aggregate.calls) {
      calls_.push_back({call.variable, Compile(frame, call.arguments),
                        MakeAccumulator(call, HasKeys(), frame.Context().Budget()), &frame.NewVector()});
    }
  }

  bool Push(std::size_t rows) override {
    columns_.clear();
    for (const Variable key : aggregate_.keys) columns_.push_back(&Batch()[key]);
    const std::size_t known = groups_.Size();
    const std::span<const std::uint32_t> groups = GroupsOf(columns_, rows);
    if (groups_.Size() > known && (discoveries_.empty() || discoveries_.back().morsel != Batch().Morsel())) {
      discoveries_.push_back({Batch().Morsel(), known});
    }
    const Vector* weights = aggregate_.weight ? &Batch()[*aggregate_.weight] : nullptr;
    for (const Call& call : calls_) {
      columns_.clear();
      for (const EvaluatorPtr& argument : call.arguments) columns_.push_back(&argument->Evaluate(Selection::All(rows)));
      call.accumulator->Resize(GroupCount());
      call.accumulator->Add({groups, columns_, weights});
    }
    has_input_ = true;
    return true;
  }

  void MergeFrom(Operator& other) override {
    auto& theirs = static_cast<Aggregate&>(other);
    if (!theirs.has_input_) return;
    if (stretches_.empty()) NoteStretches(*this, nullptr);
    const std::vector<std::uint32_t>& own_numbers = renumberings_.emplace_back(AddKeysOf(theirs));
    NoteStretches(theirs, own_numbers.data());
    for (std::size_t i = 0; i < calls_.size(); ++i) {
      calls_[i].accumulator->Resize(GroupCount());
      calls_[i].accumulator->Merge(*theirs.calls_[i].accumulator, own_numbers);
    }
    theirs.Clear();
  }

  void Finish() override {
    for (const Call& call : calls_) call.accumulator->Resize(GroupCount());
    const std::vector<std::uint32_t> merged_order = OrderOfAppearance();
    for (std::size_t first = 0; first < GroupCount(); first += kBatchRows) {
      Context().CheckInterrupt();
      batch_.resize(std::min(kBatchRows, GroupCount() - first));
      for (std::size_t i = 0; i < batch_.size(); ++i) {
        batch_[i] = merged_order.empty() ? static_cast<std::uint32_t>(first + i) : merged_order[first + i];
      }
      BindResults();
      if (!Emit(batch_.size())) break;
    }
    Clear();
  }

 private:
  struct Call {
    Variable variable;
    Evaluators arguments;
    AccumulatorPtr accumulator;
    Vector* results;
  };
  /// The first group that a thread found in a morsel.
  struct Discovery {
    std::uint32_t morsel;
    std::size_t first_group;
  };
  /// All the groups that a thread found in a morsel, by that thread's numbers.
  struct Stretch {
    std::uint32_t morsel;
    std::size_t begin;
    std::size_t end;
    const std::uint32_t* own_numbers;  // Null if they are this thread's.
  };

  [[nodiscard]] bool HasKeys() const { return !aggregate_.keys.empty(); }
  /// Without keys there is a group even if no row came.
  [[nodiscard]] std::size_t GroupCount() const { return HasKeys() ? groups_.Size() : 1; }

  std::span<const std::uint32_t> GroupsOf(KeyTable::Columns keys, std::size_t rows) {
    static constexpr std::array<std::uint32_t, kBatchRows> kAllInFirst{};
    return HasKeys() ? groups_.Add(keys, rows) : std::span(kAllInFirst).first(rows);
  }

  std::vector<std::uint32_t> AddKeysOf(const Aggregate& other) {
    std::vector<Vector> slices(aggregate_.keys.size());
    columns_.clear();
    for (const Vector& slice : slices) columns_.push_back(&slice);
    std::vector<std::uint32_t> numbers;
    numbers.reserve(other.GroupCount());
    while (numbers.size() < other.GroupCount()) {
      Context().CheckInterrupt();
      const std::size_t count = std::min(kBatchRows, other.GroupCount() - numbers.size());
      for (std::size_t i = 0; i < slices.size(); ++i) slices[i].Slice(other.groups_.Keys()[i], numbers.size(), count);
      std::ranges::copy(GroupsOf(columns_, count), std::back_inserter(numbers));
    }
    return numbers;
  }

  void NoteStretches(const Aggregate& finder, const std::uint32_t* own_numbers) {
    const std::vector<Discovery>& found = finder.discoveries_;
    for (std::size_t i = 0; i < found.size(); ++i) {
      const std::size_t end = i + 1 < found.size() ? found[i + 1].first_group : finder.groups_.Size();
      stretches_.push_back({found[i].morsel, found[i].first_group, end, own_numbers});
    }
  }

  /// Empty if nothing was merged, since groups are then numbered in that order.
  std::vector<std::uint32_t> OrderOfAppearance() {
    std::vector<std::uint32_t> order;
    if (stretches_.empty()) return order;
    order.reserve(groups_.Size());
    std::vector<std::uint64_t> listed(WordsFor(groups_.Size()));
    std::ranges::sort(stretches_, {}, &Stretch::morsel);
    for (const Stretch& stretch : stretches_) {
      for (std::size_t i = stretch.begin; i < stretch.end; ++i) {
        const auto group = static_cast<std::uint32_t>(stretch.own_numbers != nullptr ? stretch.own_numbers[i] : i);
        if (!TestBit(listed.data(), group)) order.push_back(group);
        SetBit(listed.data(), group);
      }
    }
    return order;
  }

  void BindResults() {
    for (const auto& [index, output] : key_outputs_) {
      output->Gather(groups_.Keys()[index], Selection::Of(batch_));
      Batch().Bind(aggregate_.keys[index], *output);
    }
    for (const Call& call : calls_) {
      call.results->Reset(VectorType::kInteger, batch_.size());
      for (std::size_t i = 0; i < batch_.size(); ++i) call.results->Put(i, call.accumulator->Result(batch_[i]));
      Batch().Bind(call.variable, *call.results);
    }
  }

  void Clear() {
    groups_.Clear();
    for (const Call& call : calls_) call.accumulator->Resize(0);
    discoveries_.clear();
    stretches_.clear();
    renumberings_.clear();
    has_input_ = false;
  }

  const plan::Aggregate& aggregate_;
  KeyTable groups_;
  std::vector<std::pair<std::size_t, Vector*>> key_outputs_;
  std::vector<Call> calls_;
  bool has_input_ = false;
  std::vector<const Vector*> columns_;
  std::vector<std::uint32_t> batch_;

  std::vector<Discovery> discoveries_;
  std::vector<Stretch> stretches_;
  std::vector<std::vector<std::uint32_t>> renumberings_;  // Back the stretches.
};

}  // namespace

OperatorPtr Make(Frame& frame, const plan::Step& step, const plan::Aggregate& operation) {
  return std::make_unique<Aggregate>(frame, step, operation);
}

}  // namespace hedgerow::exec
