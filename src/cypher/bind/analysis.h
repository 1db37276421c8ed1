#pragma once

#include <span>
#include <vector>

#include "cypher/bound_query.h"

/// What the binder works out about expressions that it has bound.
namespace hedgerow::cypher {

/// The kinds that a value may have, null aside. It errs towards kAny, since it serves to refuse statements.
struct StaticType {
  functions::KindSet kinds = functions::kinds::kAny;
  functions::KindSet elements = functions::kinds::kAny;  ///< If it is a list.
};

/// `variables` is indexed by Variable.
[[nodiscard]] StaticType TypeOf(const bound::Expression& expression, std::span<const StaticType> variables);

/// The type of a value that has one type or the other.
[[nodiscard]] StaticType Either(StaticType first, StaticType second);

/// Whether two expressions are built alike, where a variable in `left` may stand for its definition.
/// Those that introduce variables never are.
[[nodiscard]] bool IsSame(const bound::Expression& left, const bound::Expression& right,
                          std::span<const bound::Assignment> definitions = {});

/// Whether an expression is small, deterministic and introduces no variables, so that it may be written twice.
[[nodiscard]] bool IsRepeatable(const bound::Expression& expression);

/// Appends `predicate`, split at AND.
void AppendConjuncts(bound::ExpressionPtr predicate, std::vector<bound::ExpressionPtr>& conjuncts);

}  // namespace hedgerow::cypher
