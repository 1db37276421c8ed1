#include "cypher/syntax/parser.h"

namespace hedgerow::cypher {
namespace {

using ast::Form;
using UpdateKind = bound::UpdateItem::Kind;

}  // namespace

ast::Query Parser::ParseQuery() {
  ast::Query query;
  query.branches.push_back(ParseClauses());
  while (in_.At("UNION")) {
    const std::size_t offset = in_.Offset();
    in_.Skip();
    const bool is_distinct = in_.Accept("DISTINCT") || !in_.Accept("ALL");
    if (query.branches.size() > 1 && is_distinct != query.is_distinct) {
      source_.Fail(offset, "Invalid combination of UNION and UNION ALL");
    }
    query.is_distinct = is_distinct;
    query.branches.push_back(ParseClauses());
  }
  return query;
}

std::vector<ast::Clause> Parser::ParseClauses() {
  ParseUse();
  std::vector<ast::Clause> clauses;
  do {
    clauses.push_back(ParseClause());
  } while (!in_.Is(LexemeKind::kEnd) && !in_.AtAny({"UNION", ";", "}", ")"}));
  return clauses;
}

void Parser::ParseUse() {
  if (!in_.Accept("USE")) return;
  in_.Accept("GRAPH");
  const std::size_t offset = in_.Offset();
  const std::string name = ParseDatabaseName();
  if (!database_.empty() && database_ != name) source_.Unsupported(offset, "several databases in one statement");
  database_ = name;
}

ast::Clause Parser::ParseClause() {
  const std::size_t offset = in_.Offset();
  if (in_.Accept("MATCH")) return {ast::Name{"MATCH", offset}, ParseMatch(false)};
  if (in_.Accept("WITH")) return {ast::Name{"WITH", offset}, ParseProjection(false)};
  if (in_.Accept("RETURN")) return {ast::Name{"RETURN", offset}, ParseProjection(true)};
  if (in_.Accept("FINISH")) return {ast::Name{"FINISH", offset}, ast::Finish{}};
  if (in_.Accept("CALL")) return ParseCall(false, offset);
  if (in_.Accept("OPTIONAL")) {
    if (in_.Accept("CALL")) return ParseCall(true, offset);
    in_.Expect("MATCH");
    return {ast::Name{"MATCH", offset}, ParseMatch(true)};
  }
  if (in_.Accept("UNWIND")) {
    Expression list = ParseExpression();
    in_.Expect("AS");
    return {ast::Name{"UNWIND", offset}, ast::Unwind{std::move(list), ParseName("a variable")}};
  }
  if (in_.AtAny({"ORDER", "SKIP", "OFFSET", "LIMIT"})) {
    ast::Projection projection{.includes_all = true};
    ParseOrderAndSlice(projection);
    return {ast::Name{"ORDER BY, SKIP or LIMIT", offset}, std::move(projection)};
  }
  if (in_.Accept("LOAD")) return {ast::Name{"LOAD CSV", offset}, ParseLoadCsv()};
  return ParseUpdatingClause();
}

ast::Clause Parser::ParseUpdatingClause() {
  const std::size_t offset = in_.Offset();
  ++updating_clauses_;
  if (in_.Accept("CREATE") || in_.Accept("INSERT")) return {ast::Name{"CREATE", offset}, ast::Create{ParsePaths()}};
  if (in_.Accept("MERGE")) return {ast::Name{"MERGE", offset}, ParseMerge()};
  if (in_.Accept("FOREACH")) return {ast::Name{"FOREACH", offset}, ParseForeach()};
  if (in_.AtAny({"DELETE", "DETACH", "NODETACH"})) {
    const bool detaches = !in_.Accept("NODETACH") && in_.Accept("DETACH");
    return {ast::Name{"DELETE", offset}, ParseDelete(detaches)};
  }
  const bool removes = in_.Accept("REMOVE");
  if (!removes && !in_.Accept("SET")) {
    in_.FailExpecting(
        "a clause: 'CALL', 'CREATE', 'DELETE', 'DETACH DELETE', 'FINISH', 'FOREACH', 'LOAD CSV', 'MATCH', 'MERGE', "
        "'OPTIONAL MATCH', 'REMOVE', 'RETURN', 'SET', 'UNWIND' or 'WITH'");
  }
  ast::Update update{.removes = removes};
  ParseUpdateItems(removes, update);
  return {ast::Name{removes ? "REMOVE" : "SET", offset}, std::move(update)};
}

ast::OptionalExpression Parser::ParseAfter(std::string_view keyword) {
  return in_.Accept(keyword) ? std::make_unique<Expression>(ParseExpression()) : nullptr;
}

ast::Match Parser::ParseMatch(bool is_optional) {
  ast::Match match{is_optional, ParsePaths()};
  while (in_.Accept("USING")) SkipHint();
  match.where = ParseAfter("WHERE");
  return match;
}

/// Hints never change a result, and the planner does without them.
void Parser::SkipHint() {
  if (in_.AcceptAll({"JOIN", "ON"})) {
    do {
      in_.ExpectName("a variable");
    } while (in_.Accept(","));
    return;
  }
  const bool is_scan = in_.Accept("SCAN");
  if (!is_scan) {
    if (in_.AtAny({"RANGE", "TEXT", "POINT"})) in_.Skip();
    in_.Expect("INDEX");
    if (in_.IsName(1)) in_.Accept("SEEK");
  }
  in_.ExpectName("a variable");
  in_.Expect(":");
  in_.ExpectName("a label or relationship type");
  if (is_scan) return;
  in_.Expect("(");
  do {
    in_.ExpectName("a property key");
  } while (in_.Accept(","));
  in_.Expect(")");
}

ast::Projection Parser::ParseProjection(bool is_return) {
  ast::Projection projection{.is_return = is_return};
  projection.is_distinct = (in_.At("*", 1) || !AtWordUsedAsVariable()) && in_.Accept("DISTINCT");
  projection.includes_all = in_.Accept("*");
  if (!projection.includes_all) projection.items.push_back(ParseProjectionItem());
  while (in_.Accept(",")) projection.items.push_back(ParseProjectionItem());
  ParseOrderAndSlice(projection);
  if (!is_return) projection.where = ParseAfter("WHERE");
  return projection;
}

ast::ProjectionItem Parser::ParseProjectionItem() {
  const std::size_t offset = in_.Offset();
  ast::ProjectionItem item{ParseExpression(), TextFrom(offset)};
  // A map projection takes the name of its variable.
  const Expression& named = item.value.form == Form::kMapProjection ? item.value.operands[0] : item.value;
  const bool is_variable = named.form == Form::kVariable;
  const bool has_alias = in_.Accept("AS");
  item.is_named = has_alias || is_variable;
  item.column = has_alias ? ParseName("a variable") : ast::Name{is_variable ? named.name : item.text, offset};
  return item;
}

void Parser::ParseOrderAndSlice(ast::Projection& projection) {
  if (in_.Accept("ORDER")) {
    in_.Expect("BY");
    do {
      const std::size_t offset = in_.Offset();
      projection.order.push_back({ParseExpression(), TextFrom(offset), in_.AtAny({"DESC", "DESCENDING"})});
      if (in_.AtAny({"ASC", "ASCENDING", "DESC", "DESCENDING"})) in_.Skip();
    } while (in_.Accept(","));
  }
  projection.skip = ParseAfter(in_.At("OFFSET") ? "OFFSET" : "SKIP");
  projection.limit = ParseAfter("LIMIT");
}

ast::Merge Parser::ParseMerge() {
  ast::Merge merge{ParsePatternPart()};
  while (in_.Accept("ON")) {
    const bool is_on_create = in_.Accept("CREATE");
    if (!is_on_create && !in_.Accept("MATCH")) in_.FailExpecting("'CREATE' or 'MATCH'");
    in_.Expect("SET");
    ParseUpdateItems(false, is_on_create ? merge.on_create : merge.on_match);
  }
  return merge;
}

void Parser::ParseUpdateItems(bool removes, ast::Update& update) {
  const std::size_t first = update.items.size();
  do {
    if (!in_.IsName() || !in_.AtAny({":", "IS"}, 1)) {
      ParseUpdateItem(removes, update);
      continue;
    }
    const Expression node = MakeNamed(Form::kVariable, ParseName("a variable"));
    in_.Skip();
    do {
      ast::UpdateItem& item =
          update.items.emplace_back(ast::UpdateItem{removes ? UpdateKind::kRemoveLabel : UpdateKind::kAddLabel, node});
      if (in_.AcceptAll({"$", "("})) {
        item.dynamic_name = std::make_unique<Expression>(ParseExpression());
        in_.Expect(")");
      } else {
        item.name = ParseName("a label");
      }
    } while (in_.Accept(":"));
  } while (in_.Accept(","));
  update.items[first].starts_clause = true;
}

void Parser::ParseUpdateItem(bool removes, ast::Update& update) {
  Expression target = ParsePostfix(ParseAtom());
  const bool is_dynamic = target.form == Form::kOperator && target.name == "[]";
  if (is_dynamic || target.form == Form::kProperty) {
    if (!removes) in_.Expect("=");
    auto value = std::make_unique<Expression>(removes ? MakeLiteral({}, target.offset) : ParseExpression());
    ast::UpdateItem& item =
        update.items.emplace_back(ast::UpdateItem{UpdateKind::kSetProperty, std::move(target.operands[0]),
                                                  ast::Name{target.name, target.offset}, std::move(value)});
    if (is_dynamic) item.dynamic_name = std::make_unique<Expression>(std::move(target.operands[1]));
    return;
  }
  if (removes || target.form != Form::kVariable) in_.FailExpecting("'.' and a property key, or ':' and a label");
  const bool merges = in_.Accept("+=");
  if (!merges && !in_.Accept("=")) in_.FailExpecting("'.', ':', '=' or '+='");
  auto value = std::make_unique<Expression>(ParseExpression());
  update.items.push_back({merges ? UpdateKind::kMergeProperties : UpdateKind::kReplaceProperties,
                          std::move(target),
                          {},
                          std::move(value)});
}

ast::Delete Parser::ParseDelete(bool detaches) {
  in_.Expect("DELETE");
  ast::Delete clause{.detaches = detaches};
  do {
    clause.targets.push_back(ParseExpression());
  } while (in_.Accept(","));
  return clause;
}

ast::Foreach Parser::ParseForeach() {
  const auto level = Descend(kSubqueryDepth);
  ast::Foreach clause;
  in_.Expect("(");
  clause.loop.variable = ParseName("a variable");
  in_.Expect("IN");
  clause.loop.list = ParseExpression();
  in_.Expect("|");
  clause.body = ParseClauses();
  in_.Expect(")");
  return clause;
}

}  // namespace hedgerow::cypher
