#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <string_view>
#include <unordered_map>
#include <vector>

#include "cypher/aggregates.h"
#include "cypher/bind/analysis.h"
#include "cypher/bind/scope.h"
#include "cypher/bound_statement.h"
#include "cypher/scoped_value.h"
#include "cypher/syntax/ast.h"
#include "cypher/syntax/source.h"

namespace hedgerow::cypher {

/// Lowers one syntax tree to its bound form.
class StatementBinder {
 public:
  StatementBinder(const Source& source, graph::TokenTable& tokens, bool interns_names)
      : source_(source), tokens_(tokens), interns_names_(interns_names) {}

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
    std::vector<Column> columns;  ///< Empty unless it ends with RETURN.
    bool may_extend_create = false;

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

  // statement_binder.cpp
  bound::CreateIndex BindCreateIndex(const ast::CreateIndex& index);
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
  Block BindBranch(std::span<const ast::Clause> clauses, Role role, const Scope* enclosing, const Scope* importable);
  void Import(const ast::Clause& first, const Scope& importable);
  void BindClauses(std::span<const ast::Clause> clauses, Block& block);
  void BindClause(const ast::Clause& clause, Block& block);
  void CheckEnding(const ast::Clause& last, const Block& block) const;
  Block Unite(const ast::Query& query, std::vector<Block> branches);
  void AlignColumns(const std::vector<Column>& expected, Block& branch, std::size_t offset) const;
  bound::Subquery BindCall(const ast::CallSubquery& call);
  bound::Subquery BindForeach(const ast::Foreach& loop);
  ExpressionPtr BindSubquery(const ast::Expression& expression);

  // bind_projection.cpp
  void BindProjection(const ast::Projection& clause, std::size_t offset, Block& block);
  void CheckColumnNames(const ast::Projection& clause, Role role) const;
  [[nodiscard]] std::vector<Column> StarColumns(const ast::Projection& clause, std::size_t offset, Role role) const;
  Variable BindItem(const ast::ProjectionItem& item, bound::Project& project);
  void BindAggregatingItems(const ast::Projection& clause, std::span<Column> columns, Block& block);
  void BindModifiers(const ast::Projection& clause, std::span<const Column> columns, bool groups, Block& block);
  ExpressionPtr BindAfterProjection(const ast::Expression& expression, KindSet expected);
  [[nodiscard]] const Column* FindUngroupedRead(std::span<const Variable> kept) const;
  ExpressionPtr BindRowCount(const ast::OptionalExpression& count, std::string_view keyword);
  /// `function` is null for count(*).
  ExpressionPtr BindAggregate(const ast::Expression& call, const AggregateFunction* function);
  [[nodiscard]] ExpressionPtr FindReusableItem(const bound::Expression& expression) const;

  // bind_match.cpp
  bound::Match BindMatch(const ast::Match& clause);
  Variable DeclareNode(const ast::Element& node);
  bound::PatternRelationship DeclareRelationship(const ast::RelationshipPattern& pattern, bound::PathChoice choice,
                                                 bound::Match& match);
  void ConstrainRelationship(const ast::RelationshipPattern& pattern, bound::PatternRelationship& relationship,
                             std::vector<ExpressionPtr>& predicates);
  void Constrain(const ast::Element& element, Variable variable, std::vector<ExpressionPtr>& predicates);
  ExpressionPtr MakePropertyTest(Variable entity, const ast::Name& key, ExpressionPtr value);
  void CheckShortestPath(const ast::PathPattern& path) const;
  std::optional<Variable> ReadAs(const std::optional<ast::Name>& name, KindSet expected);
  /// `steps` is the first node, then the relationships.
  bound::Assignment DeclarePath(const ast::Name& name, std::span<const Variable> steps);

  // bind_update.cpp
  void BindCreate(const ast::Create& clause, Block& block);
  bound::Merge BindMerge(const ast::Merge& clause);
  /// For MERGE, `match` receives the same pattern. For CREATE it is null.
  void BindNewPath(const ast::PathPattern& path, bound::Create& create, bound::Match* match);
  Variable BindNewNode(const ast::Element& node, bool stands_alone, bound::Create& create, bound::Match* match);
  Variable BindNewRelationship(const ast::RelationshipPattern& pattern, Variable left, Variable right,
                               bound::Create& create, bound::Match* match);
  bound::NewEntity BindNewEntity(EntityKind kind, const ast::Element& element, bound::Match* match);
  void BindNewLabels(const ast::Expression& labels, std::vector<Token>& tokens);
  bound::Update BindUpdate(const ast::Update& clause);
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
  ExpressionPtr BindComparisons(const ast::Expression& chain);
  ExpressionPtr BindFunction(const ast::Expression& call);
  void CheckArity(const ast::Expression& call, std::size_t min, std::size_t max) const;
  ExpressionPtr BindMapProjection(const ast::Expression& projection);
  ExpressionPtr BindCase(const ast::Expression& choice);
  ExpressionPtr BindIteration(const ast::Expression& expression, bound::Op op);
  /// Makes `value` safe to write twice, if need be by turning it into a variable that WithBindings must then define.
  ExpressionPtr Share(ExpressionPtr value, std::vector<bound::Assignment>& bindings);
  ExpressionPtr WithBindings(std::span<const bound::Assignment> bindings, ExpressionPtr body);

  Source source_;
  graph::TokenTable& tokens_;
  bool interns_names_;
  bound::Statement statement_;
  std::vector<StaticType> types_;  // By Variable.
  std::unordered_map<std::string_view, std::uint32_t> parameters_;
  std::size_t subquery_expressions_ = 0;

  // These follow the recursion.
  Scope* scope_ = nullptr;
  Variable first_local_ = 0;  // Lower variables belong to enclosing queries.
  Projection* projection_ = nullptr;
  Aggregates aggregates_ = Aggregates::kForbidden;
  ExpressionPtr case_subject_;
};

/// Returns nullptr unless `call` is a kCall of an aggregating function.
[[nodiscard]] const AggregateFunction* FindAggregate(const ast::Expression& call);

}  // namespace hedgerow::cypher
