#include "exec/expression/evaluator.h"

#include "exec/expression/families.h"

namespace hedgerow::exec {
namespace {

using bound::Op;

class Constant final : public Evaluator {
 public:
  Constant(Frame& frame, const Value& value) : Evaluator(frame) { result_.SetConstant(value); }
  const Vector& Evaluate(Selection /*rows*/) override { return result_; }

 private:
  Vector result_;
};

class Parameter final : public Evaluator {
 public:
  Parameter(Frame& frame, std::size_t index) : Evaluator(frame), index_(index), result_(frame.NewVector()) {}

  const Vector& Evaluate(Selection /*rows*/) override {
    const RunContext& context = Batch().Context();
    if (run_ != context.RunNumber()) result_.SetConstant(context.Parameter(index_));
    run_ = context.RunNumber();
    return result_;
  }

 private:
  std::size_t index_;
  Vector& result_;
  std::uint64_t run_ = 0;
};

class VariableRead final : public Evaluator {
 public:
  VariableRead(Frame& frame, Variable variable) : Evaluator(frame), variable_(variable), selected_(frame.NewVector()) {}

  const Vector& Evaluate(Selection rows) override {
    const Vector& column = Batch()[variable_];
    if (rows.rows == nullptr || column.IsConstant()) return column;
    selected_.Gather(column, rows);
    return selected_;
  }

 private:
  Variable variable_;
  Vector& selected_;
};

}  // namespace

void Evaluator::Select(Selection rows, std::vector<std::uint32_t>& kept) {
  const Vector& truths = Evaluate(rows);
  if (kept.size() < rows.size) kept.resize(rows.size);
  std::size_t count = 0;
  const bool is_plain = truths.IsPlain(VectorType::kBoolean);
  for (std::size_t i = 0; i < rows.size; ++i) {
    kept[count] = rows[i];
    count += is_plain ? truths.Word(i) : static_cast<std::size_t>(TruthAt(truths, i).value_or(false));
  }
  kept.resize(count);
}

Selection SelectAll(const Evaluators& predicates, Selection rows, std::vector<std::uint32_t>& kept) {
  for (const EvaluatorPtr& predicate : predicates) {
    if (rows.size == 0) break;
    predicate->Select(rows, kept);
    // While every row passes, later predicates read the columns in place.
    if (rows.rows != nullptr || kept.size() < rows.size) rows = Selection::Of(kept);
  }
  return rows;
}

EvaluatorPtr Compile(Frame& frame, const bound::Expression& expression) {
  switch (expression.op) {
    case Op::kConstant:
      return std::make_unique<Constant>(frame, expression.constant);
    case Op::kParameter:
      return std::make_unique<Parameter>(frame, expression.parameter);
    case Op::kVariable:
      return std::make_unique<VariableRead>(frame, expression.variable);
    case Op::kProperty:
    case Op::kHasLabel:
      return CompileEntityRead(frame, expression);
    case Op::kCompare:
      return CompileComparison(frame, expression);
    case Op::kAnd:
    case Op::kOr:
    case Op::kNot:
    case Op::kIsNull:
    case Op::kCase:
    case Op::kCoalesce:
      return CompileLogic(frame, expression);
    case Op::kComprehension:
    case Op::kQuantifier:
    case Op::kReduce:
      return CompileIteration(frame, expression);
    case Op::kExists:
    case Op::kCount:
    case Op::kCollect:
      return CompileSubquery(frame, expression);
    case Op::kCall:
    case Op::kHasType:
    case Op::kList:
    case Op::kMap:
    case Op::kPath:
      break;
  }
  return CompileCall(frame, expression);
}

EvaluatorPtr Compile(Frame& frame, const bound::ExpressionPtr& expression) {
  return expression != nullptr ? Compile(frame, *expression) : nullptr;
}

Evaluators Compile(Frame& frame, std::span<const bound::ExpressionPtr> expressions) {
  Evaluators evaluators;
  evaluators.reserve(expressions.size());
  for (const bound::ExpressionPtr& expression : expressions) evaluators.push_back(Compile(frame, expression));
  return evaluators;
}

}  // namespace hedgerow::exec
