#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string_view>
#include <utility>
#include <vector>

#include "cypher/scoped_value.h"
#include "cypher/syntax/ast.h"
#include "cypher/syntax/cursor.h"

namespace hedgerow::cypher {

/// No expression is deeper than this, so all that walk one may recurse; parsing needs up to 2 MB of stack.
/// A subquery counts as kSubqueryDepth levels.
inline constexpr std::uint32_t kMaxDepth = 500;
inline constexpr std::uint32_t kSubqueryDepth = 8;

/// Recursive descent, with precedence climbing for operators. Its time is linear in the text.
class Parser {
 public:
  explicit Parser(const Source& source) : source_(source), in_(source) {}

  /// Parses the whole text as one statement, with an optional `;`.
  ast::Statement ParseStatement();

 private:
  enum class Precedence : std::uint8_t {
    kNone,
    kOr,
    kXor,
    kAnd,
    kNot,
    kComparison,
    kPredicate,
    kSum,
    kProduct,
    kPower,
    kSign,
  };
  using Expression = ast::Expression;

  // parse_schema.cpp
  [[nodiscard]] bool AtSchemaCreation() const;
  ast::Statement ParseSchemaCreation();
  void ParseRuleName(std::string& name, ast::OptionalExpression& parameter);
  std::string ParseRuleTarget(ast::CreateRule& creation);
  void ParseRuleKeys(std::string_view variable, ast::CreateRule& creation);
  void ParseRequirement(graph::SchemaRule& rule);
  void CheckKeyCount(const ast::CreateRule& creation) const;
  ast::OptionalExpression ParseRuleOptions();
  void SkipLookupTarget();
  ast::DropRule ParseDropRule();

  // parse_call.cpp
  ast::Clause ParseCall(bool is_optional, std::size_t offset);
  ast::CallSubquery ParseCallSubquery();
  ast::Batching ParseBatching();
  ast::CallProcedure ParseCallProcedure();
  void ParseYields(ast::CallProcedure& call);
  ast::LoadCsv ParseLoadCsv();
  ast::Query ParseShow();
  ast::Query ParseCommandResult(const ast::Name& keyword, ast::CallProcedure call);
  ast::CallProcedure ParseShowSubject();

  // parse_administration.cpp
  [[nodiscard]] bool AtAdministration() const;
  ast::Query ParseAdministration();
  std::optional<ast::CallProcedure> ParseServerSubject();
  ast::CallProcedure ParseCreateDatabase(bool replaces, std::size_t offset);
  ast::CallProcedure ParseDropDatabase(std::size_t offset);
  ast::CallProcedure ParseUserSettings(std::string command, Expression name, Expression condition);
  ast::CallProcedure ParseRoleChange(std::size_t offset);
  Expression ParseIfExists(bool replaces);
  Expression ParseNameArgument(std::string_view what);
  Expression ParseNameArguments(std::string_view what);
  Expression ParsePassword();
  Expression ParseTransactionIds();
  void SkipWait();
  std::string ParseDatabaseName();

  // parse_type.cpp
  value::CypherType ParseType(bool is_in_brackets = false);
  value::CypherType ParseTypeAlternative();
  value::CypherType ParseTypeName();
  value::CypherType ParseTypeInBrackets();
  bool AcceptNotNull();

  // parse_clause.cpp
  ast::Query ParseQuery();
  std::vector<ast::Clause> ParseClauses();
  ast::Clause ParseClause();
  ast::Clause ParseUpdatingClause();
  ast::Match ParseMatch(bool is_optional);
  void SkipHint();
  ast::Projection ParseProjection(bool is_return);
  ast::ProjectionItem ParseProjectionItem();
  void ParseOrderAndSlice(ast::Projection& projection);
  ast::Merge ParseMerge();
  void ParseUpdateItems(bool removes, ast::Update& update);
  void ParseUpdateItem(bool removes, ast::Update& update);
  ast::Delete ParseDelete(bool detaches);
  ast::Foreach ParseForeach();
  void ParseUse();
  ast::OptionalExpression ParseAfter(std::string_view keyword);

