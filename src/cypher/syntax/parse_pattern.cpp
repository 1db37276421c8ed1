#include "cypher/syntax/literals.h"
#include "cypher/syntax/parser.h"

namespace hedgerow::cypher {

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
    paths.push_back(ParsePatternPart());
  } while (in_.Accept(","));
  return paths;
}

ast::PathPattern Parser::ParsePatternPart() {
  if (!in_.At("HYPEREDGE") || in_.At("=", 1)) return ParsePath();
  ast::PathPattern part{.offset = in_.Offset(), .hyperedge = std::make_unique<ast::HyperedgePattern>()};
  ast::HyperedgePattern& hyperedge = *part.hyperedge;
  hyperedge.offset = part.offset;
  in_.Skip();
  if (in_.IsName()) hyperedge.variable = ParseName("a variable");
  if (in_.Accept(":")) hyperedge.labels = std::make_unique<Expression>(ParseLabels(EntityKind::kRelationship));
  if (!hyperedge.variable && !hyperedge.labels) in_.FailExpecting("a variable, or ':' and a type");
  ParseElementProperties(hyperedge);
  hyperedge.connecting = ParseAfter("CONNECTING");
  if (hyperedge.connecting) return part;
  hyperedge.from = ParseAfter("FROM");
  hyperedge.to = ParseAfter("TO");
  return part;
}

ast::PathPattern Parser::ParsePath() {
  ast::PathPattern path{.offset = in_.Offset()};
  if (in_.IsName() && in_.At("=", 1)) {
    path.variables.push_back(ParseName("a variable"));
    in_.Skip();
  }
  path.selector = ParseSelector();
  if (!path.selector && in_.AcceptAll({"shortestPath", "("})) {
    path.choice = bound::PathChoice::kOneShortest;
  } else if (!path.selector && in_.AcceptAll({"allShortestPaths", "("})) {
    path.choice = bound::PathChoice::kAllShortest;
  }
  ParseChain(path);
  if (path.choice != bound::PathChoice::kEvery) in_.Expect(")");
  return path;
}

/// Any k paths might as well be the shortest. ALL selects nothing.
std::optional<bound::Selector> Parser::ParseSelector() {
  if (!in_.AtAny({"SHORTEST", "ANY", "ALL"})) return std::nullopt;
  const bool is_all = in_.At("ALL");
  const bool is_counted_shortest = in_.At("SHORTEST");
  in_.Skip();
  const bool is_shortest = !is_counted_shortest && in_.Accept("SHORTEST");
  const std::size_t offset = in_.Offset();
  const std::optional<std::uint32_t> count = is_all || is_shortest ? std::nullopt : ParseBound();
  if (count == 0U) source_.Fail(offset, "The number of paths or groups must be greater than 0");
  if (!in_.Accept("PATH")) in_.Accept("PATHS");
  const bool has_groups = is_counted_shortest && (in_.Accept("GROUP") || in_.Accept("GROUPS"));
  if (is_counted_shortest && !count && !has_groups) in_.FailExpecting("a number of paths, or 'GROUPS'");
  if (is_all && !is_shortest) return std::nullopt;
  return bound::Selector{count.value_or(1), is_all || has_groups};
}

/// A quantified pattern takes the place of a relationship. Where no node is written beside it, a bare one is added.
void Parser::ParseChain(ast::PathPattern& path) {
  const auto lacks_end = [&] { return path.nodes.size() == path.relationships.size(); };
  const auto fail_juxtaposed = [&](std::size_t offset) {
    source_.Fail(offset, "Only a quantified path pattern may stand directly beside another pattern");
  };
  do {
    const std::size_t offset = in_.Offset();
    if (AtParenthesizedPath()) {
      ast::PathPattern inner = ParseParenthesizedPath();
      if (const std::optional<ast::Hops> hops = ParseQuantity()) {
        Repeat(std::move(inner), *hops, path);
        continue;
      }
      if (!path.nodes.empty() || in_.At("(")) fail_juxtaposed(offset);
      path.nodes = std::move(inner.nodes);
      path.relationships = std::move(inner.relationships);
      path.conditions = std::move(inner.conditions);
      std::ranges::move(inner.variables, std::back_inserter(path.variables));
      return;
    }
    if (!lacks_end()) fail_juxtaposed(offset);
    path.nodes.push_back(ParseNode());
    while (in_.At("-") || (in_.At("<") && in_.At("-", 1))) {
      ast::RelationshipPattern relationship = ParseRelationship();
      if (const std::optional<ast::Hops> hops = ParseQuantity()) {
        ast::PathPattern single{.offset = relationship.offset};
        single.nodes.resize(2);
        single.relationships.push_back(std::move(relationship));
        Repeat(std::move(single), *hops, path);
      } else {
        path.relationships.push_back(std::move(relationship));
      }
      path.nodes.push_back(ParseNode());
    }
  } while (!is_in_expression_ && in_.At("("));
  if (lacks_end()) path.nodes.push_back({.offset = in_.Offset()});
}

