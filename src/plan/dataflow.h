#pragma once

#include "plan/scopes.h"

/// What steps read and set.
namespace hedgerow::plan {

/// Visits the expressions that a step evaluates itself, and not those of its nested plans.
void ForEachExpression(const Operation& operation, FunctionRef<void(const ExpressionPtr&)> visit);
void ForEachNestedPlan(const Operation& operation, FunctionRef<void(const Plan&)> visit);

/// The columns that a step adds.
[[nodiscard]] Variables Sets(const Operation& operation);
/// The columns that it needs to receive.
[[nodiscard]] Variables Reads(const Operation& operation, const Scopes& scopes);

[[nodiscard]] bool Writes(const Operation& operation);
/// Whether it finds or changes entities, as opposed to working on the values that it is given.
[[nodiscard]] bool ReachesGraph(const Operation& operation);
/// Whether it treats each row on its own, keeps their order, and changes nothing.
[[nodiscard]] bool IsRowByRow(const Operation& operation);
[[nodiscard]] bool IsDeterministic(const Operation& operation);

/// Sets `live` and `carried` of the plan's own steps, and the plan's `imports`.
void ComputeLiveness(Plan& plan, const Scopes& scopes);

}  // namespace hedgerow::plan
