#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <string_view>
#include <unordered_map>
#include <unordered_set>
#include <vector>

#include "cypher/aggregates.h"
#include "cypher/bind/analysis.h"
#include "cypher/bind/scope.h"
#include "cypher/binder.h"
#include "cypher/scoped_value.h"
#include "cypher/syntax/ast.h"
#include "cypher/syntax/source.h"

namespace hedgerow::cypher {

/// Lowers one syntax tree to its bound form.
class StatementBinder {
 public:
  StatementBinder(const Source& source, graph::TokenTable& tokens, Access access,
                  const functions::ProcedureCatalog& procedures, const Interrupt& interrupt)
      : source_(source), tokens_(tokens), access_(access), procedures_(procedures), interrupt_(interrupt) {}

  bound::Statement Bind(const ast::Statement& statement) &&;

 private:
  using ExpressionPtr = bound::ExpressionPtr;
  using KindSet = functions::KindSet;
  using Variable = bound::Variable;

  /// Where a query stands, which decides how it may end.
  enum class Role : std::uint8_t { kStatement, kCall, kExistsOrCount, kCollect, kForeach };

  /// A query while it is built.
  struct Block {
    Role role;
    std::vector<bound::Clause> clauses;
    std::vector<Column> columns;  ///< Empty unless it gives a result.
    bool may_extend_create = false;
    bool may_batch = false;  ///< Whether IN TRANSACTIONS may come next.

    bound::Query ToQuery() &&;
  };

  /// What a call of an aggregating function means here.
  enum class Aggregates : std::uint8_t { kForbidden, kNested, kAdded, kRepeated };
  /// Which of a projection's items stand in for subexpressions that are the same.
  enum class Reuse : std::uint8_t { kNone, kProperties, kAll };

  /// A WITH or RETURN while it is bound.
  struct Projection {
    Projection* outer;
    Scope* input;
    Variable first_new;
    bound::Project items;  ///< Those computed so far.
    bound::Aggregate aggregate;
    Reuse reuse = Reuse::kNone;
    std::vector<Column> reads;  ///< Variables read outside aggregates and reused items, which grouping must keep.
  };

  /// What linenumber() and file() read.
  struct CsvPlace {
    Variable line;
    Variable file;
  };

  /// The hyperedges of one MATCH that have a name, with their places in Match::hyperedges once they are declared.
  using NamedHyperedges = std::unordered_map<std::string_view, std::optional<std::size_t>>;

  // statement_binder.cpp
  bound::CreateRule BindCreateRule(const ast::CreateRule& creation);
  std::optional<std::uint32_t> BindNameParameter(const ast::OptionalExpression& parameter);
  [[noreturn]] void FailUndefined(std::string_view name, std::size_t offset) const;
  void NoteRead(const Column& column);
  Variable NewVariable(std::string_view name, StaticType type);
  /// Fails if the name is taken.
  Variable Declare(const ast::Name& name, StaticType type);
  Variable DeclareIfNamed(const std::optional<ast::Name>& name, StaticType type);
  /// Declares a name that may hide another.
  Variable DeclareLocal(const ast::Name& name, StaticType type);
  std::optional<Variable> Read(std::string_view name, std::size_t offset);
  static bool IsTokenName(std::string_view name) { return !name.empty() && name.find('\0') == std::string_view::npos; }
  Token TokenFor(std::string_view name, std::size_t offset);
  [[nodiscard]] StaticType Type(const ExpressionPtr& expression) const { return TypeOf(*expression, types_); }
  void RequireKinds(const ExpressionPtr& expression, KindSet expected, std::size_t offset,
                    ErrorCode code = ErrorCode::kSyntax) const;

  // bind_query.cpp
  /// The query sees `enclosing` throughout, and what its first WITH names of `importable`. Either may be null.
  Block BindQuery(const ast::Query& query, Role role, const Scope* enclosing, const Scope* importable = nullptr);
  Block BindBranch(std::span<const ast::Clause> clauses, Block block, const Scope* enclosing, const Scope* importable);
  void Import(const ast::Clause& first, const Scope& importable);
  void BindClauses(std::span<const ast::Clause> clauses, Block& block);
  void BindClause(const ast::Clause& clause, Block& block);
  void CheckEnding(const ast::Clause& last, const Block& block) const;
  Block Unite(const ast::Query& query, std::vector<Block> branches);
  void AlignColumns(const std::vector<Column>& expected, Block& branch, std::size_t offset) const;
  bound::Subquery BindForeach(const ast::Foreach& loop);
  ExpressionPtr BindSubquery(const ast::Expression& expression);

