#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <unordered_map>
#include <variant>
#include <vector>

#include "cypher/bound_query.h"
#include "index/vector/search_options.h"

/// A plan is a list of steps. The first receives one row, and each turns the rows that it receives into others; so a
/// scan after another step is a Cartesian product, and a seek there is an index join.
namespace hedgerow::plan {

namespace bound = cypher::bound;
using bound::ExpressionPtr;
using bound::Variable;

/// Ascending, without repeats.
using Variables = std::vector<Variable>;

struct Step;

struct Plan {
  std::vector<Step> steps;
  std::vector<Variable> outputs;
  Variables imports;  ///< What a nested plan reads of the enclosing one.
  /// If set, a nested plan runs on a whole batch at once, and this column says which row each result came from.
  /// Otherwise it runs row by row, and its imports are constants.
  std::optional<Variable> origin;
};

/// `node.key <comparison> operand`, tested on the stored column.
struct ColumnTest {
  Token key;
  Comparison comparison;
  ExpressionPtr operand;
};

/// `key IN operand` or `key STARTS WITH operand`.
struct LaterTest {
  Token key;
  bool is_prefix;
  ExpressionPtr operand;
};

/// Steps with a `weight` can stand one row in for many that would only be counted: they then set that column, and
/// not their own variables.
struct ScanEntities {
  Variable entity;
  EntityKind kind;
  std::optional<Token> label;
  std::vector<ColumnTest> tests;
  std::optional<LaterTest> later_test;  ///< A Filter follows with it, so the scan may leave out what fails it.
  std::optional<Variable> weight;
  bool wants_hyperedges = false;  ///< And nothing else.
};

/// A hash join: finds nodes by a property, in a table that it builds once.
struct ProbeNodes {
  Variable node;
  std::optional<Token> label;
  Token key;
  ExpressionPtr value;
};

/// Matches the index's leading keys exactly. Bounds on the next key may admit too much, so a Filter follows them.
struct SeekIndex {
  struct Equality {
    ExpressionPtr value;
    bool is_list = false;  ///< Any element of it.
  };

  Variable entity;
  std::size_t index;  ///< A position in Snapshot::Indexes().
  std::vector<Equality> equalities;
  ExpressionPtr min;
  ExpressionPtr max;
  ExpressionPtr prefix;
};

/// Finds at least the entities whose string contains `part`, so a Filter follows it.
struct SeekText {
  Variable entity;
  std::size_t index;  ///< A position in Snapshot::Indexes().
  ExpressionPtr part;
};

/// A question to a search index: the call of a function on one of its keys.
struct IndexProbe {
  std::size_t index;  ///< A position in Snapshot::SearchIndexes().
  std::size_t field;  ///< A position among its keys.
  /// nullptr for an interval index, where the operands are the first and last moment that an interval must overlap.
  const functions::Function* function;
  std::vector<ExpressionPtr> operands;  ///< The other arguments.
  ExpressionPtr radius;                 ///< For a distance in a SeekSearch.
};

/// Finds the entities that any probe does, in order of id. Text functions are answered exactly. After any other a
/// Filter follows, and where the index cannot take its operands it gives all that have the label.
struct SeekSearch {
  Variable entity;
  EntityKind kind;
  Token label;
  std::vector<IndexProbe> probes;
};

/// Gives at least those rows of `all` that a later sort by the probe's function will keep.
struct Nearest {
  Variable entity;
  IndexProbe probe;
  bound::Slice slice;
  bool has_later_keys;  ///< They order the rows that tie.
  Plan all;
  /// The same rows, but only for the ids in the list `candidates`.
  std::optional<Plan> of_candidates;
  Variable candidates = 0;
};

struct SeekById {
  Variable entity;
  EntityKind kind;
  ExpressionPtr id;
  bool is_list = false;
  bool is_element_id = false;
};

/// Sets the nodes of a known relationship, if it has one of the types. Under Direction::kBoth it gives a row for each
/// way round, and of a hyperedge one for each pair of members.
struct BindEndpoints {
  Variable relationship;
  Variable left;
  Variable right;
  Direction direction;
  std::vector<Token> types;
  bool admits_hyperedges = false;  ///< Even without `types`.
};

/// The relationships to follow from a known node.
struct Hop {
  Variable from;
  Variable relationship;  ///< For a step that repeats, the list of them.
  std::vector<Token> types;
  Direction direction;
  bool admits_hyperedges = false;  ///< Even without `types`.
};

struct Expand {
  Hop hop;
  Variable to;
  bool is_to_known = false;
  std::optional<Variable> weight;
};

/// Finds the nodes that two hops both reach, which closes a cycle without listing the open paths.
struct Intersect {
  Hop first;
  Hop second;
  Variable to;
  std::optional<Variable> weight;
};

/// A node at some position of a hyperedge.
struct Incidence {
  Variable hyperedge;
  std::vector<Token> types;
  Variable member;
  Variable position;
  Roles roles;
};

/// A row for each place that a known node has in a hyperedge.
struct ExpandHyperedges : Incidence {};

/// A row for each position of a known hyperedge, other than those `taken`.
struct BindMember : Incidence {
  std::vector<Variable> taken;
  bool is_member_known = false;
  std::optional<Variable> weight;
  std::vector<ExpressionPtr> tests;  ///< With a weight, only the members that pass these count. They read no more.
};

/// What each relationship, or each node, of a variable-length path must satisfy.
struct StepTest {
  EntityKind kind;
  Variable element;
  ExpressionPtr predicate;
};

struct Repeat {
  Hop hop;
  Variable to;
  bool is_to_known = false;
  bool is_reversed = false;  ///< The list is ordered from `to`.
  std::uint32_t min = 1;
  std::uint32_t max = bound::kUnbounded;
  std::vector<StepTest> tests;
};

/// A row for each trail.
struct ExpandTrails : Repeat {};
/// A row for each node that some trail reaches. Requires: `min` is at most 1.
struct ExpandReachable : Repeat {};

/// The shortest of the trails that satisfy `predicates`, which may read `paths`.
struct ShortestPaths : Repeat {
  bool finds_all = false;
  std::vector<bound::Assignment> paths;
  std::vector<ExpressionPtr> predicates;
};

/// One pass through a pattern, in the order of the search. Each test comes as soon as what it reads is known.
struct Chain {
  struct Link {
    std::vector<Token> types;
    Direction direction;
    Variable relationship;
    std::optional<Variable> node;
    std::vector<ExpressionPtr> tests;          ///< Of the pass, they read only this link and the node before it.
    std::vector<ExpressionPtr> distant_tests;  ///< They read further back.
    bool admits_hyperedges = false;
  };

