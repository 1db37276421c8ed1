#include "cypher/bound_expression.h"

namespace hedgerow::cypher::bound {

ExpressionPtr MakeConstant(Value constant) {
  return std::make_shared<Expression>(Expression{.constant = std::move(constant)});
}

ExpressionPtr MakeVariable(Variable variable) {
  return std::make_shared<Expression>(Expression{.op = Op::kVariable, .variable = variable});
}

ExpressionPtr MakeOperation(Op op, std::vector<ExpressionPtr> operands) {
  return std::make_shared<Expression>(Expression{.op = op, .operands = std::move(operands)});
}

ExpressionPtr MakeCall(std::string_view function, std::vector<ExpressionPtr> arguments) {
  return std::make_shared<Expression>(
      Expression{.op = Op::kCall, .function = functions::FindFunction(function), .operands = std::move(arguments)});
}

ExpressionPtr MakeComparison(Comparison comparison, ExpressionPtr left, ExpressionPtr right) {
  return std::make_shared<Expression>(
      Expression{.op = Op::kCompare, .comparison = comparison, .operands = {std::move(left), std::move(right)}});
}

}  // namespace hedgerow::cypher::bound