  // bind_call.cpp
  bound::Subquery BindCall(const ast::CallSubquery& call, std::size_t offset, const Block& block);
  bound::Batching BindBatching(const ast::Batching& batching);
  void BindProcedure(const ast::CallProcedure& call, Block& block);
  [[nodiscard]] const functions::Procedure& FindProcedure(const ast::Name& name) const;
  std::vector<ExpressionPtr> BindArguments(const ast::CallProcedure& call, const functions::Procedure& procedure);
  std::vector<Column> BindYields(const ast::CallProcedure& call, bound::ProcedureCall& bound_call);
  bound::ProcedureCall BindLoadCsv(const ast::LoadCsv& load);
  ExpressionPtr BindCsvPlace(const ast::Expression& call);

  // bind_projection.cpp
  void BindProjection(const ast::Projection& clause, std::size_t offset, Block& block);
  void CheckColumnNames(const ast::Projection& clause, Role role) const;
  [[nodiscard]] std::vector<Column> StarColumns(const ast::Projection& clause, std::size_t offset, Role role) const;
  Variable BindItem(const ast::ProjectionItem& item, bound::Project& project);
  void BindAggregatingItems(const ast::Projection& clause, std::span<Column> columns, Block& block);
  void BindModifiers(const ast::Projection& clause, std::span<const Column> columns, bool groups, Block& block);
  ExpressionPtr BindAfterProjection(const ast::Expression& expression, KindSet expected);
  [[nodiscard]] const Column* FindUngroupedRead(std::span<const Variable> kept) const;
  ExpressionPtr BindRowCount(const ast::OptionalExpression& count, std::string_view keyword, std::int64_t min = 0);
  /// `function` is null for count(*).
  ExpressionPtr BindAggregate(const ast::Expression& call, const AggregateFunction* function);
  [[nodiscard]] ExpressionPtr FindReusableItem(const bound::Expression& expression) const;

  // bind_match.cpp
  bound::Match BindMatch(const ast::Match& clause);
  /// Appends a variable to `nodes` for each node written.
  void DeclarePath(const ast::PathPattern& path, bound::Match& match, std::vector<Variable>& nodes,
                   NamedHyperedges& hyperedges);
  void CheckPatternSize(std::span<const ast::PathPattern> paths) const;
  void CheckRelationshipNames(const ast::Match& clause, const NamedHyperedges& hyperedges) const;
  Variable DeclareNode(const ast::Element& node);
  /// A new variable, which a predicate equates with the one of that name if there is one.
  Variable DeclareAfresh(const std::optional<ast::Name>& name, StaticType type, std::vector<ExpressionPtr>& predicates);
  void ConstrainNode(const ast::Element& node, Variable variable, std::vector<ExpressionPtr>& predicates);
  std::vector<Token> BindTypes(const ast::Element& relationship, Variable variable,
                               std::vector<ExpressionPtr>& predicates);
  bound::PatternRelationship DeclareRelationship(const ast::RelationshipPattern& pattern, bound::PathChoice choice,
                                                 bound::Match& match);
  void ConstrainRelationship(const ast::RelationshipPattern& pattern, bound::PatternRelationship& relationship,
                             std::vector<ExpressionPtr>& predicates);
  void Constrain(const ast::Element& element, Variable variable, std::vector<ExpressionPtr>& predicates);
  ExpressionPtr MakePropertyTest(Variable entity, const ast::Name& key, ExpressionPtr value);
  void CheckShortestPath(const ast::PathPattern& path) const;
  std::optional<Variable> ReadAs(const std::optional<ast::Name>& name, KindSet expected);
  /// `steps` is the first node, then the relationships.
  bound::Assignment NamePath(const ast::Name& name, std::span<const Variable> steps);

  // bind_hyperedge.cpp
  /// Those that follow HYPEREDGE, and those that have a type and are written twice.
  [[nodiscard]] NamedHyperedges FindNamedHyperedges(const ast::Match& clause) const;
  [[nodiscard]] static bool IsAmong(const ast::RelationshipPattern& pattern, const ast::PathPattern& path,
                                    const NamedHyperedges& hyperedges);
  /// Returns its place in `match`.
  std::size_t DeclareHyperedge(const ast::Element& element, bound::Match& match, NamedHyperedges& hyperedges);
  static void AddPlaces(Variable left, Variable right, Direction direction, bound::PatternHyperedge& hyperedge);
  void ConstrainHyperedge(const ast::Element& element, bound::PatternHyperedge& hyperedge,
                          std::vector<ExpressionPtr>& predicates);
  void ConstrainMembers(const ast::HyperedgePattern& pattern, const ExpressionPtr& members, Variable hyperedge,
                        std::vector<ExpressionPtr>& predicates);
  ExpressionPtr BindMembers(const ast::HyperedgePattern& pattern);
  void BindNewHyperedge(const ast::HyperedgePattern& pattern, bound::Create& create, bound::Match* match);

