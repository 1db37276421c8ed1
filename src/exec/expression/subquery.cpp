#include <algorithm>

#include "exec/expression/families.h"
#include "exec/pipeline.h"
#include "value/codec.h"

namespace hedgerow::exec {
namespace {

using bound::Op;

/// EXISTS {} and COUNT {}. On a batch, EXISTS is a semi-join.
class CountingSubquery final : public Evaluator {
 public:
  CountingSubquery(Frame& frame, const plan::Plan& plan, bool is_existence)
      : Evaluator(frame), nested_(frame, plan), is_existence_(is_existence) {}

  const Vector& Evaluate(Selection rows) override {
    result_.Reset(is_existence_ ? VectorType::kBoolean : VectorType::kInteger, rows.size);
    std::uint64_t* counts = result_.MutableWords();
    std::fill_n(counts, rows.size, 0);
    nested_.Run(rows, [&](Selection origins) {
      for (std::size_t i = 0; i < origins.size; ++i) counts[origins[i]] = is_existence_ ? 1 : counts[origins[i]] + 1;
      return !is_existence_ || nested_.IsBatched();
    });
    return result_;
  }

 private:
  NestedPlan nested_;
  bool is_existence_;
  Vector result_;
};

class CollectingSubquery final : public Evaluator {
 public:
  CollectingSubquery(Frame& frame, const plan::Plan& plan)
      : Evaluator(frame), nested_(frame, plan), output_(plan.outputs.front()), result_(frame.NewVector()) {}

  const Vector& Evaluate(Selection rows) override {
    std::vector<List> lists(rows.size);
    value::HeapMeter meter;
    nested_.Run(rows, [&](Selection origins) {
      const Vector& values = Batch()[output_];
      for (std::size_t i = 0; i < origins.size; ++i) {
        meter.Add(lists[origins[i]].emplace_back(values.Get(i)));
      }
      Batch().Context().CheckRoomFor(meter.Bytes());
      return true;
    });
    result_.Reset(VectorType::kValue, rows.size);
    for (std::size_t i = 0; i < rows.size; ++i) result_.Put(i, std::move(lists[i]));
    return result_;
  }

 private:
  NestedPlan nested_;
  Variable output_;
  Vector& result_;
};

}  // namespace

EvaluatorPtr CompileSubquery(Frame& frame, const bound::Expression& expression) {
  const plan::Plan& plan = frame.Program().subqueries.at(expression.subquery.get());
  if (expression.op == Op::kCollect) return std::make_unique<CollectingSubquery>(frame, plan);
  return std::make_unique<CountingSubquery>(frame, plan, expression.op == Op::kExists);
}

}  // namespace hedgerow::exec