  // parse_pattern.cpp
  [[nodiscard]] bool AtPattern(std::size_t ahead) const;
  std::vector<ast::PathPattern> ParsePaths();
  /// A path, or a hyperedge.
  ast::PathPattern ParsePatternPart();
  ast::PathPattern ParsePath();
  std::optional<bound::Selector> ParseSelector();
  void ParseChain(ast::PathPattern& path);
  [[nodiscard]] bool AtParenthesizedPath() const;
  ast::PathPattern ParseParenthesizedPath();
  void Repeat(ast::PathPattern repeated, ast::Hops hops, ast::PathPattern& path) const;
  std::optional<ast::Hops> ParseQuantity();
  std::optional<std::uint32_t> ParseBound();
  ast::Element ParseNode();
  ast::RelationshipPattern ParseRelationship();
  void ParseElementHead(EntityKind kind, ast::Element& element);
  void ParseElementProperties(ast::Element& element);
  void ParseElementTail(ast::Element& element);
  ast::Hops ParseHops();

  // parse_labels.cpp
  Expression ParseLabels(EntityKind kind);
  Expression ParseLabelAlternatives();
  Expression ParseLabelFactor();
  Expression ParseDynamicLabel();

  // parse_operator.cpp
  Expression ParseExpression(Precedence above = Precedence::kNone);
  Expression ParsePrefix();
  [[nodiscard]] Precedence InfixPrecedence() const;
  Expression ParseInfix(Expression left, Precedence precedence);
  Expression ParseComparisons(Expression first);
  Expression ParseBetween(Expression subject);
  Expression ParseIs(Expression subject);
  Expression ParseIsTest(Expression subject, std::size_t offset);
  std::optional<std::string_view> AcceptNormalForm();
  Expression ParsePostfix(Expression subject);
  Expression ParseSubscript(Expression subject);
  /// Whether the word here is followed by what could only follow a variable.
  [[nodiscard]] bool AtWordUsedAsVariable() const;

  // parse_atom.cpp
  Expression ParseAtom();
  Expression ParseWord();
  Expression ParseParameter();
  Expression ParseFunctionCall();
  [[nodiscard]] bool AtTrimFrom() const;
  Expression ParseTrimFrom();
  Expression ParseBrackets();
  Expression ParseMap();
  Expression ParseMapProjection(Expression subject);
  Expression ParseCase();
  Expression ParseCaseAlternatives();
  Expression ParseListComprehension(std::size_t bar);
  Expression ParseQuantifier(bound::Quantifier quantifier);
  Expression ParseReduce();
  ast::Query ParseSubqueryBody();
  ast::Query ParsePatternComprehension(std::size_t bar);
  ast::Query ParsePatternQuery(bool returns_path);
  template <class ParseBody>
  Expression ParseSubquery(ast::Form form, ParseBody parse_body);

  // parser.cpp
  bound::Mode ParseOptions(index::VectorSearchOptions& vector_search);
  index::VectorMethod ParseVectorSearch();
  float ParseVectorEffort();
  ast::Name ParseName(std::string_view what);
  [[nodiscard]] std::string TextFrom(std::size_t offset) const;
  [[nodiscard]] ScopedValue<std::uint32_t> Descend(std::uint32_t levels = 1);
  void CheckDepth(std::uint32_t depth) const;
  /// Adds an operand, keeping track of heights.
  void Attach(Expression& parent, Expression operand);
  template <class... Operands>
  Expression Make(ast::Form form, std::size_t offset, Operands... operands) {
    Expression expression{.form = form, .offset = offset};
    (Attach(expression, std::move(operands)), ...);
    return expression;
  }
  static Expression MakeLiteral(Value literal, std::size_t offset) {
    return {.offset = offset, .literal = std::move(literal)};
  }
  static Expression MakeNamed(ast::Form form, ast::Name name) {
    return {.form = form, .offset = name.offset, .name = std::move(name.text)};
  }

  Source source_;
  Cursor in_;
  bool is_in_expression_ = false;   // Whether a pattern here is one, which takes no quantifiers.
  std::uint32_t depth_ = 0;         // Of the recursion.
  std::uint32_t tallest_ = 0;       // The greatest height so far in the innermost subquery expression.
  std::size_t projection_bar_ = 0;  // The offset of a comprehension's `|`, which no label expression may take.
  std::size_t updating_clauses_ = 0;
  std::vector<std::string> procedures_;
  std::string database_;
};

}  // namespace hedgerow::cypher
