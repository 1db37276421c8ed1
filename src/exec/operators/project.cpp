// Operators that add computed columns.
#include <algorithm>

#include "exec/expression/evaluator.h"
#include "exec/operators/operators.h"

namespace hedgerow::exec {
namespace {

class Project final : public Operator {
 public:
  Project(Frame& frame, const bound::Project& project) : Operator(frame) {
    for (const auto& [variable, value] : project.assignments)
      assignments_.emplace_back(variable, Compile(frame, value));
  }

  bool Push(std::size_t rows) override {
    for (const auto& [variable, value] : assignments_) Batch().Bind(variable, value->Evaluate(Selection::All(rows)));
    return Emit(rows);
  }

 private:
  std::vector<std::pair<Variable, EvaluatorPtr>> assignments_;
};

class Unwind final : public FanOut {
 public:
  Unwind(Frame& frame, const plan::Step& step, const bound::Unwind& unwind)
      : FanOut(frame, step), variable_(unwind.variable), elements_(frame.NewVector()) {
    const bound::Expression& list = *unwind.list;
    if (list.op == bound::Op::kCall && list.function->intrinsic == functions::Intrinsic::kRange) {
      range_ = list.function;
      operands_ = Compile(frame, list.operands);
    } else {
      operands_.push_back(Compile(frame, list));
    }
  }

 private:
  bool Produce(std::size_t rows) override {
    columns_.clear();
    for (const EvaluatorPtr& operand : operands_) columns_.push_back(&operand->Evaluate(Selection::All(rows)));
    for (std::size_t row = 0; row < rows; ++row) {
      if (!(range_ != nullptr ? AddRange(row) : AddElements(columns_[0]->Get(row), row))) return false;
    }
    return true;
  }

  /// A value that is not a list counts as a list of one.
  bool AddElements(const Value& list, std::size_t row) {
    if (!list.Is(ValueKind::kList)) return list.IsNull() || Add(list, row);
    return std::ranges::all_of(list.AsList(), [&](const Value& element) { return Add(element, row); });
  }

  /// Counts through range() without building its list.
  bool AddRange(std::size_t row) {
    List arguments;
    for (const Vector* column : columns_) arguments.push_back(column->Get(row));
    const bool are_integers =
        std::ranges::all_of(arguments, [](const Value& each) { return each.Is(ValueKind::kInteger); });
    const std::int64_t step = are_integers && arguments.size() > 2 ? arguments[2].AsInteger() : 1;
    if (!are_integers || step == 0) return AddElements(range_->call(arguments, Context()), row);
    const std::int64_t last = arguments[1].AsInteger();
    for (std::int64_t next = arguments[0].AsInteger(); step > 0 ? next <= last : next >= last;) {
      if (!Add(next, row)) return false;
      if (__builtin_add_overflow(next, step, &next)) break;
    }
    return true;
  }

  bool Add(const Value& element, std::size_t row) {
    if (Size() == 0) elements_.Reset(VectorType::kInteger, kBatchRows);
    elements_.Put(Size(), element);
    return AddRows(row);
  }

  void BindOutputs() override { Batch().Bind(variable_, elements_); }

  Variable variable_;
  const functions::Function* range_ = nullptr;  // If set, the operands are its arguments; otherwise one list.
  Evaluators operands_;
  std::vector<const Vector*> columns_;
  Vector& elements_;
};

}  // namespace

OperatorPtr Make(Frame& frame, const plan::Step& /*step*/, const bound::Project& operation) {
  return std::make_unique<Project>(frame, operation);
}

OperatorPtr Make(Frame& frame, const plan::Step& step, const bound::Unwind& operation) {
  return std::make_unique<Unwind>(frame, step, operation);
}

}  // namespace hedgerow::exec
