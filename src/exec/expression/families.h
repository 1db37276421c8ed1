#pragma once

#include "exec/expression/evaluator.h"

/// The evaluators behind Compile(), one family a file.
namespace hedgerow::exec {

/// kProperty and kHasLabel.
[[nodiscard]] EvaluatorPtr CompileEntityRead(Frame& frame, const bound::Expression& expression);
[[nodiscard]] EvaluatorPtr CompileComparison(Frame& frame, const bound::Expression& expression);
/// kAnd, kOr, kNot, kIsNull, kCase and kCoalesce.
[[nodiscard]] EvaluatorPtr CompileLogic(Frame& frame, const bound::Expression& expression);
/// kCall, kHasType, kList, kMap and kPath.
[[nodiscard]] EvaluatorPtr CompileCall(Frame& frame, const bound::Expression& expression);
[[nodiscard]] EvaluatorPtr CompileVectorDistance(Frame& frame, const bound::Expression& call);
/// bm25() of a property. Returns nullptr for that of anything else.
[[nodiscard]] EvaluatorPtr CompileScore(Frame& frame, const bound::Expression& call);
/// kComprehension, kQuantifier and kReduce.
[[nodiscard]] EvaluatorPtr CompileIteration(Frame& frame, const bound::Expression& expression);
/// kExists, kCount and kCollect.
[[nodiscard]] EvaluatorPtr CompileSubquery(Frame& frame, const bound::Expression& expression);

}  // namespace hedgerow::exec
