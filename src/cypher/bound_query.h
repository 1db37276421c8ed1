#pragma once

#include <cstdint>
#include <limits>
#include <optional>
#include <string>
#include <variant>
#include <vector>

#include "cypher/bound_expression.h"

namespace hedgerow::functions {
struct Procedure;
}

namespace hedgerow::cypher::bound {

struct Assignment {
  Variable variable;
  ExpressionPtr value;
};

inline constexpr std::uint32_t kUnbounded = std::numeric_limits<std::uint32_t>::max();

enum class PathChoice : std::uint8_t { kEvery, kOneShortest, kAllShortest };

/// One pass through a quantified path pattern. Its variables are its own, and all differ.
struct RepeatedPath {
  /// hops[i] joins nodes[i] and nodes[i + 1].
  struct Hop {
    Variable relationship;
    Direction direction;
    std::vector<Token> types;
  };

  std::vector<Variable> nodes;
  std::vector<Hop> hops;
  std::vector<ExpressionPtr> predicates;
};

/// What makes a relationship pattern variable-length, or stand for a quantified path pattern. Its variable is then the
/// list of all the relationships passed, from left to right.
struct Repetition {
  std::uint32_t min = 1;
  std::uint32_t max = kUnbounded;
  PathChoice choice = PathChoice::kEvery;
  Variable step = 0;                           ///< One relationship of the list, in `step_predicates`.
  std::vector<ExpressionPtr> step_predicates;  ///< From inline properties.
  std::optional<RepeatedPath> path;            ///< What `min` and `max` count, if not single relationships.
};

struct PatternRelationship {
  /// Always new. One that was bound before gets a new variable here, and a predicate that equates the two.
  Variable variable;
  Variable left;
  Variable right;
  Direction direction;       ///< As seen from `left`.
  std::vector<Token> types;  ///< Any of these, without repeats; empty for any type. May hold kNoToken.
  std::optional<Repetition> repetition;
  /// Without `types`, whether it matches hyperedges all the same: it was bound before, or its types are dynamic.
  bool admits_hyperedges = false;
};

/// A hyperedge, and nodes at different positions in it.
struct PatternHyperedge {
  struct Place {
    Variable node;
    Roles roles;
  };

  Variable variable;  ///< Always new, as is that of a relationship.
  std::vector<Token> types;
  std::vector<Place> places;
  /// Set if only its being written twice says that it is a hyperedge. For a relationship, that is an error.
  std::optional<std::string> repeated_name;
};

/// For each pair of end nodes, keeps the `count` shortest of the paths that satisfy `predicates`.
struct Selector {
  std::uint64_t count = 1;
  bool counts_lengths = false;  ///< Then it keeps all paths of that many lengths.
  std::vector<ExpressionPtr> predicates;
};

/// No relationship occurs twice in one row of a Match.
struct Match {
  bool is_optional = false;
  std::vector<Variable> nodes;  ///< Each node of the pattern once, whether it is new or was bound before.
  std::vector<PatternRelationship> relationships;
  std::vector<PatternHyperedge> hyperedges;
  std::vector<Assignment> paths;          ///< Named paths, and the lists that quantified patterns give.
  std::vector<ExpressionPtr> predicates;  ///< Labels, inline properties and WHERE, split at AND.
  /// With one, `relationships` are one path in order, whose inner nodes are new; and `predicates` apply afterwards.
  std::optional<Selector> selector;
};

struct Unwind {
  ExpressionPtr list;
  Variable variable;
};

struct Filter {
  std::vector<ExpressionPtr> predicates;  ///< Split at AND.
};

/// Adds columns, in order. It drops none: what is never read again is not carried.
struct Project {
  std::vector<Assignment> assignments;
};

enum class AggregateKind : std::uint8_t {
  kCountRows,
  kCount,
  kSum,
  kAverage,
  kMin,
  kMax,
  kCollect,
  kSampleDeviation,
  kPopulationDeviation,
  kPercentileContinuous,
  kPercentileDiscrete,
};

struct AggregateCall {
  Variable variable;
  AggregateKind kind;
  bool is_distinct = false;
  std::vector<ExpressionPtr> arguments;
};

/// Afterwards only `keys` and `calls` exist, and the variables of an enclosing query.
struct Aggregate {
  std::vector<Variable> keys;  ///< Existing variables, which keep their numbers.
  std::vector<AggregateCall> calls;
};

/// Keeps the first row of each combination.
struct Distinct {
  std::vector<Variable> keys;
};

struct SortKey {
  ExpressionPtr value;
  bool is_descending = false;
};

struct Sort {
  std::vector<SortKey> keys;
};

/// SKIP and LIMIT. Either may be null; neither reads a variable.
struct Slice {
  ExpressionPtr skip;
  ExpressionPtr limit;
};

struct PropertyInitializer {
  Token key;
  ExpressionPtr value;
};

/// A node, relationship or hyperedge to create.
struct NewEntity {
  [[nodiscard]] bool HasEnds() const { return kind == EntityKind::kRelationship && members == nullptr; }

