// Expressions that go through a list. For each row, the elements form a batch in which the row's variables are
// constants.
#include <algorithm>

#include "exec/expression/families.h"
#include "value/codec.h"

namespace hedgerow::exec {
namespace {

using bound::Op;
using bound::Quantifier;

class Iteration : public Evaluator {
 public:
  Iteration(Frame& frame, const bound::Expression& expression)
      : Evaluator(frame),
        element_(expression.variable),
        list_(Compile(frame, expression.operands[0])),
        outer_(frame, frame.Scopes().Reads(expression)),
        elements_(frame.NewVector()),
        result_(frame.NewVector()) {}

  const Vector& Evaluate(Selection rows) final {
    const Vector& lists = list_->Evaluate(rows);
    outer_.Capture();
    result_.Reset(VectorType::kInteger, rows.size);
    for (std::size_t i = 0; i < rows.size; ++i) {
      const Value list = lists.Get(i);
      outer_.Pin(rows[i]);
      // A value that is not a list counts as a list of one.
      const std::span<const Value> elements =
          list.Is(ValueKind::kList) ? std::span(list.AsList()) : std::span(&list, 1);
      result_.Put(i, list.IsNull() ? Value() : Compute(elements));
    }
    outer_.Restore();
    return result_;
  }

 protected:
  virtual Value Compute(std::span<const Value> elements) = 0;

  /// Makes up to `limit` of the elements the batch, takes them off `rest`, and returns how many they are.
  std::size_t NextBatch(std::span<const Value>& rest, std::size_t limit) {
    Batch().Context().CheckInterrupt();
    const std::size_t count = std::min(rest.size(), limit);
    elements_.Load(rest.first(count));
    Batch().Bind(element_, elements_);
    rest = rest.subspan(count);
    return count;
  }

 private:
  Variable element_;
  EvaluatorPtr list_;
  Carrier outer_;
  Vector& elements_;
  Vector& result_;
};

class Comprehension final : public Iteration {
 public:
  Comprehension(Frame& frame, const bound::Expression& expression)
      : Iteration(frame, expression),
        predicate_(Compile(frame, expression.operands[1])),
        projection_(Compile(frame, expression.operands[2])) {}

 private:
  Value Compute(std::span<const Value> elements) override {
    List list;
    value::HeapMeter meter;
    while (!elements.empty()) {
      predicate_->Select(Selection::All(NextBatch(elements, kBatchRows)), kept_);
      if (kept_.empty()) continue;
      const Vector& values = projection_->Evaluate(Selection::Of(kept_));
      for (std::size_t i = 0; i < kept_.size(); ++i) meter.Add(list.emplace_back(values.Get(i)));
      Batch().Context().CheckRoomFor(meter.Bytes());
    }
    return list;
  }

  EvaluatorPtr predicate_;
  EvaluatorPtr projection_;
  std::vector<std::uint32_t> kept_;
};

class Quantified final : public Iteration {
 public:
  Quantified(Frame& frame, const bound::Expression& expression)
      : Iteration(frame, expression),
        quantifier_(expression.quantifier),
        predicate_(Compile(frame, expression.operands[1])) {}

 private:
  Value Compute(std::span<const Value> elements) override {
    // Witnesses are the elements that count: for all(), those that fail.
    const bool witness = quantifier_ != Quantifier::kAll;
    const std::size_t decisive = quantifier_ == Quantifier::kSingle ? 2 : 1;
    std::size_t witnesses = 0;
    bool has_unknown = false;
    while (!elements.empty() && witnesses < decisive) {
      const std::size_t count = NextBatch(elements, kBatchRows);
      const Vector& truths = predicate_->Evaluate(Selection::All(count));
      for (std::size_t i = 0; i < count; ++i) {
        const std::optional<bool> truth = TruthAt(truths, i);
        has_unknown |= !truth;
        witnesses += truth == witness ? 1 : 0;
      }
    }
    if (witnesses >= decisive) return quantifier_ == Quantifier::kAny;
    if (has_unknown) return {};
    return quantifier_ == Quantifier::kSingle ? witnesses == 1 : quantifier_ != Quantifier::kAny;
  }

  Quantifier quantifier_;
  EvaluatorPtr predicate_;
};

class Reduction final : public Iteration {
 public:
  Reduction(Frame& frame, const bound::Expression& expression)
      : Iteration(frame, expression),
        accumulator_(expression.accumulator),
        initial_(Compile(frame, expression.operands[1])),
        step_(Compile(frame, expression.operands[2])),
        so_far_(frame.NewVector()) {}

 private:
  Value Compute(std::span<const Value> elements) override {
    Value value = initial_->EvaluateRow(0);
    while (!elements.empty()) {
      NextBatch(elements, 1);
      so_far_.SetConstant(value);
      Batch().Bind(accumulator_, so_far_);
      value = step_->Evaluate(Selection::All(1)).Get(0);
    }
    return value;
  }

  Variable accumulator_;
  EvaluatorPtr initial_;
  EvaluatorPtr step_;
  Vector& so_far_;
};

}  // namespace

EvaluatorPtr CompileIteration(Frame& frame, const bound::Expression& expression) {
  if (expression.op == Op::kComprehension) return std::make_unique<Comprehension>(frame, expression);
  if (expression.op == Op::kQuantifier) return std::make_unique<Quantified>(frame, expression);
  return std::make_unique<Reduction>(frame, expression);
}

}  // namespace hedgerow::exec
