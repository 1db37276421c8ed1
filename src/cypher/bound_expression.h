#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <vector>

#include "base/comparison.h"
#include "base/ids.h"
#include "functions/function.h"
#include "hedgerow/value.h"
#include "value/cypher_type.h"

/// A statement with its names resolved, its scopes checked and its sugar removed.
namespace hedgerow::cypher::bound {

/// A column of the rows that flow through a statement. Numbers are unique in the statement, subqueries included,
/// and each is introduced in one place. `WITH a AS b` gives the same Variable another name.
using Variable = std::uint32_t;

struct Expression;
struct Query;
using ExpressionPtr = std::shared_ptr<const Expression>;

/// Each comment gives the operands, and the other fields that are set.
enum class Op : std::uint8_t {
  kConstant,       ///< `constant`. Lists and maps of constants are folded into one.
  kParameter,      ///< `parameter`, an index into Statement::parameters.
  kVariable,       ///< `variable`.
  kProperty,       ///< [subject], `token`, `names[0]`. The subject may be of any kind.
  kHasLabel,       ///< [subject], `token`, `names[0]`. On a relationship it tests the type.
  kAnd,            ///< Two or more, none of them a kAnd.
  kOr,             ///< Two or more.
  kNot,            ///< [operand].
  kIsNull,         ///< [operand].
  kHasType,        ///< [operand], `type`.
  kCompare,        ///< [left, right], `comparison`.
  kCall,           ///< The arguments, `function`. Every other operator is a call, XOR and subscripts too.
  kList,           ///< The elements.
  kMap,            ///< The values, for the keys in `names`.
  kCase,           ///< [condition, result]..., then the default. A simple CASE is spelt out with kCompare.
  kCoalesce,       ///< The candidates, evaluated no further than needed.
  kComprehension,  ///< [list, predicate, projection], with `variable` for the element. Absent parts are filled in.
  kQuantifier,     ///< [list, predicate], with `variable` for the element, and `quantifier`.
  kReduce,         ///< [list, initial, step], with `variable` for the element, and `accumulator`.
  kPath,           ///< [first node, step...], where a step is a relationship or a list of them. Null if any is.
                   ///< A step that may be a hyperedge is followed by the node that it leads to.
  kExists,         ///< `subquery`. Pattern predicates are these too.
  kCount,          ///< `subquery`.
  kCollect,        ///< `subquery`, which has one output. Pattern comprehensions are these too.
};

enum class Quantifier : std::uint8_t { kAll, kAny, kNone, kSingle };

struct Expression {
  Op op = Op::kConstant;
  Comparison comparison = Comparison::kEqual;
  Quantifier quantifier = Quantifier::kAll;
  Variable variable = 0;
  Variable accumulator = 0;
  std::uint32_t parameter = 0;
  Token token = kNoToken;
  Value constant;
  const functions::Function* function = nullptr;
  std::shared_ptr<const value::CypherType> type;
  std::vector<std::string> names;
  std::vector<ExpressionPtr> operands;
  std::shared_ptr<const Query> subquery;  ///< Uses the enclosing query's variables directly.
};

[[nodiscard]] ExpressionPtr MakeConstant(Value constant);
[[nodiscard]] ExpressionPtr MakeVariable(Variable variable);
/// For the ops that need nothing but operands.
[[nodiscard]] ExpressionPtr MakeOperation(Op op, std::vector<ExpressionPtr> operands);
/// Requires: `function` names one.
[[nodiscard]] ExpressionPtr MakeCall(std::string_view function, std::vector<ExpressionPtr> arguments);
[[nodiscard]] ExpressionPtr MakeComparison(Comparison comparison, ExpressionPtr left, ExpressionPtr right);

}  // namespace hedgerow::cypher::bound
