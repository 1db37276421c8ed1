#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <variant>
#include <vector>

#include "base/comparison.h"
#include "cypher/bound_statement.h"
#include "hedgerow/value.h"

/// A statement as it was written. Every `offset` counts bytes from the start of its text.
namespace hedgerow::cypher::ast {

struct Query;

/// Starts a name that the parser made up. UTF-8 never holds this byte.
inline constexpr char kHiddenNameMark = '\xFF';

struct Name {
  std::string text;
  std::size_t offset = 0;
};

/// Each comment gives the operands, and the other fields that are set.
enum class Form : std::uint8_t {
  kLiteral,        ///< `literal`.
  kParameter,      ///< `name`.
  kVariable,       ///< `name`.
  kProperty,       ///< [subject], `name`.
  kLabelTest,      ///< [subject, labels], where labels are made of the next three forms, kAnd, kOr and kNot.
  kLabel,          ///< `name`.
  kAnyLabel,       ///< `%`.
  kDynamicLabel,   ///< [names], and `quantifier`, which is kAll or kAny.
  kAnd,            ///< Two or more.
  kOr,             ///< Two or more.
  kNot,            ///< [operand].
  kIsNull,         ///< [operand].
  kTypeTest,       ///< [operand], `type`.
  kComparisons,    ///< Two or more, with one of `comparisons` between each pair.
  kOperator,       ///< The operands, and the `name` of the function.
  kCall,           ///< The arguments, `name`, `is_distinct`.
  kCountRows,      ///< count(*).
  kList,           ///< The elements.
  kMap,            ///< The values, for the keys in `names`.
  kMapProjection,  ///< [subject, a kMap], `includes_all`.
  kCase,           ///< [condition, result]..., then the default.
  kSimpleCase,     ///< [subject, a kCase whose conditions use kCaseSubject].
  kCaseSubject,
  kComprehension,  ///< [list, predicate, projection], with `names[0]` for the element.
  kQuantifier,     ///< [list, predicate], with `names[0]` for the element, and `quantifier`.
  kReduce,         ///< [list, initial, step], with `names` for the element and the accumulator.
  kPattern,        ///< A pattern as a predicate: `subquery`, which is one MATCH.
  kExists,         ///< `subquery`.
  kCount,          ///< `subquery`.
  kCollect,        ///< `subquery`. Pattern comprehensions are these too.
};

struct Expression {
  Form form = Form::kLiteral;
  bound::Quantifier quantifier = bound::Quantifier::kAll;
  bool is_distinct = false;
  bool includes_all = false;
  std::uint32_t height = 1;  ///< Of the tree from here down, subqueries included.
  std::size_t offset = 0;
  Value literal;
  std::string name;
  std::shared_ptr<const value::CypherType> type;
  std::vector<Name> names;
  std::vector<Comparison> comparisons;
  std::vector<Expression> operands;
  std::shared_ptr<const Query> subquery;
};

/// Null where the part was left out.
using OptionalExpression = std::unique_ptr<Expression>;

/// What nodes and relationships in a pattern have in common.
struct Element {
  std::size_t offset = 0;
  std::optional<Name> variable;
  OptionalExpression labels;      ///< Or types.
  OptionalExpression properties;  ///< A kMap or a kParameter.
  OptionalExpression where;
};

struct Hops {
  std::uint32_t min = 1;
  std::uint32_t max = bound::kUnbounded;
};

struct PathPattern;

/// A relationship; or with `repeated`, a quantified path pattern, of which it has only `offset` and `hops`.
struct RelationshipPattern : Element {
  Direction direction = Direction::kBoth;
  std::optional<Hops> hops;
  std::unique_ptr<PathPattern> repeated;
};

/// HYPEREDGE h:T {...}, with any of its lists of members.
struct HyperedgePattern : Element {
  OptionalExpression connecting;
  OptionalExpression from;
  OptionalExpression to;
};

/// relationships[i] joins nodes[i] and nodes[i + 1]. With `hyperedge`, there is nothing else.
struct PathPattern {
  std::size_t offset = 0;
  std::vector<Name> variables;  ///< Its own, and that of a parenthesized pattern which is all of it.
  bound::PathChoice choice = bound::PathChoice::kEvery;
  std::optional<bound::Selector> selector;  ///< Without its predicates.
  std::vector<Element> nodes;
  std::vector<RelationshipPattern> relationships;
  std::vector<Expression> conditions;  ///< Each WHERE inside parentheses around it.
  std::unique_ptr<HyperedgePattern> hyperedge;
};

struct Match {
  bool is_optional = false;
  std::vector<PathPattern> paths;
  OptionalExpression where;
};

struct Unwind {
  Expression list;
  Name variable;
};

struct ProjectionItem {
  Expression value;
  std::string text;  ///< Of `value`.
  Name column;
  bool is_named = false;  ///< It has an alias, or is a bare variable.
};

struct SortItem {
  Expression value;
  std::string text;
  bool is_descending = false;
};

/// WITH or RETURN.
struct Projection {
  bool is_return = false;
  bool is_distinct = false;
  bool includes_all = false;
  bool allows_aggregates = true;  ///< False in a pattern comprehension.
  std::vector<ProjectionItem> items;
  std::vector<SortItem> order;
  OptionalExpression skip;
  OptionalExpression limit;
  OptionalExpression where;
};

struct Finish {};

struct Create {
  std::vector<PathPattern> paths;
};

struct UpdateItem {
  bound::UpdateItem::Kind kind;
  Expression entity;
  Name name;  ///< The key or the label.
  OptionalExpression value;
  OptionalExpression dynamic_name;  ///< In place of `name`.
  bool starts_clause = false;
};

/// SET or REMOVE.
struct Update {
  std::vector<UpdateItem> items;
  bool removes = false;
};

struct Delete {
  std::vector<Expression> targets;
  bool detaches = false;
};

struct Merge {
  PathPattern path;
  Update on_create;
  Update on_match;
};

struct Clause;

struct Foreach {
  Unwind loop;
  std::vector<Clause> body;
};

struct Batching {
  OptionalExpression concurrency;
  OptionalExpression rows;
  bound::OnError on_error = bound::OnError::kFail;
  std::optional<Name> status;
};

struct CallSubquery {
  bool is_optional = false;
  bool has_scope = false;  ///< CALL (...) {}, as opposed to importing by WITH.
  bool imports_all = false;
  std::vector<Name> imports;
  std::shared_ptr<const Query> query;
  std::optional<Batching> batching;
};

/// Also a SHOW command.
struct CallProcedure {
  struct Yield {
    Name field;
    Name variable;
  };

