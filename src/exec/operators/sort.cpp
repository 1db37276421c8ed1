// Operators that hold back all rows: sorting, and Eager.
#include <algorithm>
#include <numeric>

#include "exec/operators/operators.h"
#include "exec/row_buffer.h"
#include "exec/row_mask.h"
#include "exec/slice_bounds.h"

namespace hedgerow::exec {
namespace {

class Eager final : public Operator {
 public:
  Eager(Frame& frame, const plan::Step& step)
      : Operator(frame),
        carried_(step.carried),
        rows_(frame.Context().Budget(), carried_.size()),
        reader_(frame, carried_) {}

  bool Push(std::size_t rows) override {
    rows_.Stage(0, Batch(), carried_, Selection::All(rows));
    rows_.Commit(rows);
    return true;
  }

  void Finish() override {
    for (std::size_t first = 0; first < rows_.Size(); first += kBatchRows) {
      Context().CheckInterrupt();
      const std::size_t count = std::min(kBatchRows, rows_.Size() - first);
      reader_.Load(rows_, first, count);
      if (!Emit(count)) break;
    }
    rows_.Clear();
  }

 private:
  std::span<const Variable> carried_;
  RowBuffer rows_;
  BufferReader reader_;
};

/// Ties keep their order of arrival, also across threads. Under a limit it keeps only the best rows so far, and tests
/// the first key of each new batch against the worst of them before it computes anything else.
class Sort final : public Operator {
 public:
  Sort(Frame& frame, const plan::Step& step, const plan::Sort& sort)
      : Operator(frame),
        carried_(step.carried),
        rows_(frame.Context().Budget(), carried_.size() + sort.keys.size() + 1),
        reader_(frame, carried_) {
    for (const bound::SortKey& key : sort.keys) keys_.push_back({Compile(frame, key.value), key.is_descending});
    if (sort.slice) bounds_.emplace(frame, *sort.slice);
  }

  bool Push(std::size_t rows) override {
    if (arrived_ == 0 && bounds_) wanted_ = bounds_->Evaluate().end;
    if (wanted_ == 0) return false;
    const Vector& first_key = keys_.front().value->Evaluate(Selection::All(rows));
    const Selection kept = is_trimmed_ ? Contenders(first_key, rows) : Selection::All(rows);
    if (kept.size == 0) return true;

    rows_.Stage(0, Batch(), carried_, kept);
    rows_.Stage(KeyColumn(0), first_key, kept);
    for (std::size_t i = 1; i < keys_.size(); ++i)
      rows_.Stage(KeyColumn(i), keys_[i].value->Evaluate(kept), Selection::All(kept.size));
    arrivals_.Reset(VectorType::kInteger, kept.size);
    std::iota(arrivals_.MutableWords(), arrivals_.MutableWords() + kept.size,
              (std::uint64_t{Batch().Morsel()} << kArrivalBits) + arrived_);
    arrived_ += kept.size;
    rows_.Stage(ArrivalColumn(), arrivals_, Selection::All(kept.size));
    rows_.Commit(kept.size);
    if (rows_.Size() >= kMinTrimmedRows && rows_.Size() / 2 > wanted_) {
      rows_.Keep(Order());
      is_trimmed_ = true;
    }
    return true;
  }

  void MergeFrom(Operator& other) override {
    auto& sort = static_cast<Sort&>(other);
    for (std::size_t column = 0; column < rows_.Width(); ++column)
      rows_.Stage(column, sort.rows_[column], Selection::All(sort.rows_.Size()));
    rows_.Commit(sort.rows_.Size());
    wanted_ = std::min(wanted_, sort.wanted_);
    sort.Clear();
  }

  void Finish() override {
    const Selection order = Order();
    for (std::size_t first = 0; first < order.size; first += kBatchRows) {
      Context().CheckInterrupt();
      const std::size_t count = std::min(kBatchRows, order.size - first);
      reader_.Load(rows_, {order.rows + first, count});
      if (!Emit(count)) break;
    }
    Clear();
  }

 private:
  static constexpr unsigned kArrivalBits = 40;
  static constexpr std::size_t kMinTrimmedRows = 512;

  struct Key {
    EvaluatorPtr value;
    bool is_descending;
  };