  std::optional<Variable> first;
  std::vector<ExpressionPtr> first_tests;
  std::vector<Link> links;
};

/// A row for each trail of `min` to `max` passes through a chain.
struct ExpandPasses : Repeat {
  Chain chain;
};

/// For each node at which a path pattern can end, the shortest of its trails that satisfy `predicates`.
struct SelectPaths {
  struct Segment {
    Chain chain;
    std::uint32_t min = 1;
    std::uint32_t max = 1;
    Variable relationships;
    bool repeats = false;  ///< Then `relationships` is a list, and the chain's variables are its own.
    Chain end;             ///< Just a first node.
  };

  [[nodiscard]] Variable To() const { return *segments.back().end.first; }

  Variable from;
  std::vector<Segment> segments;
  bool is_to_known = false;
  bool is_reversed = false;              ///< The search runs from right to left.
  bound::Selector selector;              ///< With only those predicates that need a whole path.
  std::vector<bound::Assignment> paths;  ///< That they read.
};

/// Drops the rows in which `added` shares a relationship with any of `others`. Each may be one or a list.
struct KeepTrails {
  Variable added;
  std::vector<Variable> others;
};

/// Gives a row of nulls where `plan` gives none.
struct Optional {
  Plan plan;
};

struct Apply {
  std::vector<Plan> branches;
  std::vector<Variable> outputs;  ///< With none, each row passes through once.
  bool writes = false;
  bool is_optional = false;
};

/// Runs a plan for some rows at a time, and commits after each lot. Nothing reads the graph meanwhile.
struct InTransactions {
  Plan plan;
  std::vector<Variable> outputs;
  bound::Batching batching;
  bool is_optional = false;
  bool precedes_writes = false;  ///< Other than those of another such step.
};

struct Merge {
  Plan match;
  bound::Create create;
  bound::Update on_create;
  bound::Update on_match;
};

struct Aggregate : bound::Aggregate {
  std::optional<Variable> weight;
};

struct Sort : bound::Sort {
  std::optional<bound::Slice> slice;  ///< One that follows, so that later rows need not be kept.
};

/// Holds back every row until the last has come, so that reads and writes of different clauses never interleave.
struct Eager {};

using Operation =
    std::variant<ScanEntities, ProbeNodes, SeekIndex, SeekText, SeekSearch, Nearest, SeekById, BindEndpoints, Expand,
                 Intersect, ExpandHyperedges, BindMember, ExpandTrails, ExpandReachable, ShortestPaths, ExpandPasses,
                 SelectPaths, KeepTrails, Optional, Apply, InTransactions, bound::ProcedureCall, bound::Unwind,
                 bound::Filter, bound::Project, Aggregate, bound::Distinct, Sort, bound::Slice, Eager, bound::Create,
                 bound::Update, bound::Delete, Merge>;

struct Step {
  [[nodiscard]] bool IsLive(Variable variable) const;

  Operation operation;
  double rows = 1;                     ///< An estimate of how many it gives.
  Variables live;                      ///< The columns that later steps read.
  Variables carried;                   ///< Those of them that it receives rather than sets.
  std::vector<ExpressionPtr> ensured;  ///< The conditions that a scan or a seek stands for.
};

/// A count on which the choice of a plan rested.
struct CountUsed {
  EntityKind kind;
  std::optional<Token> label;
  double count;
};

struct Program {
  Plan plan;
  std::unordered_map<const bound::Query*, Plan> subqueries;  ///< Those inside expressions.
  std::size_t variable_count = 0;
  /// If not zero, this many leading steps may run on several threads. The first is a scan; the last merges.
  std::size_t parallel_steps = 0;
  std::vector<CountUsed> counts_used;
  std::vector<Token> hyperedge_types;  ///< The plan is wrong where relationships have one of these.
  index::VectorSearchOptions vector_search;
};

}  // namespace hedgerow::plan
