// Operators that join each received row to the results of a nested plan.
#include "exec/operators/join.h"
#include "exec/operators/operators.h"
#include "exec/pipeline.h"
#include "plan/dataflow.h"

namespace hedgerow::exec {
namespace {

class Optional final : public Join {
 public:
  Optional(Frame& frame, const plan::Step& step, const plan::Optional& optional)
      : Join(frame, step, optional.plan.outputs), plan_(optional.plan), nested_(frame, optional.plan) {}

 private:
  bool Produce(std::size_t rows) override {
    bool wants_more = true;
    std::size_t unanswered = 0;
    const auto add_nulls_before = [&](std::size_t row) {
      for (; wants_more && unanswered < row; ++unanswered) wants_more = Add(unanswered, std::nullopt);
    };
    nested_.Run(Selection::All(rows), [&](Selection origins) {
      CaptureResults(plan_);
      for (std::size_t i = 0; i < origins.size && wants_more; ++i) {
        add_nulls_before(origins[i]);
        unanswered = origins[i] + 1;
        wants_more = wants_more && Add(origins[i], i);
      }
      return wants_more;
    });
    add_nulls_before(rows);
    return wants_more;
  }

  const plan::Plan& plan_;
  NestedPlan nested_;
};

class Apply final : public Join {
 public:
  Apply(Frame& frame, const plan::Step& step, const plan::Apply& apply)
      : Join(frame, step, apply.outputs), apply_(apply), imports_(frame, plan::Reads(step.operation, frame.Scopes())) {
    for (const plan::Plan& branch : apply.branches) branches_.push_back(std::make_unique<NestedPlan>(frame, branch));
  }

 private:
  bool Produce(std::size_t rows) override {
    imports_.Capture();
    if (branches_.size() == 1 && !apply_.outputs.empty() && !apply_.is_optional)
      return RunBranch(0, Selection::All(rows));
    for (std::uint32_t row = 0; row < rows; ++row) {
      has_result_ = false;
      for (std::size_t branch = 0; branch < branches_.size(); ++branch) {
        if (!RunBranch(branch, {&row, 1})) return false;
      }
      if ((apply_.outputs.empty() || (apply_.is_optional && !has_result_)) && !Add(row, std::nullopt)) return false;
    }
    return true;
  }

  bool RunBranch(std::size_t branch, Selection rows) {
    bool wants_more = true;
    imports_.Restore();
    branches_[branch]->Run(rows, [&](Selection origins) {
      if (apply_.outputs.empty()) return true;
      has_result_ = true;
      CaptureResults(apply_.branches[branch]);
      for (std::size_t i = 0; i < origins.size && wants_more; ++i) wants_more = Add(rows[origins[i]], i);
      return wants_more;
    });
    return wants_more;
  }

  const plan::Apply& apply_;
  Carrier imports_;
  std::vector<std::unique_ptr<NestedPlan>> branches_;
  bool has_result_ = false;  // For the present row.
};

}  // namespace

OperatorPtr Make(Frame& frame, const plan::Step& step, const plan::Optional& operation) {
  return std::make_unique<Optional>(frame, step, operation);
}

OperatorPtr Make(Frame& frame, const plan::Step& step, const plan::Apply& operation) {
  return std::make_unique<Apply>(frame, step, operation);
}

}  // namespace hedgerow::exec