  [[nodiscard]] std::size_t KeyColumn(std::size_t key) const { return carried_.size() + key; }
  [[nodiscard]] std::size_t ArrivalColumn() const { return KeyColumn(keys_.size()); }

  /// The rows whose first key is no worse than that of the last row kept.
  Selection Contenders(const Vector& keys, std::size_t rows) {
    const Vector& kept = rows_[KeyColumn(0)];
    const std::size_t worst = wanted_ - 1;
    const bool is_descending = keys_.front().is_descending;
    // Marking the worse rows, rather than the better, leaves NaN in.
    const Comparison is_worse = is_descending ? Comparison::kLess : Comparison::kGreater;
    RowMask mask(rows);
    const auto are_all = [&](VectorType type) {
      return keys.IsPlain(type) && !keys.IsConstant() && kept.IsPlain(type);
    };
    if (are_all(VectorType::kInteger)) {
      Batch().NoteKernel();
      simd::KeepWhere(keys.Array<std::int64_t>(rows), is_worse, kept.Integer(worst), mask.Words());
    } else if (are_all(VectorType::kFloat)) {
      Batch().NoteKernel();
      simd::KeepWhere(keys.Array<double>(rows), is_worse, kept.Float(worst), mask.Words());
    } else {
      for (std::size_t row = 0; row < rows; ++row) {
        const std::weak_ordering order = OrderRows(keys, row, kept, worst);
        if (is_descending ? order >= 0 : order <= 0) ClearBit(mask.Words(), row);
      }
    }
    mask.Invert();
    mask.ListTo(contenders_);
    return Selection::Of(contenders_);
  }

  /// The positions of the wanted rows, best first.
  Selection Order() {
    std::size_t comparisons = 0;
    const auto precedes = [&](std::uint32_t left, std::uint32_t right) {
      if (++comparisons % (kBatchRows * kBatchRows / 16) == 0) Context().CheckInterrupt();
      for (std::size_t i = 0; i < keys_.size(); ++i) {
        const Vector& column = rows_[KeyColumn(i)];
        if (column.Type() == VectorType::kValue && column.Boxed(left).Is(ValueKind::kList)) Context().CheckInterrupt();
        const std::weak_ordering order = column.IsPlain(VectorType::kInteger)
                                             ? column.Integer(left) <=> column.Integer(right)
                                             : OrderRows(column, left, column, right);
        if (order != 0) return (order < 0) != keys_[i].is_descending;
      }
      return rows_[ArrivalColumn()].Word(left) < rows_[ArrivalColumn()].Word(right);
    };
    order_.resize(rows_.Size());
    std::iota(order_.begin(), order_.end(), 0);
    if (wanted_ < order_.size()) {
      std::nth_element(order_.begin(), order_.begin() + static_cast<std::ptrdiff_t>(wanted_), order_.end(), precedes);
      order_.resize(wanted_);
    }
    std::sort(order_.begin(), order_.end(), precedes);
    return Selection::Of(order_);
  }

  void Clear() {
    rows_.Clear();
    if (order_.capacity() > kBatchRows) order_ = std::vector<std::uint32_t>();
    wanted_ = UINT64_MAX;
    arrived_ = 0;
    is_trimmed_ = false;
  }

  std::span<const Variable> carried_;
  std::vector<Key> keys_;
  std::optional<SliceBounds> bounds_;
  RowBuffer rows_;  // The carried columns, the keys, and the order of arrival.
  BufferReader reader_;
  std::uint64_t wanted_ = UINT64_MAX;
  std::uint64_t arrived_ = 0;
  bool is_trimmed_ = false;  // Whether the first `wanted_` rows are in order.
  Vector arrivals_;
  std::vector<std::uint32_t> contenders_;
  std::vector<std::uint32_t> order_;
};

}  // namespace

OperatorPtr Make(Frame& frame, const plan::Step& step, const plan::Eager& /*operation*/) {
  return std::make_unique<Eager>(frame, step);
}

OperatorPtr Make(Frame& frame, const plan::Step& step, const plan::Sort& operation) {
  return std::make_unique<Sort>(frame, step, operation);
}

}  // namespace hedgerow::exec