  EntityKind kind;
  Variable variable;
  std::vector<Token> labels;  ///< Sorted, without repeats. For a relationship, its one type.
  Variable source = 0;        ///< Relationships only.
  Variable target = 0;
  std::vector<PropertyInitializer> properties;  ///< Without repeated keys.
  ExpressionPtr property_map;                   ///< In place of `properties`, for `CREATE (n $map)`. May be null.
  std::vector<ExpressionPtr> dynamic_labels;    ///< Each gives a name or a list of names, to add to `labels`.
  ExpressionPtr members;                        ///< Makes it a hyperedge: see functions::MembersFrom().
};

/// Consecutive CREATE clauses become one where the later ones cannot tell.
struct Create {
  std::vector<NewEntity> entities;  ///< Each after all that it refers to.
  std::vector<Assignment> paths;
};

/// One item of SET or REMOVE. Removing a property sets it to null.
struct UpdateItem {
  enum class Kind : std::uint8_t { kSetProperty, kReplaceProperties, kMergeProperties, kAddLabel, kRemoveLabel };
  Kind kind;
  ExpressionPtr entity;
  Token token = kNoToken;  ///< The key or the label.
  ExpressionPtr value;     ///< Null for labels.
  ExpressionPtr name;      ///< If set, it gives the key, or one or more labels, in place of `token`.
  /// It sets a property of the same entity as the item before, and both values are worked out before either is set.
  bool joins_previous = false;
};

struct Update {
  std::vector<UpdateItem> items;
};

struct Delete {
  std::vector<ExpressionPtr> targets;
  bool detaches = false;
};

/// `match` and `create` describe one pattern, and introduce the same variables.
struct Merge {
  Match match;
  Create create;
  Update on_create;
  Update on_match;
};

struct ProcedureCall {
  struct Output {
    std::size_t field;  ///< A position among the procedure's outputs.
    Variable variable;
  };

  const functions::Procedure* procedure;
  std::vector<ExpressionPtr> arguments;  ///< One for each input.
  std::vector<Output> outputs;
};

enum class OnError : std::uint8_t { kFail, kContinue, kBreak };

/// IN TRANSACTIONS.
struct Batching {
  ExpressionPtr rows;  ///< Reads no variable.
  OnError on_error = OnError::kFail;
  std::optional<Variable> status;
};

/// Runs each branch once for every row: CALL {}, UNION ALL and FOREACH. UNION is one of these and a Distinct.
struct Subquery {
  std::vector<Query> branches;
  /// New variables, set from each branch's outputs by position. With none, each input row passes through once.
  std::vector<Variable> outputs;
  bool is_optional = false;          ///< It gives a row of nulls where the branches give none.
  std::optional<Batching> batching;  ///< Only in the statement's own query, with one branch.
};

using Clause = std::variant<Match, Unwind, Filter, Project, Aggregate, Distinct, Sort, Slice, Create, Update, Delete,
                            Merge, Subquery, ProcedureCall>;

/// Clauses in order of execution. The first receives one row, which holds an enclosing query's variables.
struct Query {
  std::vector<Clause> clauses;
  std::vector<Variable> outputs;
};

}  // namespace hedgerow::cypher::bound
