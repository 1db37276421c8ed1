// Operators that pass on some of the rows that they receive.
#include <algorithm>

#include "exec/expression/evaluator.h"
#include "exec/key_table.h"
#include "exec/operators/operators.h"
#include "exec/row_mask.h"
#include "exec/slice_bounds.h"

namespace hedgerow::exec {
namespace {

class Sieve : public Operator {
 public:
  Sieve(Frame& frame, const plan::Step& step) : Operator(frame), carrier_(frame, step.carried) {}

 protected:
  /// Requires: `kept` ascends.
  bool Pass(Selection kept, std::size_t received) {
    if (kept.size == 0) return true;
    if (kept.size < received) {
      carrier_.Capture();
      carrier_.Gather(kept);
    }
    return Emit(kept.size);
  }

 private:
  Carrier carrier_;
};

class Filter final : public Sieve {
 public:
  Filter(Frame& frame, const plan::Step& step, const bound::Filter& filter)
      : Sieve(frame, step), predicates_(Compile(frame, filter.predicates)) {}

  bool Push(std::size_t rows) override { return Pass(SelectAll(predicates_, Selection::All(rows), kept_), rows); }

 private:
  Evaluators predicates_;
  std::vector<std::uint32_t> kept_;
};

class KeepTrails final : public Sieve {
 public:
  KeepTrails(Frame& frame, const plan::Step& step, const plan::KeepTrails& keep) : Sieve(frame, step), keep_(keep) {}

  bool Push(std::size_t rows) override {
    const Vector& added = Batch()[keep_.added];
    RowMask mask(rows);
    for (const Variable variable : keep_.others) {
      const Vector& other = Batch()[variable];
      if (AreSingles(added) && AreSingles(other)) {
        Batch().NoteKernel();
        simd::KeepWherePairs(added.Array<std::int64_t>(rows), Comparison::kNotEqual, other.Array<std::int64_t>(rows),
                             mask.Words());
        continue;
      }
      for (std::size_t row = 0; row < rows; ++row) {
        if (Overlap(added.Get(row), other.Get(row))) ClearBit(mask.Words(), row);
      }
    }
    mask.ListTo(kept_);
    return Pass(Selection::Of(kept_), rows);
  }

 private:
  static bool AreSingles(const Vector& column) {
    return column.IsPlain(VectorType::kRelationship) && !column.IsConstant();
  }

  static bool Overlap(const Value& first, const Value& second) {
    const auto members = [](const Value& value) {
      return value.Is(ValueKind::kList) ? std::span(value.AsList()) : std::span(&value, 1);
    };
    const std::span<const Value> candidates = members(first);
    return std::ranges::find_first_of(candidates, members(second)) != candidates.end();
  }

  const plan::KeepTrails& keep_;
  std::vector<std::uint32_t> kept_;
};

class Distinct final : public Sieve {
 public:
  Distinct(Frame& frame, const plan::Step& step, const bound::Distinct& distinct)
      : Sieve(frame, step),
        keys_(distinct.keys),
        seen_(frame.Context().Budget(), keys_.size()),
        columns_(keys_.size()) {}

  bool Push(std::size_t rows) override {
    for (std::size_t i = 0; i < keys_.size(); ++i) columns_[i] = &Batch()[keys_[i]];
    seen_.Add(columns_, rows);
    return Pass(seen_.Newcomers(), rows);
  }
  void Finish() override { seen_.Clear(); }

 private:
  std::span<const Variable> keys_;
  KeyTable seen_;
  std::vector<const Vector*> columns_;
};

class Slice final : public Sieve {
 public:
  Slice(Frame& frame, const plan::Step& step, const bound::Slice& slice) : Sieve(frame, step), bounds_(frame, slice) {}

  bool Push(std::size_t rows) override {
    if (seen_ == 0) window_ = bounds_.Evaluate();
    const auto clamp = [&](std::uint64_t position) {
      return static_cast<std::uint32_t>(std::clamp(position, seen_, seen_ + rows) - seen_);
    };
    kept_.clear();
    for (std::uint32_t row = clamp(window_.begin); row < clamp(window_.end); ++row) kept_.push_back(row);
    seen_ += rows;
    return Pass(Selection::Of(kept_), rows) && seen_ < window_.end;
  }

  void Finish() override {
    // Bad bounds are an error even if no row comes.
    if (std::exchange(seen_, 0) == 0) window_ = bounds_.Evaluate();
  }

 private:
  SliceBounds bounds_;
  SliceBounds::Window window_{};
  std::uint64_t seen_ = 0;
  std::vector<std::uint32_t> kept_;
};

}  // namespace

OperatorPtr Make(Frame& frame, const plan::Step& step, const bound::Filter& operation) {
  return std::make_unique<Filter>(frame, step, operation);
}

OperatorPtr Make(Frame& frame, const plan::Step& step, const plan::KeepTrails& operation) {
  return std::make_unique<KeepTrails>(frame, step, operation);
}

OperatorPtr Make(Frame& frame, const plan::Step& step, const bound::Distinct& operation) {
  return std::make_unique<Distinct>(frame, step, operation);
}

OperatorPtr Make(Frame& frame, const plan::Step& step, const bound::Slice& operation) {
  return std::make_unique<Slice>(frame, step, operation);
}

}  // namespace hedgerow::exec
