#include <algorithm>
#include <array>

#include "base/simd/kernels.h"
#include "exec/column_filter.h"
#include "exec/expression/evaluator.h"
#include "exec/morsel_queue.h"
#include "exec/operators/operators.h"
#include "exec/search/auto_seek.h"

namespace hedgerow::exec {
namespace {

std::uint64_t CountBits(std::span<const std::uint64_t> mask) {
  std::uint64_t count = 0;
  for (const std::uint64_t word : mask) count += word != 0 ? std::popcount(word) : 0;
  return count;
}

/// A group has only hyperedges or none, so the first of the slots tells.
bool HoldsHyperedges(const graph::Group& group, Slot first, std::span<const std::uint64_t> slots) {
  const auto word = std::ranges::find_if(slots, [](std::uint64_t each) { return each != 0; });
  if (word == slots.end()) return false;
  return group.Find(first + static_cast<Slot>((word - slots.begin()) * kWordBits + std::countr_zero(*word)))
      .IsHyperedge();
}

class Scan final : public FanOut {
 public:
  Scan(Frame& frame, const plan::Step& step, const plan::ScanEntities& scan, MorselQueue* shared)
      : FanOut(frame, step),
        scan_(scan),
        shared_(shared),
        automatic_(frame.Context(), scan),
        entities_(step, scan.entity, TypeOf(scan.kind)),
        weights_(step, scan.weight, VectorType::kInteger) {
    for (const plan::ColumnTest& test : scan.tests) tests_.push_back({Compile(frame, test.operand)});
    if (scan.later_test) tests_.push_back({Compile(frame, scan.later_test->operand)});
  }

 private:
  struct Test {
    EvaluatorPtr operand;
    const Vector* operands = nullptr;
  };

  bool Produce(std::size_t rows) override {
    for (Test& test : tests_) test.operands = &test.operand->Evaluate(Selection::All(rows));
    bool wants_more = true;
    for (std::size_t row = 0; row < rows && wants_more; ++row) {
      Context().CheckInterrupt();
      for (const Test& test : tests_) operands_.push_back(test.operands->Get(row));
      wants_more = automatic_.IsApplicable() ? SeekOrScan(row) : ScanAll(row);
      operands_.clear();
    }
    return wants_more;
  }

  bool SeekOrScan(std::size_t row) {
    bool is_found = false;
    const auto seek = [&] {
      is_found = automatic_.Find(operands_, found_);
      if (is_found && shared_ != nullptr) shared_->Abandon();
    };
    if (shared_ == nullptr) {
      seek();
    } else if (!shared_->Lead(seek)) {
      return ScanAll(row);
    }
    if (is_found) return AddFound(row);
    scanned_ = kept_ = 0;
    const bool wants_more = ScanAll(row);
    // The leader's share stands for the whole. A scan that was cut short has cost little.
    if (wants_more || scanned_ >= automatic_.CountAll()) automatic_.NoteScan(operands_, scanned_, kept_);
    return wants_more;
  }

  bool AddFound(std::size_t row) {
    if (scan_.wants_hyperedges)
      std::erase_if(found_, [&](EntityId id) { return !Graph().Find(scan_.kind, id).IsHyperedge(); });
    if (scan_.weight) return AddCount(found_.size(), row);
    return std::ranges::all_of(found_, [&](EntityId id) {
      entities_.Set(Size(), id);
      return AddRows(row);
    });
  }

  bool ScanAll(std::size_t row) {
    if (shared_ == nullptr) own_.Start(Graph(), scan_.kind, scan_.label, 1);
    while (const std::optional<Morsel> morsel = (shared_ != nullptr ? *shared_ : own_).Take()) {
      if (shared_ != nullptr) Batch().SetMorsel(morsel->number);
      if (!ScanMorsel(*morsel, row) || (shared_ != nullptr && !Flush())) return false;
    }
    return true;
  }

  bool ScanMorsel(const Morsel& morsel, std::size_t row) {
    const graph::Group& group = *Graph().GroupsForLabel(scan_.kind, scan_.label).Find(morsel.group);
    const std::pair source(Graph().Revision(), morsel.group);
    if (source != labelled_source_) group.Select(scan_.label, labelled_);
    labelled_source_ = source;

    std::array<std::uint64_t, WordsFor(MorselQueue::kMaxSlots)> words;
    std::span<std::uint64_t> mask = std::span(words).first(WordsFor(morsel.end - morsel.begin));
    std::copy_n(labelled_.words.begin() + morsel.begin / kWordBits, mask.size(), mask.begin());
    if (scan_.wants_hyperedges && !HoldsHyperedges(group, morsel.begin, mask)) return true;
    bool used_kernels = false;
    if (!tests_.empty()) scanned_ += CountBits(mask);
    for (std::size_t i = 0; i < scan_.tests.size(); ++i) {
      while (!mask.empty() && mask.back() == 0) mask = mask.first(mask.size() - 1);
      if (mask.empty()) return true;
      used_kernels |=
          KeepMatching(group, scan_.tests[i].key, scan_.tests[i].comparison, operands_[i], morsel.begin, mask);
    }
    const std::uint64_t count = tests_.empty() && !scan_.weight ? 0 : CountBits(mask);
    kept_ += count;
    if (used_kernels) Batch().NoteKernel();
    return scan_.weight ? AddCount(count, row) : AddEntities(mask, MakeId(morsel.group, morsel.begin), row);
  }

  bool AddCount(std::uint64_t count, std::size_t row) {
    weights_.Set(Size(), count);
    return count == 0 || AddRows(row);
  }

  bool AddEntities(std::span<const std::uint64_t> mask, EntityId first, std::size_t row) {
    positions_.resize(MorselQueue::kMaxSlots + simd::kOutputSlack);
    std::span<const std::uint32_t> rest(positions_.data(), simd::PositionsOfBits(mask, positions_.data()));
    while (!rest.empty()) {
      const std::size_t count = std::min(rest.size(), Room());
      if (entities_.IsWanted()) simd::Widen(rest.first(count), first, entities_.From(Size()));
      rest = rest.subspan(count);
      if (!AddRows(row, count)) return false;
    }
    return true;
  }

  void BindOutputs() override {
    entities_.BindTo(Batch());
    weights_.BindTo(Batch());
  }

  const plan::ScanEntities& scan_;
  MorselQueue* shared_;
  MorselQueue own_;
  std::vector<Test> tests_;  // And then the later test.
  List operands_;            // Of the present row.
  AutoSeek automatic_;
  std::vector<EntityId> found_;
  std::uint64_t scanned_ = 0;
  std::uint64_t kept_ = 0;
  SlotMask labelled_;
  std::pair<std::uint64_t, GroupNumber> labelled_source_;  // The revision and group that `labelled_` is of.
  std::vector<std::uint32_t> positions_;
  WordColumn entities_;
  WordColumn weights_;
};

}  // namespace

OperatorPtr MakeScan(Frame& frame, const plan::Step& step, const plan::ScanEntities& operation, MorselQueue* morsels) {
  return std::make_unique<Scan>(frame, step, operation, morsels);
}

OperatorPtr Make(Frame& frame, const plan::Step& step, const plan::ScanEntities& operation) {
  return MakeScan(frame, step, operation, nullptr);
}

}  // namespace hedgerow::exec
