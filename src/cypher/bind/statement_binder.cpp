#include "cypher/bind/statement_binder.h"

#include "base/overloaded.h"
#include "cypher/binder.h"
#include "cypher/syntax/parser.h"

namespace hedgerow::cypher {

bound::Statement Bind(std::string_view text, graph::TokenTable& tokens, Access access) {
  const Source source(text);
  const ast::Statement statement = Parser(source).ParseStatement();
  return StatementBinder(source, tokens, statement.writes && access == Access::kReadWrite).Bind(statement);
}

bound::Statement StatementBinder::Bind(const ast::Statement& statement) && {
  statement_.mode = statement.mode;
  statement_.writes = statement.writes;
  std::visit(Overloaded{
                 [&](const ast::Query& query) {
                   Block block = BindQuery(query, Role::kStatement, nullptr);
                   for (const Column& column : block.columns) statement_.columns.emplace_back(column.name);
                   statement_.body = std::move(block).ToQuery();
                 },
                 [&](const ast::CreateIndex& index) { statement_.body = BindCreateIndex(index); },
                 [&](const auto& command) { statement_.body = command; },
             },
             statement.body);
  return std::move(statement_);
}

bound::CreateIndex StatementBinder::BindCreateIndex(const ast::CreateIndex& index) {
  bound::CreateIndex definition = index.definition;
  definition.label = TokenFor(index.label.text, index.label.offset);
  for (const ast::Name& key : index.keys) definition.keys.push_back(TokenFor(key.text, key.offset));
  return definition;
}

bound::Variable StatementBinder::NewVariable(std::string_view name, StaticType type) {
  statement_.variable_names.emplace_back(name.starts_with(ast::kHiddenNameMark) ? "" : name);
  types_.push_back(type);
  return static_cast<Variable>(types_.size() - 1);
}

bound::Variable StatementBinder::Declare(const ast::Name& name, StaticType type) {
  if (scope_->Find(name.text)) source_.Fail(name.offset, "Variable `{}` already declared", name.text);
  return DeclareLocal(name, type);
}

bound::Variable StatementBinder::DeclareIfNamed(const std::optional<ast::Name>& name, StaticType type) {
  return name ? Declare(*name, type) : NewVariable({}, type);
}

bound::Variable StatementBinder::DeclareLocal(const ast::Name& name, StaticType type) {
  const Variable variable = NewVariable(name.text, type);
  scope_->Set(name.text, variable);
  return variable;
}

std::optional<bound::Variable> StatementBinder::Read(std::string_view name, std::size_t offset) {
  const std::optional<Variable> variable = scope_->Find(name);
  if (!variable) return std::nullopt;
  for (Projection* reader = projection_; reader != nullptr; reader = reader->outer) {
    reader->reads.push_back({name, *variable, offset});
  }
  return variable;
}

Token StatementBinder::TokenFor(std::string_view name, std::size_t offset) {
  if (!IsTokenName(name))
    source_.Fail(offset, "The name of a label, type or property cannot be empty or hold a null character");
  const Token token = interns_names_ ? tokens_.Intern(name) : tokens_.Find(name);
  statement_.has_unknown_names |= token == kNoToken;
  return token;
}

void StatementBinder::RequireKinds(const ExpressionPtr& expression, KindSet expected, std::size_t offset,
                                   ErrorCode code) const {
  if (expected == functions::kinds::kAny) return;
  const KindSet actual = Type(expression).kinds;
  if ((actual & expected) != 0) return;
  source_.FailAs(code, offset,
                 fmt::format("Type mismatch: expected {} but was {}", functions::KindNames(expected),
                             functions::KindNames(actual)));
}

}  // namespace hedgerow::cypher