  // bind_quantified.cpp
  bound::PatternRelationship DeclareQuantified(const ast::RelationshipPattern& pattern, Variable left,
                                               bound::Match& match);
  void BindRepeatedPath(const ast::PathPattern& repeated, bound::PatternRelationship& relationship);

  // bind_update.cpp
  void BindCreate(const ast::Create& clause, Block& block);
  bound::Merge BindMerge(const ast::Merge& clause);
  /// For MERGE, `match` receives the same pattern. For CREATE it is null.
  void BindNewPath(const ast::PathPattern& path, bound::Create& create, bound::Match* match);
  Variable BindNewNode(const ast::Element& node, bool stands_alone, bound::Create& create, bound::Match* match);
  Variable BindNewRelationship(const ast::RelationshipPattern& pattern, Variable left, Variable right,
                               bound::Create& create, bound::Match* match);
  bound::NewEntity BindNewEntity(EntityKind kind, const ast::Element& element, bound::Match* match);
  void BindNewLabels(const ast::Expression& labels, bound::NewEntity& entity);
  bound::Update BindUpdate(const ast::Update& clause);
  void BindUpdateClause(const ast::Update& clause, Block& block);
  bound::Delete BindDelete(const ast::Delete& clause);

  // bind_expression.cpp
  ExpressionPtr BindExpression(const ast::Expression& expression);
  ExpressionPtr BindAs(const ast::Expression& expression, KindSet expected);
  ExpressionPtr BindForm(const ast::Expression& expression);
  std::vector<ExpressionPtr> BindOperands(const ast::Expression& expression, KindSet expected = functions::kinds::kAny);
  ExpressionPtr BindVariable(const ast::Expression& variable);
  ExpressionPtr BindParameter(const ast::Expression& parameter);
  ExpressionPtr BindProperty(const ast::Expression& property);
  ExpressionPtr MakeTokenOperation(bound::Op op, ExpressionPtr subject, const std::string& name, std::size_t offset);
  ExpressionPtr BindWithSubject(const ast::Expression& expression);
  ExpressionPtr BindLabels(const ast::Expression& labels, const ExpressionPtr& subject);
  /// Binds what gives a key, or with `allows_list` labels.
  ExpressionPtr BindNames(const ast::Expression& names, bool allows_list);
  ExpressionPtr BindComparisons(const ast::Expression& chain);
  ExpressionPtr BindFunction(const ast::Expression& call);
  void CheckOperands(const ast::Expression& operation, std::span<const ExpressionPtr> operands) const;
  void CheckArity(const ast::Expression& call, std::size_t min, std::size_t max) const;
  ExpressionPtr BindMapProjection(const ast::Expression& projection);
  ExpressionPtr BindCase(const ast::Expression& choice);
  ExpressionPtr BindIteration(const ast::Expression& expression, bound::Op op);
  /// Makes `value` safe to write twice, if need be by turning it into a variable that WithBindings must then define.
  ExpressionPtr Share(ExpressionPtr value, std::vector<bound::Assignment>& bindings);
  ExpressionPtr WithBindings(std::span<const bound::Assignment> bindings, ExpressionPtr body);

  Source source_;
  graph::TokenTable& tokens_;
  Access access_;
  const functions::ProcedureCatalog& procedures_;
  const Interrupt& interrupt_;
  bound::Statement statement_;
  std::vector<StaticType> types_;  // By Variable.
  std::unordered_map<std::string, std::uint32_t> parameters_;
  std::unordered_set<Variable> typed_edges_;  // They may be hyperedges, for all that their patterns say.
  std::size_t subquery_expressions_ = 0;
  std::size_t writing_clauses_ = 0;  // Outside transactions of their own.

  // These follow the recursion.
  Scope* scope_ = nullptr;
  Variable first_local_ = 0;  // Lower variables belong to enclosing queries.
  Projection* projection_ = nullptr;
  Aggregates aggregates_ = Aggregates::kForbidden;
  ExpressionPtr case_subject_;
  std::optional<CsvPlace> csv_place_;
};

/// Returns nullptr unless `call` is a kCall of an aggregating function.
[[nodiscard]] const AggregateFunction* FindAggregate(const ast::Expression& call);

}  // namespace hedgerow::cypher
