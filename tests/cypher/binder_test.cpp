#include "cypher/binder.h"

#include <gmock/gmock.h>
#include <gtest/gtest.h>
#include <rapidcheck/gtest.h>

#include <bit>

#include "cypher/outline.h"
#include "cypher/script.h"
#include "hedgerow/error.h"
#include "value/literal.h"

namespace hedgerow::cypher {
namespace {

using testing::Contains;
using testing::ElementsAre;
using testing::HasSubstr;
using Cases = std::initializer_list<std::pair<std::string_view, std::string_view>>;

bound::Statement BindAlone(std::string_view text) {
  graph::TokenTable tokens;
  return Bind(text, tokens, Access::kReadWrite);
}

Error ErrorOf(std::string_view text) {
  try {
    (void)BindAlone(text);
  } catch (const Error& error) {
    return error;
  }
  return {ErrorCode::kInternal, "no error"};
}

bound::ExpressionPtr LastAssigned(const bound::Statement& statement) {
  return std::get<bound::Project>(std::get<bound::Query>(statement.body).clauses.back()).assignments.back().value;
}

std::string Repeat(std::string_view text, int times) {
  std::string repeated;
  for (int i = 0; i < times; ++i) repeated += text;
  return repeated;
}

TEST(Binder, LowersExpressions) {
  const Cases cases = {
      {"a + b * -a ^ 2 - 1", "(a + (b * (-a ^ 2))) - 1"},
      {"a OR b XOR NOT a = b AND a", "a OR (b XOR NOT a = b AND a)"},
      {"a AND (b AND a)", "a AND b AND a"},
      {"1 < a.x <= 3", "1 < a.x AND a.x <= 3"},
      {"0 < rand() < 1", "reduce(anon_3 = null, anon_2 IN [rand()] | 0 < anon_2 AND anon_2 < 1)"},
      {"a + 1 IN b IS NOT NULL", "(a + 1 IN b) IS NOT NULL"},
      {"a starts with 'x' || b", "a STARTS WITH 'x' || b"},
      {"[-9223372036854775808, 0x1F, 0o17, 1_000, .5e+1, -Infinity, {k: null}]",
       "[-9223372036854775808, 31, 15, 1000, 5.0, -Infinity, {k: null}]"},
      {R"("\uD83C\uDF33\t\d" /* note */)", R"('🌳\t\\d')"},
      {"a[1..2][$0].`b c`", "a[1..2][$0].`b c`"},
      {"(a) - -1", "a - -1"},
      {"(a)-[1][0]", "a - [1][0]"},
      {"a:A&!(B|C)", "a:A AND NOT (a:B OR a:C)"},
      {"[x IN a WHERE x:A|B | x.k]", "[x IN a WHERE x:A OR x:B | x.k]"},
      {"[x IN a WHERE x:A | x]", "[x IN a WHERE x:A | x]"},
      {"[a IN b, 1]", "[a IN b, 1]"},
      {"none(a IN a WHERE a > b)", "none(a IN a WHERE a > b)"},
      {"reduce(s = 0, x IN a | s + x)", "reduce(s = 0, x IN a | s + x)"},
      {"CASE a WHEN 1, > 5 THEN b END", "CASE WHEN a = 1 OR a > 5 THEN b ELSE null END"},
      {"a {.k, b}", "CASE WHEN a IS NULL THEN null ELSE {b: b, k: a.k} END"},
      {"COALESCE(TOUPPER(a), b)", "coalesce(toUpper(a), b)"},
      {"NOT (a)-->(b)", "NOT EXISTS {...}"},
  };
  for (const auto& [text, expected] : cases) {
    const bound::Statement statement = BindAlone(fmt::format("WITH $a AS a, $b AS b RETURN {} AS r", text));
    EXPECT_EQ(Describe(*LastAssigned(statement), statement.variable_names, statement.parameters), expected);
  }
}

TEST(Binder, LowersClauses) {
  const Cases cases = {
      {"MATCH (a:A {k: 1})<-[r]-(b), (b) WHERE a.x AND b.x RETURN *",
       "{Match(a, b; a <- b by r; a:A, a.k = 1, a.x, b.x) => a, b, r}"},
      {"MATCH p = (a)-[r*0..2 {k: 1}]-(a) RETURN p",
       "{Match(a; a -- a by r*0..2(anon_1.k = 1); p := path(a, r)) => p}"},
      {"MATCH (a)-[r]->(a) OPTIONAL MATCH (a)-[r]->(b) RETURN b",
       "{Match(a; a -> a by r), Optional(a, b; a -> b by anon_2; anon_2 = r) => b}"},
      {"MATCH (a) WITH a.x AS x ORDER BY a.y DESC, a.x LIMIT 2 WHERE a.z RETURN x",
       "{Match(a), Project(x := a.x), Sort(a.y DESC, x), Slice(-; 2), Filter(a.z) => x}"},
      {"MATCH (a) RETURN a.x AS x, a.x + sum(a.y) AS s ORDER BY sum(a.y)",
       "{Match(a), Project(x := a.x), Aggregate(x; anon_2(a.y)), Project(s := x + anon_2), Sort(anon_2) => x, s}"},
      {"MATCH (a) RETURN DISTINCT a.x AS x ORDER BY -a.x", "{Match(a), Project(x := a.x), Distinct(x), Sort(-x) => x}"},
      {"MATCH (a) RETURN a.x AS a ORDER BY a.x", "{Match(a), Project(a := a.x), Sort(a.x) => a}"},
      {"MATCH (a) RETURN [(a)-[r]->(b) | b] AS l",
       "{Match(a), Project(l := COLLECT {Match(a, b; a -> b by r) => b}) => l}"},
      {"CREATE (a {k: 1, k: 2}) CREATE (a)<-[:T]-(b)", "{Create(a(2), b(), b -> a)}"},
      {"CREATE (a) CREATE (b {k: COUNT { (c) }})", "{Create(a()), Create(b(COUNT {Match(c)}))}"},
      {"MERGE (a:A {k: $k}) ON MATCH SET a += $m, a:B REMOVE a.k",
       "{Merge(Match(a; a:A, a.k = $k); Create(a($k)); Update(); Update(a $m, a -)), Update(a null)}"},
      {"FOREACH (x IN $l | DETACH DELETE x)", "{Subquery({Unwind($l; x), Delete(x)})}"},
      {"MATCH (a) CALL (a) { RETURN a.x + count(*) AS c } RETURN c",
       "{Match(a), Subquery({Aggregate(anon_1()), Project(c := a.x + anon_1) => c}; c) => c}"},
      {"RETURN 1 AS a, 2 AS b UNION RETURN 3 AS b, 4 AS a",
       "{Subquery({Project(a := 1, b := 2) => a, b}, {Project(b := 3, a := 4) => a, b}; a, b), Distinct(a, b) => a, "
       "b}"},
      {"MATCH (match:Return), (where), (not) RETURN not, where AS as ORDER BY as",
       "{Match(match, where, not; match:Return), Sort(where) => not, where}"},
  };
  for (const auto& [text, expected] : cases) EXPECT_EQ(Outline::Of(text), expected) << text;
}

TEST(Binder, PointsAtFaults) {
  // The caret marks the position, and is taken out.
  const Cases cases = {
      {"MATCH (n ^RETURN n", "Invalid input 'RETURN': expected ')'"},
      {"RETURN 1 +^", "Unexpected end of input: expected an expression"},
      {"RETURN ^'a", "never closed"},
      {"RETURN '^\xff'", "UTF-8"},
      {"RETURN ^9223372036854775808", "too large"},
      {"RETURN ^12x", "invalid literal number"},
      {"RETURN 1; ^RETURN 2", "exactly one statement"},
      {"MATCH (a) WITH 1 AS b RETURN ^a", "Variable `a` not defined"},
      {"MATCH (a) UNWIND [] AS ^a RETURN a", "already declared"},
      {"MATCH ()-[r]-(^r) RETURN r", "conflicting type"},
      {"RETURN toUpper(^1)", "expected STRING but was INTEGER"},
      {"RETURN ^contains('a', 'b')", "Unknown function"},
      {"RETURN ^left('a')", "Insufficient parameters"},
      {"MATCH (a) WHERE ^count(a) > 1 RETURN a", "aggregating function"},
      {"MATCH (a) RETURN [(a)--(b) | ^count(b)]", "aggregating function"},
      {"RETURN max(^count(*))", "inside of aggregate"},
      {"MATCH (a) RETURN ^a.x + count(*)", "implicit grouping"},
      {"MATCH (a) RETURN count(*) + COUNT { RETURN sum(^a.x) }", "implicit grouping"},
      {"MATCH (a) RETURN DISTINCT a.x ORDER BY ^a.y", "declared before"},
      {"MATCH (a) RETURN a LIMIT ^a.x", "refer to variables"},
      {"RETURN 1 AS a, 2 AS ^a", "same name"},
      {"WITH ^1 RETURN 2", "must be aliased"},
      {"MATCH () ^RETURN *", "no variables"},
      {"^MATCH (a)", "cannot conclude with MATCH"},
      {"CREATE () ^MATCH (a) RETURN a", "WITH is required"},
      {"CREATE ()^-[:T]-()", "Only directed"},
      {"MATCH (a) WHERE ^(a)--(b) RETURN a", "new variable `b`"},
      {"MATCH (a) CALL { RETURN ^a AS b } RETURN b", "not defined"},
      {"MATCH (a) CALL { RETURN 1 AS ^a } RETURN a", "outer scope"},
      {"RETURN ^EXISTS { CREATE () }", "cannot contain any updates"},
      {"RETURN 1 AS a UNION ^RETURN 1 AS b", "same return column names"},
      {"CREATE INDEX FOR (n:L) ON (^m.k)", "not defined"},
      {"MATCH (a)-->^{2,1}(b) RETURN a", "upper bound"},
      {"RETURN true ^+ 1", "cannot take BOOLEAN and INTEGER"},
  };
  for (const auto& [marked, message] : cases) {
    const std::size_t offset = marked.find('^');
    const Error error = ErrorOf(std::string(marked).erase(offset, 1));
    EXPECT_THAT(error.what(), HasSubstr(std::string(message))) << marked;
    EXPECT_EQ(error.Code(), message.starts_with("does not support") ? ErrorCode::kUnsupported : ErrorCode::kSyntax)
        << marked;
    EXPECT_EQ(error.Position().value_or(SourcePosition{999}).offset, offset) << marked;
  }
  const SourcePosition position = ErrorOf("RETURN\n'é', x").Position().value();
  EXPECT_EQ(std::pair(position.line, position.column), std::pair(2UL, 6UL));
}

TEST(Binder, LimitsNestingOfEveryShape) {
  const Cases shapes = {{"(", ")"},
                        {"[", "]"},
                        {"{a: ", "}"},
                        {"NOT ", ""},
                        {"- ", ""},
                        {"", " + 1"},
                        {"", ".a"},
                        {"", "[0]"},
                        {"", " < 1"},
                        {"COUNT { RETURN ", "}"},
                        {"CASE ", " WHEN 1, 2 THEN 3 END"}};
  for (const auto& shape : shapes) {
    const auto nest = [&](int depth) {
      return "RETURN " + Repeat(shape.first, depth) + "$x" + Repeat(shape.second, depth);
    };
    EXPECT_STREQ(ErrorOf(nest(40)).what(), "no error");
    EXPECT_THAT(ErrorOf(nest(20'000)).what(), HasSubstr("nested too deeply")) << nest(1);
  }
  for (const std::string& text :
       {"RETURN " + Repeat("(", 100) + "1" + Repeat(Repeat("+1", 100) + ")", 100), Repeat("CALL { ", 20'000),
        Repeat("FOREACH (x IN [] | ", 20'000), "MATCH (n:" + Repeat("!", 20'000)}) {
    EXPECT_THAT(ErrorOf(text).what(), HasSubstr("nested too deeply"));
  }
  EXPECT_EQ(LastAssigned(BindAlone("RETURN $x" + Repeat(" OR $x", 20'000)))->operands.size(), 20'001U);
}

TEST(Binder, DescribesTheStatement) {
  const bound::Statement statement = BindAlone("PROFILE MATCH (`a b`) RETURN `a b`, ( $x+$y ), $x AS c;");
  EXPECT_EQ(statement.mode, bound::Mode::kProfile);
  EXPECT_THAT(statement.columns, ElementsAre("a b", "( $x+$y )", "c"));
  EXPECT_THAT(statement.parameters, ElementsAre("x", "y"));
  EXPECT_FALSE(statement.writes);
}

TEST(Binder, InternsNamesOnlyForWrites) {
  graph::TokenTable tokens;
  EXPECT_TRUE(Bind("MATCH (a:A) RETURN a", tokens, Access::kReadWrite).has_unknown_names);
  EXPECT_TRUE(Bind("CREATE (:A)", tokens, Access::kReadOnly).writes);
  EXPECT_EQ(tokens.Size(), 0U);
  EXPECT_FALSE(Bind("MATCH (a:A) SET a.k = 1", tokens, Access::kReadWrite).has_unknown_names);
  EXPECT_THAT(tokens.NamesFrom(0), ElementsAre("A", "k"));
}

TEST(Binder, BindsSchemaCommands) {
  const auto index =
      std::get<bound::CreateRule>(BindAlone("CREATE INDEX i IF NOT EXISTS FOR ()-[r:T]-() ON (r.a, r.b)").body);
  EXPECT_TRUE(index.rule.name == "i" && index.if_not_exists && index.rule.entity == EntityKind::kRelationship &&
              !index.rule.IsConstraint());
  EXPECT_THAT(index.rule.keys, ElementsAre(1, 2));
  const auto unique = std::get<bound::CreateRule>(BindAlone("CREATE CONSTRAINT FOR (n:L) REQUIRE n.a IS UNIQUE").body);
  EXPECT_TRUE(unique.rule.name.empty() && unique.rule.kind == graph::RuleKind::kUniqueness);
  EXPECT_TRUE(std::get<bound::DropRule>(BindAlone("DROP CONSTRAINT c IF EXISTS").body).if_exists);
}

RC_GTEST_PROP(Binder, ReadsLiteralsBack, ()) {
  const auto bits = *rc::gen::resize(100, rc::gen::arbitrary<std::int64_t>());
  const auto text = *rc::gen::container<std::string>(rc::gen::elementOf(std::string("\\u0`'\"\n/* a\0", 12)));
  const Value value =
      Map{{text, List{bits, std::bit_cast<double>(bits), text, nullptr, std::numeric_limits<std::int64_t>::min(),
                      -std::numeric_limits<double>::infinity(), std::numeric_limits<double>::quiet_NaN()}}};
  RC_ASSERT(LastAssigned(BindAlone("RETURN " + value::ToLiteral(value)))->constant == value);
}

TEST(Script, SplitsAtSemicolonsOutsideQuotesAndComments) {
  const std::vector<ScriptStatement> statements =
      SplitScript("// a;\nRETURN ';\\';' /* ; */ AS `;``;` ;; RETURN 2 // b;");
  ASSERT_EQ(statements.size(), 2U);
  EXPECT_EQ(statements[0].text, "RETURN ';\\';' /* ; */ AS `;``;`");
  EXPECT_EQ(statements[0].offset, 6U);
  EXPECT_EQ(statements[1].text, "RETURN 2");
}

TEST(Script, KnowsWhenMoreMustBeTyped) {
  for (const char* input : {"RETURN 1", "RETURN ';", "RETURN 1; /* ;", "RETURN 1 // ;"})
    EXPECT_TRUE(IsIncomplete(input)) << input;
  for (const char* input : {"", "// a", "RETURN 1; // a"}) EXPECT_FALSE(IsIncomplete(input)) << input;
  EXPECT_THAT(CompletionWords(),
              testing::AllOf(Contains("MATCH"), Contains("toUpper"), Contains("avg"), testing::Not(Contains("+"))));
}

}  // namespace
}  // namespace hedgerow::cypher
