#include "cypher/syntax/literals.h"
#include "cypher/syntax/parser.h"

namespace hedgerow::cypher {

using ast::Form;

/// Tells `(a)--(b)` from arithmetic: something shaped like a node, a whole arrow, and another bracket.
bool Parser::AtPattern(std::size_t ahead) const {
  if (!in_.At("(", ahead)) return false;
  const std::size_t after_variable = ahead + (in_.IsName(ahead + 1) ? 2 : 1);
  if (!in_.AtAny({")", ":", "{", "$", "WHERE", "IS"}, after_variable) && !in_.AtAny({"WHERE", "IS"}, ahead + 1))
    return false;
  std::size_t next = in_.Past(ahead);
  if (in_.At("<", next)) ++next;
  if (!in_.At("-", next++)) return false;
  if (in_.At("[", next)) next = in_.Past(next);
  if (!in_.At("-", next++)) return false;
  if (in_.At(">", next)) return true;
  return in_.At("(", next) && (in_.IsName(next + 1) || in_.AtAny({")", ":", "{"}, next + 1));
}

std::vector<ast::PathPattern> Parser::ParsePaths() {
  std::vector<ast::PathPattern> paths;
  do {
    paths.push_back(ParsePath());
  } while (in_.Accept(","));
  return paths;
}

ast::PathPattern Parser::ParsePath() {
  ast::PathPattern path{.offset = in_.Offset()};
  if (in_.IsName() && in_.At("=", 1)) {
    path.variable = ParseName("a variable");
    in_.Skip();
  }
  if (in_.AtAny({"SHORTEST", "ANY", "ALL"}))
    source_.Unsupported(in_.Offset(), "path selectors: use shortestPath() or allShortestPaths()");
  if (in_.AcceptAll({"shortestPath", "("})) {
    path.choice = bound::PathChoice::kOneShortest;
  } else if (in_.AcceptAll({"allShortestPaths", "("})) {
    path.choice = bound::PathChoice::kAllShortest;
  }
  ParseChain(path);
  if (path.choice != bound::PathChoice::kEvery) in_.Expect(")");
  return path;
}

void Parser::ParseChain(ast::PathPattern& path) {
  path.nodes.push_back(ParseNode());
  while (in_.At("-") || (in_.At("<") && in_.At("-", 1))) {
    path.relationships.push_back(ParseRelationship());
    if (in_.AtAny({"{", "+", "*"})) source_.Unsupported(in_.Offset(), "quantified relationships: use -[*1..3]->");
    path.nodes.push_back(ParseNode());
  }
  if (in_.At("(") && in_.At("(", 1)) source_.Unsupported(in_.Offset(), "quantified path patterns");
}

ast::Element Parser::ParseNode() {
  ast::Element node{.offset = in_.Offset()};
  in_.Expect("(");
  if (in_.At("(") || in_.At("=", 1)) source_.Unsupported(node.offset, "quantified or parenthesized path patterns");
  ParseElementHead(EntityKind::kNode, node);
  ParseElementTail(node);
  if (!in_.Accept(")")) in_.FailExpecting("')', or before it labels, properties or 'WHERE' in that order");
  return node;
}

ast::RelationshipPattern Parser::ParseRelationship() {
  ast::RelationshipPattern relationship{{.offset = in_.Offset()}};
  const bool points_left = in_.Accept("<");
  in_.Expect("-");
  if (in_.Accept("[")) {
    ParseElementHead(EntityKind::kRelationship, relationship);
    if (in_.Accept("*")) relationship.hops = ParseHops();
    ParseElementTail(relationship);
    if (!in_.Accept("]")) in_.FailExpecting("']', or before it a type, '*', properties or 'WHERE' in that order");
  }
  in_.Expect("-");
  const bool points_right = in_.Accept(">");
  if (points_left != points_right) relationship.direction = points_left ? Direction::kIncoming : Direction::kOutgoing;
  return relationship;
}

void Parser::ParseElementHead(EntityKind kind, ast::Element& element) {
  const bool at_keyword = in_.AtAny({"WHERE", "IS"}) && !in_.AtAny({")", "]", ":", "{", "*", "WHERE", "IS"}, 1);
  if (in_.IsName() && !at_keyword) element.variable = ParseName("a variable");
  if (in_.Accept(":") || in_.Accept("IS")) element.labels = std::make_unique<Expression>(ParseLabels(kind));
}

void Parser::ParseElementTail(ast::Element& element) {
  if (in_.At("{")) {
    element.properties = std::make_unique<Expression>(ParseMap());
  } else if (in_.At("$")) {
    element.properties = std::make_unique<Expression>(ParseParameter());
  }
  element.where = ParseAfter("WHERE");
}

ast::Hops Parser::ParseHops() {
  const auto parse_bound = [&]() -> std::optional<std::uint32_t> {
    if (!in_.Is(LexemeKind::kNumber)) return std::nullopt;
    const Value number = DecodeNumber(source_, in_.Peek().text, false);
    if (!number.Is(ValueKind::kInteger)) in_.FailExpecting("an integer");
    in_.Skip();
    return static_cast<std::uint32_t>(std::min<std::int64_t>(number.AsInteger(), bound::kUnbounded));
  };
  const std::optional<std::uint32_t> min = parse_bound();
  const std::optional<std::uint32_t> max = in_.Accept("..") ? parse_bound() : min;
  return {min.value_or(1), max.value_or(bound::kUnbounded)};
}

/// What follows the first colon.
ast::Expression Parser::ParseLabels(EntityKind kind) {
  Expression first = ParseLabelAlternatives();
  if (!in_.At(":")) return first;
  if (kind == EntityKind::kRelationship)
    source_.Fail(in_.Offset(), "A relationship has one type: join alternatives with '|', not ':'");
  const std::size_t offset = first.offset;
  Expression all = Make(Form::kAnd, offset, std::move(first));
  while (in_.Accept(":")) Attach(all, ParseLabelAlternatives());
  if (std::ranges::any_of(all.operands, [](const Expression& label) { return label.form != Form::kLabel; })) {
    source_.Fail(offset, "Mixing label expression symbols ('|', '&', '!' and '%') with ':' is not allowed");
  }
  return all;
}

ast::Expression Parser::ParseLabelAlternatives() {
  const auto unwrap_single = [](Expression& group) {
    return std::move(group.operands.size() == 1 ? group.operands[0] : group);
  };
  Expression any = Make(Form::kOr, in_.Offset());
  while (true) {
    Expression all = Make(Form::kAnd, in_.Offset());
    do {
      Attach(all, ParseLabelFactor());
    } while (in_.Accept("&"));
    Attach(any, unwrap_single(all));
    if (in_.Offset() == projection_bar_ || !in_.Accept("|")) return unwrap_single(any);
    in_.Accept(":");  // The older way to write alternative types.
  }
}

ast::Expression Parser::ParseLabelFactor() {
  const auto level = Descend();
  const std::size_t offset = in_.Offset();
  if (in_.IsName()) return MakeNamed(Form::kLabel, ParseName("a label"));
  if (in_.Accept("!")) return Make(Form::kNot, offset, ParseLabelFactor());
  if (in_.Accept("%")) return Make(Form::kAnyLabel, offset);
  if (in_.At("$")) source_.Unsupported(offset, "dynamic labels and types");
  if (!in_.Accept("(")) in_.FailExpecting("a label or relationship type");
  Expression inner = ParseLabelAlternatives();
  in_.Expect(")");
  return inner;
}

}  // namespace hedgerow::cypher
