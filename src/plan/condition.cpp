#include "plan/condition.h"

namespace hedgerow::plan {
namespace {

using bound::Op;
using functions::Intrinsic;

bool Calls(const bound::Expression& expression, Intrinsic intrinsic) {
  return expression.op == Op::kCall && expression.function->intrinsic == intrinsic;
}

std::optional<EntityTest> SubjectOf(const bound::Expression& expression) {
  if (expression.operands.size() != 1 || expression.operands[0]->op != Op::kVariable) return std::nullopt;
  const Variable entity = expression.operands[0]->variable;
  if (expression.op == Op::kProperty) return EntityTest{entity, EntityTest::Subject::kProperty, expression.token};
  if (Calls(expression, Intrinsic::kId)) return EntityTest{entity, EntityTest::Subject::kId};
  if (Calls(expression, Intrinsic::kElementId)) return EntityTest{entity, EntityTest::Subject::kElementId};
  return std::nullopt;
}

}  // namespace

Condition::Condition(ExpressionPtr expression, const Scopes& scopes)
    : predicate(std::move(expression)), reads(scopes.Reads(*predicate)), is_deterministic(IsDeterministic(*predicate)) {
  if (!is_deterministic) return;
  const std::vector<ExpressionPtr>& operands = predicate->operands;
  const auto add_test = [&](std::size_t side, EntityTest::Form form, Comparison comparison) {
    std::optional<EntityTest> test = SubjectOf(*operands[side]);
    if (!test) return;
    test->form = form;
    test->comparison = comparison;
    test->operand = operands[1 - side];
    test->operand_reads = scopes.Reads(*test->operand);
    tests.push_back(std::move(*test));
  };
  if (predicate->op == Op::kHasLabel && operands[0]->op == Op::kVariable) {
    labelled = operands[0]->variable;
  } else if (predicate->op == Op::kCompare) {
    add_test(0, EntityTest::Form::kCompare, predicate->comparison);
    add_test(1, EntityTest::Form::kCompare, Mirror(predicate->comparison));
  } else if (Calls(*predicate, Intrinsic::kIn)) {
    add_test(0, EntityTest::Form::kIn, Comparison::kEqual);
  } else if (Calls(*predicate, Intrinsic::kStartsWith)) {
    add_test(0, EntityTest::Form::kStartsWith, Comparison::kEqual);
  } else if (Calls(*predicate, Intrinsic::kContains) || Calls(*predicate, Intrinsic::kEndsWith)) {
    add_test(0, EntityTest::Form::kContains, Comparison::kEqual);
  }
}

}  // namespace hedgerow::plan
