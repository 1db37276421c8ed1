#include "cypher/syntax/literals.h"
#include "cypher/syntax/parser.h"

namespace hedgerow::cypher {
namespace {

using ast::Form;

/// MATCH, then RETURN `result` if there is one.
ast::Query MatchQuery(ast::Match match, ast::OptionalExpression result = nullptr) {
  const std::size_t offset = match.paths.front().offset;
  ast::Query query;
  std::vector<ast::Clause>& clauses = query.branches.emplace_back();
  clauses.push_back({{"MATCH", offset}, std::move(match)});
  if (result) {
    ast::Projection projection{.is_return = true, .allows_aggregates = false};
    projection.items.push_back({.value = std::move(*result)});
    clauses.push_back({{"RETURN", offset}, std::move(projection)});
  }
  return query;
}

/// Tells `WITH case LIMIT 1` from `CASE limit WHEN`, where the other word is the variable.
bool AtCaseUsedAsVariable(const Cursor& in) {
  if (in.At("{", 1)) return in.At(".", 2);
  const bool precedes_keyword =
      in.AtAny({"MATCH", "OPTIONAL", "WHERE",  "ORDER", "SKIP", "LIMIT",  "RETURN", "WITH",   "UNWIND",
                "CALL",  "UNION",    "CREATE", "MERGE", "SET",  "REMOVE", "DELETE", "DETACH", "FOREACH",
                "IS",    "IN",       "AND",    "OR",    "THEN", "ELSE",   "END",    "ASC",    "DESC"},
               1);
  if (in.Is(LexemeKind::kSymbol, 2)) return precedes_keyword && in.AtAny({"(", "$", ",", ")", "}", ";"}, 2);
  return precedes_keyword && !in.AtAny({"WHEN", "IS", "IN", "AND", "OR"}, 2);
}

struct Separators {
  bool has_comma = false;
  std::size_t bar = 0;  ///< The offset of the `|` before a comprehension's projection, or 0.
};

/// Looks through the square brackets at the cursor. Labels use `|` too: in `x:A|B | x:C|D` the second one separates.
Separators FindSeparators(const Cursor& in) {
  Separators found;
  for (std::size_t i = 1; !in.At("]", i) && !in.Is(LexemeKind::kEnd, i); i = in.Past(i)) {
    if (in.At(",", i)) return {.has_comma = true};
    if (!in.At("|", i)) continue;
    found.bar = in.Offset(i);
    const bool may_join_labels =
        in.AtAny({"!", "%", "(", "$"}, i + 1) || (in.IsName(i + 1) && !in.AtAny({":", ".", "("}, i + 2));
    if (!may_join_labels) break;
  }
  return found;
}

}  // namespace

template <class ParseBody>
ast::Expression Parser::ParseSubquery(Form form, ParseBody parse_body) {
  const auto level = Descend(kSubqueryDepth);
  const std::uint32_t tallest_outside = std::exchange(tallest_, 1);
  const std::size_t updates_before = updating_clauses_;
  Expression expression = Make(form, in_.Offset());
  expression.subquery = std::make_shared<ast::Query>(parse_body());
  if (updating_clauses_ != updates_before)
    source_.Fail(expression.offset, "A subquery expression cannot contain any updates");
  expression.height = tallest_ + kSubqueryDepth;
  CheckDepth(expression.height);
  tallest_ = std::max(tallest_outside, expression.height);
  return expression;
}

ast::Expression Parser::ParseAtom() {
  const std::size_t offset = in_.Offset();
  if (in_.Is(LexemeKind::kNumber)) return MakeLiteral(DecodeNumber(source_, in_.Skip(), false), offset);
  if (in_.Is(LexemeKind::kString)) return MakeLiteral(DecodeQuoted(source_, in_.Skip()), offset);
  if (in_.IsName()) return ParseWord();
  if (in_.At("$")) return ParseParameter();
  if (in_.At("[")) return ParseBrackets();
  if (in_.At("{")) return ParseMap();
  if (AtPattern(0)) return ParseSubquery(Form::kPattern, [&] { return ParsePatternQuery(false); });
  if (!in_.Accept("(")) in_.FailExpecting("an expression");
  Expression inner = ParseExpression();
  if (!in_.Accept(")")) in_.FailExpecting("an operator or ')'");
  return inner;
}

ast::Expression Parser::ParseWord() {
  const std::size_t offset = in_.Offset();
  if (in_.Accept("NULL")) return MakeLiteral({}, offset);
  if (in_.Accept("TRUE")) return MakeLiteral(true, offset);
  if (in_.Accept("FALSE")) return MakeLiteral(false, offset);
  if (in_.At("CASE") && !AtWordUsedAsVariable() && !AtCaseUsedAsVariable(in_)) return ParseCase();
  if (in_.At("{", 1) && !in_.At(".", 2)) {
    const auto body = [&] { return ParseSubqueryBody(); };
    if (in_.At("EXISTS")) return ParseSubquery(Form::kExists, body);
    if (in_.At("COUNT")) return ParseSubquery(Form::kCount, body);
    if (in_.At("COLLECT")) return ParseSubquery(Form::kCollect, body);
  }
  std::size_t after_name = 1;
  while (in_.At(".", after_name) && in_.IsName(after_name + 1)) after_name += 2;
  if (in_.At("(", after_name)) return ParseFunctionCall();
  Expression variable = MakeNamed(Form::kVariable, ParseName("a variable"));
  if (!in_.At("{")) return variable;
  return ParseMapProjection(std::move(variable));
}

ast::Expression Parser::ParseParameter() {
  const std::size_t offset = in_.Offset();
  in_.Expect("$");
  const bool is_numbered = in_.Is(LexemeKind::kNumber) && in_.Peek().text.find('.') == std::string_view::npos;
  return MakeNamed(Form::kParameter,
                   {is_numbered ? std::string(in_.Skip()) : in_.ExpectName("a parameter name"), offset});
}

/// Also the constructs that only look like calls.
ast::Expression Parser::ParseFunctionCall() {
  const std::size_t offset = in_.Offset();
  if (in_.AcceptAll({"count", "(", "*", ")"})) return Make(Form::kCountRows, offset);
  if (in_.At("(", 1)) {
    if (in_.At("all")) return ParseQuantifier(bound::Quantifier::kAll);
    if (in_.At("any")) return ParseQuantifier(bound::Quantifier::kAny);
    if (in_.At("none")) return ParseQuantifier(bound::Quantifier::kNone);
    if (in_.At("single")) return ParseQuantifier(bound::Quantifier::kSingle);
    if (in_.At("reduce")) return ParseReduce();
    if (AtTrimFrom()) return ParseTrimFrom();
    const auto paths = [&] { return ParseSubquery(Form::kCollect, [&] { return ParsePatternQuery(true); }); };
    if (in_.At("allShortestPaths")) return paths();
    if (in_.At("shortestPath")) {
      Expression first = MakeNamed(Form::kCall, {"head", offset});
      Attach(first, paths());
      return first;
    }
  }
  Expression call = MakeNamed(Form::kCall, ParseName("a function name"));
  while (in_.Accept(".")) call.name += '.' + in_.ExpectName("a function name");
  in_.Expect("(");
  call.is_distinct = !AtWordUsedAsVariable() && in_.Accept("DISTINCT");
  if (!call.is_distinct && in_.At("ALL") && in_.IsName(1) &&
      !in_.AtAny({"IN", "IS", "AND", "OR", "XOR", "STARTS", "ENDS", "CONTAINS"}, 1))
    in_.Skip();
  if (in_.Accept(")")) return call;
  do {
    const bool takes_form = call.operands.size() == 1 && functions::EqualsIgnoringCase(call.name, "normalize");
    const std::optional<std::string_view> form = takes_form ? AcceptNormalForm() : std::nullopt;
    Attach(call, form ? MakeLiteral(*form, offset) : ParseExpression());
  } while (in_.Accept(","));
  if (!in_.Accept(")")) in_.FailExpecting("an operator, ',' or ')'");
  return call;
}

/// `from` may also be a variable or a key.
bool Parser::AtTrimFrom() const {
  if (!in_.At("trim")) return false;
  for (std::size_t i = 2; !in_.AtAny({")", ","}, i) && !in_.Is(LexemeKind::kEnd, i); i = in_.Past(i)) {
    const bool precedes_value = !in_.Is(LexemeKind::kSymbol, i + 1) || in_.AtAny({"$", "("}, i + 1);
    if (in_.At("FROM", i) && !in_.AtAny({".", "$"}, i - 1) && precedes_value) return true;
  }
  return false;
}

/// trim([BOTH | LEADING | TRAILING] [character] FROM text)
ast::Expression Parser::ParseTrimFrom() {
  Expression call = MakeNamed(Form::kCall, {"trim", in_.Offset()});
  in_.Skip(2);
  std::string_view side = "BOTH";
  for (const std::string_view each : {"BOTH", "LEADING", "TRAILING"}) {
    if (!in_.Accept(each)) continue;
    side = each;
    break;
  }
  Attach(call, MakeLiteral(side, call.offset));
  if (!in_.At("FROM")) Attach(call, ParseExpression());
  in_.Expect("FROM");
  Attach(call, ParseExpression());
  in_.Expect(")");
  return call;
}

ast::Expression Parser::ParseBrackets() {
  const bool starts_with_variable = in_.IsName(1) && !in_.AtAny({"TRUE", "FALSE", "NULL"}, 1);
  const bool may_iterate = starts_with_variable && in_.At("IN", 2);
  if (may_iterate || AtPattern(starts_with_variable && in_.At("=", 2) ? 3 : 1)) {
    const Separators separators = FindSeparators(in_);
    if (may_iterate && !separators.has_comma) return ParseListComprehension(separators.bar);
    if (separators.bar != 0)
      return ParseSubquery(Form::kCollect, [&] { return ParsePatternComprehension(separators.bar); });
  }
  Expression list = Make(Form::kList, in_.Offset());
  in_.Expect("[");
  if (in_.Accept("]")) return list;
  do {
    Attach(list, ParseExpression());
  } while (in_.Accept(","));
  if (!in_.Accept("]")) in_.FailExpecting("an operator, ',' or ']'");
  return list;
}

ast::Expression Parser::ParseMap() {
  Expression map = Make(Form::kMap, in_.Offset());
  in_.Expect("{");
  if (in_.Accept("}")) return map;
  do {
    map.names.push_back(ParseName("a property key"));
    in_.Expect(":");
    Attach(map, ParseExpression());
  } while (in_.Accept(","));
  if (!in_.Accept("}")) in_.FailExpecting("an operator, ',' or '}'");
  return map;
}

ast::Expression Parser::ParseMapProjection(Expression subject) {
  Expression map = Make(Form::kMap, in_.Offset());
  Expression projection = Make(Form::kMapProjection, subject.offset);
  in_.Expect("{");
  for (bool has_entry = !in_.At("}"); has_entry; has_entry = in_.Accept(",")) {
    if (in_.AcceptAll({".", "*"})) {
      projection.includes_all = true;
      continue;
    }
    const bool is_property = in_.Accept(".");
    const ast::Name& key = map.names.emplace_back(ParseName("a property key or a variable"));
    if (is_property) {
      Expression property = MakeNamed(Form::kProperty, key);
      Attach(property, subject);
      Attach(map, std::move(property));
    } else {
      Attach(map, in_.Accept(":") ? ParseExpression() : MakeNamed(Form::kVariable, key));
    }
  }
  if (!in_.Accept("}")) in_.FailExpecting("',' or '}'");
  Attach(projection, std::move(subject));
  Attach(projection, std::move(map));
  return projection;
}

ast::Expression Parser::ParseCase() {
  const std::size_t offset = in_.Offset();
  in_.Expect("CASE");
  std::optional<Expression> subject;
  if (!in_.At("WHEN")) subject = ParseExpression();
  Expression choice = Make(Form::kCase, offset);
  in_.Expect("WHEN");
  do {
    Attach(choice, subject ? ParseCaseAlternatives() : ParseExpression());
    in_.Expect("THEN");
    Attach(choice, ParseExpression());
  } while (in_.Accept("WHEN"));
  Attach(choice, in_.Accept("ELSE") ? ParseExpression() : MakeLiteral({}, offset));
  in_.Expect("END");
  if (!subject) return choice;
  return Make(Form::kSimpleCase, offset, std::move(*subject), std::move(choice));
}

/// After the WHEN of a simple CASE: values, or the right halves of tests such as `> 3` and `IS NULL`.
ast::Expression Parser::ParseCaseAlternatives() {
  Expression any = Make(Form::kOr, in_.Offset());
  do {
    Expression subject = Make(Form::kCaseSubject, in_.Offset());
    const Precedence precedence = in_.At("THEN", 1) || in_.At("BETWEEN") ? Precedence::kNone : InfixPrecedence();
    if (precedence == Precedence::kComparison || precedence == Precedence::kPredicate) {
      Attach(any, ParseInfix(std::move(subject), precedence));
    } else {
      Expression equality = Make(Form::kComparisons, in_.Offset(), std::move(subject));
      equality.comparisons = {Comparison::kEqual};
      Attach(equality, ParseExpression());
      Attach(any, std::move(equality));
    }
  } while (in_.Accept(","));
  return std::move(any.operands.size() == 1 ? any.operands[0] : any);
}

ast::Expression Parser::ParseListComprehension(std::size_t bar) {
  Expression comprehension = Make(Form::kComprehension, in_.Offset());
  in_.Expect("[");
  const ast::Name& element = comprehension.names.emplace_back(ParseName("a variable"));
  in_.Expect("IN");
  Attach(comprehension, ParseExpression());
  {
    const ScopedValue reserved(projection_bar_, bar);
    Attach(comprehension, in_.Accept("WHERE") ? ParseExpression() : MakeLiteral(true, element.offset));
  }
  Attach(comprehension, in_.Accept("|") ? ParseExpression() : MakeNamed(Form::kVariable, element));
  in_.Expect("]");
  return comprehension;
}

ast::Expression Parser::ParseQuantifier(bound::Quantifier quantifier) {
  Expression test = Make(Form::kQuantifier, in_.Offset());
  test.quantifier = quantifier;
  in_.Skip(2);
  test.names.push_back(ParseName("a variable"));
  in_.Expect("IN");
  Attach(test, ParseExpression());
  in_.Expect("WHERE");
  Attach(test, ParseExpression());
  in_.Expect(")");
  return test;
}

ast::Expression Parser::ParseReduce() {
  Expression reduce = Make(Form::kReduce, in_.Offset());
  in_.Skip(2);
  ast::Name accumulator = ParseName("a variable");
  in_.Expect("=");
  Expression initial = ParseExpression();
  in_.Expect(",");
  reduce.names.push_back(ParseName("a variable"));
  reduce.names.push_back(std::move(accumulator));
  in_.Expect("IN");
  Attach(reduce, ParseExpression());
  Attach(reduce, std::move(initial));
  in_.Expect("|");
  Attach(reduce, ParseExpression());
  in_.Expect(")");
  return reduce;
}

/// EXISTS, COUNT or COLLECT, then in braces a query or the rest of a MATCH.
ast::Query Parser::ParseSubqueryBody() {
  in_.Skip(2);
  const ScopedValue in_query(is_in_expression_, false);
  const bool is_pattern =
      in_.AtAny({"(", "shortestPath", "allShortestPaths", "SHORTEST", "ANY", "ALL"}) || in_.At("=", 1);
  ast::Query query = is_pattern ? MatchQuery(ParseMatch(false)) : ParseQuery();
  in_.Expect("}");
  return query;
}

ast::Query Parser::ParsePatternComprehension(std::size_t bar) {
  in_.Expect("[");
  const ScopedValue in_expression(is_in_expression_, true);
  ast::Match match;
  match.paths.push_back(ParsePath());
  {
    const ScopedValue reserved(projection_bar_, bar);
    match.where = ParseAfter("WHERE");
  }
  in_.Expect("|");
  auto projection = std::make_unique<Expression>(ParseExpression());
  in_.Expect("]");
  return MatchQuery(std::move(match), std::move(projection));
}

ast::Query Parser::ParsePatternQuery(bool returns_path) {
  const ScopedValue in_expression(is_in_expression_, true);
  ast::Match match;
  ast::PathPattern& path = match.paths.emplace_back(ParsePath());
  if (!returns_path) return MatchQuery(std::move(match));
  const ast::Name name{ast::kHiddenNameMark + std::to_string(path.offset), path.offset};
  path.variables.push_back(name);
  return MatchQuery(std::move(match), std::make_unique<Expression>(MakeNamed(Form::kVariable, name)));
}

}  // namespace hedgerow::cypher