bool Parser::AtParenthesizedPath() const {
  return !is_in_expression_ && in_.At("(") && (in_.At("(", 1) || (in_.IsName(1) && in_.At("=", 2)));
}

ast::PathPattern Parser::ParseParenthesizedPath() {
  const auto level = Descend(2);
  ast::PathPattern path{.offset = in_.Offset()};
  in_.Expect("(");
  if (in_.IsName()) {
    path.variables.push_back(ParseName("a variable"));
    in_.Skip();
  }
  ParseChain(path);
  if (in_.Accept("WHERE")) path.conditions.push_back(ParseExpression());
  in_.Expect(")");
  return path;
}

void Parser::Repeat(ast::PathPattern repeated, ast::Hops hops, ast::PathPattern& path) const {
  if (repeated.relationships.empty())
    source_.Fail(repeated.offset, "A quantified path pattern needs at least one relationship");
  if (!repeated.variables.empty())
    source_.Fail(repeated.offset, "A path cannot be named inside a quantified path pattern");
  for (const ast::RelationshipPattern& part : repeated.relationships) {
    if (part.hops)
      source_.Fail(part.offset, "A quantified path pattern cannot hold another, nor a variable-length relationship");
  }
  if (path.nodes.size() == path.relationships.size()) path.nodes.push_back({.offset = repeated.offset});
  ast::RelationshipPattern& added = path.relationships.emplace_back();
  added.offset = repeated.offset;
  added.hops = hops;
  added.repeated = std::make_unique<ast::PathPattern>(std::move(repeated));
}

std::optional<ast::Hops> Parser::ParseQuantity() {
  if (is_in_expression_) return std::nullopt;
  if (in_.Accept("+")) return ast::Hops{1, bound::kUnbounded};
  if (in_.Accept("*")) return ast::Hops{0, bound::kUnbounded};
  const std::size_t offset = in_.Offset();
  if (!in_.Accept("{")) return std::nullopt;
  const std::optional<std::uint32_t> min = ParseBound();
  if (!min && !in_.At(",")) in_.FailExpecting("an integer or ','");
  const std::optional<std::uint32_t> max = in_.Accept(",") ? ParseBound() : min;
  in_.Expect("}");
  const ast::Hops hops{min.value_or(0), max.value_or(bound::kUnbounded)};
  if (hops.max == 0 || hops.min > hops.max)
    source_.Fail(offset, "The upper bound of a quantifier must be at least 1, and at least its lower bound");
  return hops;
}

std::optional<std::uint32_t> Parser::ParseBound() {
  if (!in_.Is(LexemeKind::kNumber)) return std::nullopt;
  const Value number = DecodeNumber(source_, in_.Peek().text, false);
  if (!number.Is(ValueKind::kInteger)) in_.FailExpecting("an integer");
  in_.Skip();
  return static_cast<std::uint32_t>(std::min<std::int64_t>(number.AsInteger(), bound::kUnbounded));
}

ast::Element Parser::ParseNode() {
  ast::Element node{.offset = in_.Offset()};
  in_.Expect("(");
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

void Parser::ParseElementProperties(ast::Element& element) {
  if (in_.At("{")) {
    element.properties = std::make_unique<Expression>(ParseMap());
  } else if (in_.At("$")) {
    element.properties = std::make_unique<Expression>(ParseParameter());
  }
}

void Parser::ParseElementTail(ast::Element& element) {
  ParseElementProperties(element);
  element.where = ParseAfter("WHERE");
}

ast::Hops Parser::ParseHops() {
  const std::optional<std::uint32_t> min = ParseBound();
  const std::optional<std::uint32_t> max = in_.Accept("..") ? ParseBound() : min;
  return {min.value_or(1), max.value_or(bound::kUnbounded)};
}

}  // namespace hedgerow::cypher
