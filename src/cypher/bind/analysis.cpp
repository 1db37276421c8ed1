#include "cypher/bind/analysis.h"

#include <algorithm>
#include <cmath>

#include "functions/operand_kinds.h"

namespace hedgerow::cypher {
namespace {

using bound::Expression;
using bound::ExpressionPtr;
using bound::Op;
using functions::KindSet;
using namespace functions::kinds;

bool IsNumeric(KindSet set) { return (set & ~kNumber) == 0; }

/// An empty set, which starts a fold, gives way to the other.
KindSet EitherKinds(KindSet first, KindSet second) {
  return first == second || first == 0 || IsNumeric(first | second) ? first | second : kAny;
}

KindSet KindsOf(const Value& value) { return value.IsNull() ? kAny : functions::KindBit(value.Kind()); }

StaticType TypeOfConstant(const Value& value) {
  if (!value.Is(ValueKind::kList) || value.AsList().empty()) return {KindsOf(value)};
  KindSet elements = 0;
  for (const Value& element : value.AsList()) elements = EitherKinds(elements, KindsOf(element));
  return {kList, elements};
}

KindSet KindsOfOperands(const Expression& parent, std::span<const StaticType> variables) {
  KindSet set = 0;
  for (const ExpressionPtr& operand : parent.operands) set = EitherKinds(set, TypeOf(*operand, variables).kinds);
  return set;
}

KindSet KindsOfCall(const Expression& call, std::span<const StaticType> variables) {
  const KindSet declared = call.function->signature.result;
  if (call.function->notation != functions::Notation::kInfix || declared == kBoolean) return declared;
  const KindSet left = TypeOf(*call.operands[0], variables).kinds;
  const KindSet right = TypeOf(*call.operands[1], variables).kinds;
  return left == kAny || right == kAny ? declared
                                       : declared & functions::KindsOfOperation(call.function->name, left, right);
}

bool IntroducesVariables(const Expression& expression) {
  return expression.subquery || expression.op == Op::kComprehension || expression.op == Op::kQuantifier ||
         expression.op == Op::kReduce;
}

bool IsRepeatableWithin(const Expression& expression, int& budget) {
  if (--budget < 0 || IntroducesVariables(expression)) return false;
  if (expression.op == Op::kCall && !expression.function->is_deterministic) return false;
  return std::ranges::all_of(expression.operands,
                             [&](const ExpressionPtr& operand) { return IsRepeatableWithin(*operand, budget); });
}

/// 0.0 and -0.0 are equal, but give different results.
bool IsSameConstant(const Value& left, const Value& right) {
  return left == right &&
         (!left.Is(ValueKind::kFloat) || std::signbit(left.AsFloat()) == std::signbit(right.AsFloat()));
}

}  // namespace

StaticType Either(StaticType first, StaticType second) {
  return {EitherKinds(first.kinds, second.kinds), EitherKinds(first.elements, second.elements)};
}

StaticType TypeOf(const Expression& expression, std::span<const StaticType> variables) {
  switch (expression.op) {
    case Op::kConstant:
      return TypeOfConstant(expression.constant);
    case Op::kVariable:
      return variables[expression.variable];
    case Op::kHasLabel:
    case Op::kAnd:
    case Op::kOr:
    case Op::kNot:
    case Op::kIsNull:
    case Op::kHasType:
    case Op::kCompare:
    case Op::kQuantifier:
    case Op::kExists:
      return {kBoolean};
    case Op::kCall:
      return {KindsOfCall(expression, variables)};
    case Op::kList:
      return {kList, KindsOfOperands(expression, variables)};
    case Op::kComprehension:
    case Op::kCollect:
      return {kList};
    case Op::kMap:
      return {kMap};
    case Op::kPath:
      return {kPath};
    case Op::kCount:
      return {kInteger};
    default:
      return {};
  }
}

bool IsSame(const Expression& left, const Expression& right, std::span<const bound::Assignment> definitions) {
  if (left.op == Op::kVariable && right.op != Op::kVariable) {
    const auto definition = std::ranges::find(definitions, left.variable, &bound::Assignment::variable);
    return definition != definitions.end() && IsSame(*definition->value, right);
  }
  const auto are_same = [&](const ExpressionPtr& a, const ExpressionPtr& b) { return IsSame(*a, *b, definitions); };
  return left.op == right.op && !IntroducesVariables(left) && left.variable == right.variable &&
         left.comparison == right.comparison && left.parameter == right.parameter && left.function == right.function &&
         (left.op != Op::kHasType || *left.type == *right.type) && left.names == right.names &&
         IsSameConstant(left.constant, right.constant) && std::ranges::equal(left.operands, right.operands, are_same);
}

bool IsRepeatable(const Expression& expression) {
  int budget = 16;
  return IsRepeatableWithin(expression, budget);
}

void AppendConjuncts(ExpressionPtr predicate, std::vector<ExpressionPtr>& conjuncts) {
  if (predicate->op == Op::kAnd) {
    conjuncts.insert(conjuncts.end(), predicate->operands.begin(), predicate->operands.end());
  } else {
    conjuncts.push_back(std::move(predicate));
  }
}

}  // namespace hedgerow::cypher
