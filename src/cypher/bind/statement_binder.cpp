#include "cypher/bind/statement_binder.h"

#include "base/near_miss.h"
#include "base/overloaded.h"
#include "cypher/syntax/parser.h"

namespace hedgerow::cypher {

bound::Statement Bind(std::string_view text, graph::TokenTable& tokens, Access access,
                      const functions::ProcedureCatalog& procedures, const Interrupt& interrupt) {
  const Source source(text);
  const ast::Statement statement = Parser(source).ParseStatement();
  return StatementBinder(source, tokens, access, procedures, interrupt).Bind(statement);
}

bound::Statement StatementBinder::Bind(const ast::Statement& statement) && {
  statement_.mode = statement.mode;
  statement_.vector_search = statement.vector_search;
  statement_.database = statement.database;
  statement_.writes = statement.writes;
  for (const std::string& name : statement.procedures) {
    const functions::Procedure* procedure = procedures_.Find(name);
    if (procedure == nullptr) continue;
    statement_.writes |= procedure->mode == functions::Procedure::Mode::kWrite;
    statement_.administers |= procedure->mode == functions::Procedure::Mode::kAdminister;
    statement_.commits_apart |= procedure->commits_apart;
  }
  std::visit(Overloaded{
                 [&](const ast::Query& query) {
                   Block block = BindQuery(query, Role::kStatement, nullptr);
                   for (const Column& column : block.columns) statement_.columns.emplace_back(column.name);
                   statement_.body = std::move(block).ToQuery();
                 },
                 [&](const ast::CreateRule& creation) { statement_.body = BindCreateRule(creation); },
                 [&](const ast::DropRule& drop) {
                   statement_.body.emplace<bound::DropRule>(drop.command).name_parameter =
                       BindNameParameter(drop.name_parameter);
                 },
             },
             statement.body);
  return std::move(statement_);
}

bound::CreateRule StatementBinder::BindCreateRule(const ast::CreateRule& creation) {
  bound::CreateRule command = creation.command;
  command.name_parameter = BindNameParameter(creation.name_parameter);
  graph::SchemaRule& rule = command.rule;
  rule.label = TokenFor(creation.labels.front().text, creation.labels.front().offset);
  for (const ast::Name& label : std::span(creation.labels).subspan(1))
    rule.other_labels.push_back(TokenFor(label.text, label.offset));
  for (const ast::Name& key : creation.keys) rule.keys.push_back(TokenFor(key.text, key.offset));
  if (!creation.options || !rule.HasIndex()) return command;

  Scope empty;
  const ScopedValue scope(scope_, &empty);
  command.options = BindExpression(*creation.options);
  if (subquery_expressions_ > 0) source_.Fail(creation.options->offset, "OPTIONS cannot hold a subquery or a pattern");
  if (command.options->op == bound::Op::kConstant)
    rule.settings = graph::IndexSettings::FromOptions(rule.KindOfIndex(), std::exchange(command.options, {})->constant);
  return command;
}

std::optional<std::uint32_t> StatementBinder::BindNameParameter(const ast::OptionalExpression& parameter) {
  return parameter ? std::optional(BindParameter(*parameter)->parameter) : std::nullopt;
}

void StatementBinder::FailUndefined(std::string_view name, std::size_t offset) const {
  std::vector<std::string_view> known;
  Scope visible;
  visible.AddAll(*scope_);
  for (const Column& column : visible.Columns(offset)) known.push_back(column.name);
  std::string hint = SuggestNearMiss(name, known);
  if (std::ranges::count(statement_.variable_names, name) > 0)
    hint = ". It is out of scope here: list it in the WITH before, or import it into the subquery";
  source_.Fail(offset, "Variable `{}` not defined{}", name, name.empty() ? "" : hint);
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
  if (variable) NoteRead({name, *variable, offset});
  return variable;
}

void StatementBinder::NoteRead(const Column& column) {
  for (Projection* reader = projection_; reader != nullptr; reader = reader->outer) reader->reads.push_back(column);
}

Token StatementBinder::TokenFor(std::string_view name, std::size_t offset) {
  if (!IsTokenName(name))
    source_.Fail(offset, "The name of a label, type or property cannot be empty or hold a null character");
  const Token token = statement_.writes && access_ == Access::kReadWrite ? tokens_.Intern(name) : tokens_.Find(name);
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
