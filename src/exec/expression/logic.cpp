// Boolean logic and branches. An operand is evaluated only for the rows that those before it left open, so it may
// rely on them: `CASE WHEN n <> 0 THEN 1 / n END` never divides by zero.
#include <numeric>

#include "exec/expression/families.h"

namespace hedgerow::exec {
namespace {

using bound::Op;

/// The rows of a selection that have no result yet.
class OpenRows {
 public:
  void Reset(Selection rows) {
    positions_.resize(rows.size);
    std::iota(positions_.begin(), positions_.end(), 0);
    rows_.resize(rows.size);
    for (std::size_t i = 0; i < rows.size; ++i) rows_[i] = rows[i];
  }
  void Clear() {
    positions_.clear();
    rows_.clear();
  }

  [[nodiscard]] bool IsEmpty() const { return rows_.empty(); }
  [[nodiscard]] Selection Rows() const { return Selection::Of(rows_); }
  /// Where the i-th of them stands in the selection.
  [[nodiscard]] std::uint32_t Position(std::size_t i) const { return positions_[i]; }

  /// Removes those for which is_settled(i) holds, and adds them to `settled` if that is given.
  template <class IsSettled>
  void Settle(const IsSettled& is_settled, OpenRows* settled = nullptr) {
    std::size_t kept = 0;
    for (std::size_t i = 0; i < rows_.size(); ++i) {
      if (!is_settled(i)) {
        positions_[kept] = positions_[i];
        rows_[kept++] = rows_[i];
      } else if (settled != nullptr) {
        settled->positions_.push_back(positions_[i]);
        settled->rows_.push_back(rows_[i]);
      }
    }
    positions_.resize(kept);
    rows_.resize(kept);
  }

 private:
  std::vector<std::uint32_t> positions_;
  std::vector<std::uint32_t> rows_;
};

/// AND and OR.
class Connective final : public Evaluator {
 public:
  Connective(Frame& frame, const bound::Expression& expression)
      : Evaluator(frame), decisive_(expression.op == Op::kOr), operands_(Compile(frame, expression.operands)) {}

  const Vector& Evaluate(Selection rows) override {
    truths_.assign(rows.size, !decisive_);
    open_.Reset(rows);
    for (const EvaluatorPtr& operand : operands_) {
      if (open_.IsEmpty()) break;
      const Vector& values = operand->Evaluate(open_.Rows().size == rows.size ? rows : open_.Rows());
      open_.Settle([&](std::size_t i) {
        const std::optional<bool> truth = TruthAt(values, i);
        if (truth != !decisive_) truths_[open_.Position(i)] = truth;
        return truth == decisive_;
      });
    }
    result_.Reset(VectorType::kBoolean, rows.size);
    for (std::size_t i = 0; i < rows.size; ++i) PutTruth(result_, i, truths_[i]);
    return result_;
  }

 private:
  bool decisive_;  // The value of one operand that settles the whole.
  Evaluators operands_;
  OpenRows open_;
  std::vector<std::optional<bool>> truths_;
  Vector result_;
};

/// NOT and IS NULL.
class UnaryTest final : public Evaluator {
 public:
  UnaryTest(Frame& frame, const bound::Expression& expression)
      : Evaluator(frame), op_(expression.op), operand_(Compile(frame, expression.operands[0])) {}

  const Vector& Evaluate(Selection rows) override {
    const Vector& values = operand_->Evaluate(rows);
    result_.Reset(VectorType::kBoolean, rows.size);
    std::uint64_t* truths = result_.MutableWords();
    if (op_ == Op::kIsNull) {
      for (std::size_t i = 0; i < rows.size; ++i) truths[i] = values.IsNull(i) ? 1 : 0;
    } else if (values.IsPlain(VectorType::kBoolean)) {
      for (std::size_t i = 0; i < rows.size; ++i) truths[i] = values.Word(i) ^ 1;
    } else {
      for (std::size_t i = 0; i < rows.size; ++i) {
        const std::optional<bool> truth = TruthAt(values, i);
        PutTruth(result_, i, truth ? std::optional(!*truth) : std::nullopt);
      }
    }
    return result_;
  }

 private:
  Op op_;
  EvaluatorPtr operand_;
  Vector result_;
};

/// CASE and coalesce().
class Choice final : public Evaluator {
 public:
  Choice(Frame& frame, const bound::Expression& expression)
      : Evaluator(frame),
        op_(expression.op),
        operands_(Compile(frame, expression.operands)),
        result_(frame.NewVector()) {}

  const Vector& Evaluate(Selection rows) override {
    chosen_.resize(rows.size);
    open_.Reset(rows);
    for (std::size_t next = 0; next + 1 < operands_.size() && !open_.IsEmpty(); ++next) {
      const Vector& values = operands_[next]->Evaluate(open_.Rows());
      if (op_ == Op::kCoalesce) {
        open_.Settle([&](std::size_t i) { return !(chosen_[open_.Position(i)] = values.Get(i)).IsNull(); });
        continue;
      }
      matched_.Clear();
      open_.Settle([&](std::size_t i) { return TruthAt(values, i).value_or(false); }, &matched_);
      Choose(*operands_[++next], matched_);
    }
    Choose(*operands_.back(), open_);
    result_.Reset(VectorType::kInteger, rows.size);
    for (std::size_t i = 0; i < rows.size; ++i) result_.Put(i, std::move(chosen_[i]));
    return result_;
  }

 private:
  void Choose(Evaluator& branch, const OpenRows& rows) {
    if (rows.IsEmpty()) return;
    const Vector& values = branch.Evaluate(rows.Rows());
    for (std::size_t i = 0; i < rows.Rows().size; ++i) chosen_[rows.Position(i)] = values.Get(i);
  }

  Op op_;
  Evaluators operands_;
  OpenRows open_;
  OpenRows matched_;
  std::vector<Value> chosen_;
  Vector& result_;
};

}  // namespace

EvaluatorPtr CompileLogic(Frame& frame, const bound::Expression& expression) {
  if (expression.op == Op::kAnd || expression.op == Op::kOr) return std::make_unique<Connective>(frame, expression);
  if (expression.op == Op::kNot || expression.op == Op::kIsNull) return std::make_unique<UnaryTest>(frame, expression);
  return std::make_unique<Choice>(frame, expression);
}

}  // namespace hedgerow::exec
