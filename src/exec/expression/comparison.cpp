#include <utility>

#include "exec/expression/families.h"
#include "exec/row_mask.h"
#include "value/compare.h"

namespace hedgerow::exec {
namespace {

/// Whether the vectors' words compare as signed integers do.
bool CompareAsIntegers(const Vector& left, Comparison comparison, const Vector& right) {
  if (left.Type() != right.Type()) return false;
  if (left.Type() == VectorType::kInteger || left.Type() == VectorType::kBoolean) return true;
  // Entities are equal or not, but have no order.
  return (left.Type() == VectorType::kNode || left.Type() == VectorType::kRelationship) &&
         (comparison == Comparison::kEqual || comparison == Comparison::kNotEqual);
}

/// Applies a SIMD kernel, and returns true, if there is one for the types. Nulls are left to the caller.
bool ApplyKernel(const Vector& left, Comparison comparison, const Vector& right, std::size_t rows, RowMask& mask) {
  if (left.IsConstant()) return !right.IsConstant() && ApplyKernel(right, Mirror(comparison), left, rows, mask);
  if (CompareAsIntegers(left, comparison, right)) {
    if (right.IsConstant()) {
      simd::KeepWhere(left.Array<std::int64_t>(rows), comparison, right.Integer(0), mask.Words());
    } else {
      simd::KeepWherePairs(left.Array<std::int64_t>(rows), comparison, right.Array<std::int64_t>(rows), mask.Words());
    }
    return true;
  }
  if (left.Type() != VectorType::kFloat) return false;
  if (right.Type() == VectorType::kFloat && !right.IsConstant()) {
    simd::KeepWherePairs(left.Array<double>(rows), comparison, right.Array<double>(rows), mask.Words());
    return true;
  }
  std::optional<double> operand;
  if (right.Type() == VectorType::kFloat) operand = right.Float(0);
  if (right.Type() == VectorType::kInteger && right.IsConstant()) operand = ExactFloat(right.Integer(0));
  if (operand) simd::KeepWhere(left.Array<double>(rows), comparison, *operand, mask.Words());
  return operand.has_value();
}

class Compare final : public Evaluator {
 public:
  Compare(Frame& frame, const bound::Expression& expression)
      : Evaluator(frame),
        comparison_(expression.comparison),
        left_(Compile(frame, expression.operands[0])),
        right_(Compile(frame, expression.operands[1])) {}

  const Vector& Evaluate(Selection rows) override {
    const Vector& left = left_->Evaluate(rows);
    const Vector& right = right_->Evaluate(rows);
    RowMask mask(rows.size);
    const bool is_in_mask = ApplyKernel(left, comparison_, right, rows.size, mask);
    if (is_in_mask) Batch().NoteKernel();
    result_.Reset(VectorType::kBoolean, rows.size);
    for (std::size_t i = 0; i < rows.size; ++i) {
      const bool is_null = left.IsNull(i) || right.IsNull(i);
      PutTruth(result_, i, is_in_mask && !is_null ? mask.Test(i) : CompareRow(left, right, i));
    }
    return result_;
  }

  void Select(Selection rows, std::vector<std::uint32_t>& kept) override {
    const Vector& left = left_->Evaluate(rows);
    const Vector& right = right_->Evaluate(rows);
    RowMask mask(rows.size);
    const bool is_in_mask = ApplyKernel(left, comparison_, right, rows.size, mask);
    if (is_in_mask) Batch().NoteKernel();
    if (!is_in_mask || left.MayHaveNulls() || right.MayHaveNulls()) {
      for (std::size_t i = 0; i < rows.size; ++i) {
        const bool fails = is_in_mask ? left.IsNull(i) || right.IsNull(i) : !CompareRow(left, right, i).value_or(false);
        if (fails) ClearBit(mask.Words(), i);
      }
    }
    mask.ListTo(positions_);
    if (rows.rows != nullptr) {
      for (std::uint32_t& position : positions_) position = rows.rows[position];
    }
    std::swap(kept, positions_);
  }

 private:
  [[nodiscard]] std::optional<bool> CompareRow(const Vector& left, const Vector& right, std::size_t row) const {
    if (left.IsNull(row) || right.IsNull(row)) return std::nullopt;
    if (left.Type() == VectorType::kString && right.Type() == VectorType::kString) {
      return Holds(comparison_, left.String(row), right.String(row));
    }
    Batch().Context().CheckInterrupt();  // Lists can be long.
    return value::Compare(comparison_, left.Get(row), right.Get(row));
  }

  Comparison comparison_;
  EvaluatorPtr left_;
  EvaluatorPtr right_;
  Vector result_;
  std::vector<std::uint32_t> positions_;
};

}  // namespace

EvaluatorPtr CompileComparison(Frame& frame, const bound::Expression& expression) {
  return std::make_unique<Compare>(frame, expression);
}

}  // namespace hedgerow::exec
