#include "cypher/syntax/parser.h"

namespace hedgerow::cypher {

bool Parser::AtSchemaCreation() const {
  // Otherwise a word after CREATE names a path, or is shortestPath.
  return in_.At("CREATE") && in_.Is(LexemeKind::kWord, 1) && !in_.AtAny({"=", "("}, 2);
}

ast::CreateIndex Parser::ParseCreateIndex() {
  in_.Expect("CREATE");
  ast::CreateIndex index;
  bound::CreateIndex& definition = index.definition;
  definition.is_constraint = in_.Accept("CONSTRAINT");
  if (!definition.is_constraint && !in_.Accept("INDEX") && !in_.AcceptAll({"RANGE", "INDEX"})) {
    if (in_.At("INDEX", 1)) source_.Unsupported(in_.Offset(), fmt::format("{} indexes", in_.Peek().text));
    if (in_.AtAny({"DATABASE", "COMPOSITE", "ALIAS", "USER", "ROLE", "OR"})) {
      source_.Unsupported(in_.Offset(), "administration commands");
    }
    in_.FailExpecting("a pattern, 'INDEX' or 'CONSTRAINT'");
  }
  const bool is_unnamed = (in_.At("FOR") && in_.At("(", 1)) || (in_.At("IF") && in_.At("NOT", 1)) ||
                          (in_.At("ON") && in_.AtAny({"(", ":"}, 1));
  if (!is_unnamed) definition.name = ParseSchemaName();
  definition.if_not_exists = in_.AcceptAll({"IF", "NOT", "EXISTS"});
  in_.Expect("FOR");
  const std::string variable = ParseIndexTarget(index);
  in_.Expect(definition.is_constraint ? "REQUIRE" : "ON");
  ParseIndexKeys(variable, index);
  if (definition.is_constraint) ParseUniqueness(definition.entity);
  if (!in_.AcceptAll({"OPTIONS", "{", "}"}) && in_.At("OPTIONS")) source_.Unsupported(in_.Offset(), "index options");
  return index;
}

/// Returns the variable that the keys must use.
std::string Parser::ParseIndexTarget(ast::CreateIndex& index) {
  const ast::PathPattern path = ParsePath();
  const bool is_node = path.relationships.empty();
  const ast::Element& target = is_node ? path.nodes[0] : path.relationships[0];
  const auto is_bare = [](const ast::Element& node) {
    return !node.variable && !node.labels && !node.properties && !node.where;
  };
  const bool has_shape = is_node || (path.relationships.size() == 1 && !path.relationships[0].hops &&
                                     std::ranges::all_of(path.nodes, is_bare));
  if (!has_shape || path.variable || !target.variable || !target.labels || target.labels->form != ast::Form::kLabel ||
      target.properties || target.where) {
    source_.Fail(path.offset, "Invalid pattern: expected one like (n:Label) or ()-[r:TYPE]-()");
  }
  index.definition.entity = is_node ? EntityKind::kNode : EntityKind::kRelationship;
  index.label = {target.labels->name, target.labels->offset};
  return target.variable->text;
}

void Parser::ParseIndexKeys(std::string_view variable, ast::CreateIndex& index) {
  const bool is_list = in_.Accept("(");
  do {
    const ast::Name subject = ParseName("a variable");
    if (subject.text != variable) source_.Fail(subject.offset, "Variable `{}` not defined", subject.text);
    in_.Expect(".");
    ast::Name key = ParseName("a property key");
    if (std::ranges::count(index.keys, key.text, &ast::Name::text) > 0) {
      source_.Fail(key.offset, "The property `{}` is listed twice", key.text);
    }
    index.keys.push_back(std::move(key));
  } while (is_list && in_.Accept(","));
  if (is_list) in_.Expect(")");
}

void Parser::ParseUniqueness(EntityKind entity) {
  if (!in_.At("::")) in_.Expect("IS");
  if (entity == EntityKind::kNode ? in_.At("NODE") : in_.AtAny({"REL", "RELATIONSHIP"})) in_.Skip();
  if (in_.AtAny({"KEY", "NOT", "::", "TYPED"}))
    source_.Unsupported(in_.Offset(), "key, existence and type constraints");
  in_.Expect("UNIQUE");
}

std::string Parser::ParseSchemaName() {
  if (in_.At("$")) source_.Unsupported(in_.Offset(), "a parameter as the name of an index or constraint");
  ast::Name name = ParseName("a name");
  if (name.text.empty()) source_.Fail(name.offset, "The name of an index or constraint cannot be empty");
  return std::move(name.text);
}

bound::DropIndex Parser::ParseDropIndex() {
  if (in_.AtAny({"DATABASE", "COMPOSITE", "ALIAS", "USER", "ROLE"}))
    source_.Unsupported(in_.Offset(), "administration commands");
  const bool is_constraint = in_.Accept("CONSTRAINT");
  if (!is_constraint && !in_.Accept("INDEX")) in_.FailExpecting("'INDEX' or 'CONSTRAINT'");
  return {ParseSchemaName(), is_constraint, in_.AcceptAll({"IF", "EXISTS"})};
}

bound::ShowIndexes Parser::ParseShow() {
  in_.Accept("ALL");
  if (!in_.IsName()) in_.FailExpecting("'INDEXES' or 'CONSTRAINTS'");
  const bool is_constraint = in_.AtAny({"CONSTRAINT", "CONSTRAINTS"});
  if (!is_constraint && !in_.AtAny({"INDEX", "INDEXES"}))
    source_.Unsupported(in_.Offset(), fmt::format("SHOW {}", in_.Peek().text));
  in_.Skip();
  if (in_.AtAny({"YIELD", "WHERE"})) source_.Unsupported(in_.Offset(), "YIELD or WHERE after SHOW");
  return {is_constraint};
}

}  // namespace hedgerow::cypher