  bool is_optional = false;
  Name name;
  std::optional<std::vector<Expression>> arguments;
  bool yields_all = false;
  std::vector<Yield> yields;
  OptionalExpression where;
  bool is_standalone = false;  ///< What it yields is the statement's result, unless a RETURN follows.
};

struct LoadCsv {
  bool has_headers = false;
  Expression url;
  Name variable;
  std::string delimiter = ",";
};

struct Clause {
  Name keyword;
  std::variant<Match, Unwind, Projection, Finish, Create, Update, Delete, Merge, Foreach, CallSubquery, CallProcedure,
               LoadCsv>
      body;
};

/// One branch, or several joined by UNION. No branch is empty.
struct Query {
  std::vector<std::vector<Clause>> branches;
  bool is_distinct = false;
};

struct CreateRule {
  bound::CreateRule command;  ///< Without its tokens and its parameter.
  OptionalExpression name_parameter;
  std::vector<Name> labels;
  std::vector<Name> keys;
  OptionalExpression options;
};

struct DropRule {
  bound::DropRule command;  ///< Without its parameter.
  OptionalExpression name_parameter;
};

struct Statement {
  bound::Mode mode = bound::Mode::kRun;
  index::VectorSearchOptions vector_search;
  std::variant<Query, CreateRule, DropRule> body;
  bool writes = false;                  ///< Other than through procedures.
  std::vector<std::string> procedures;  ///< That it calls.
  std::string database;                 ///< As in bound::Statement.
};

}  // namespace hedgerow::cypher::ast
