// Past a limit the refusal names it, nothing is kept, and the database goes on.
#include <gmock/gmock.h>

#include "hedgerow/hedgerow.h"
#include "support/fails_with.h"

namespace hedgerow {
namespace {

using test::FailsWith;

std::string Repeated(std::string_view text, std::size_t times) {
  std::string all;
  for (std::size_t i = 0; i < times; ++i) all += text;
  return all;
}

class LimitsTest : public testing::Test {
 protected:
  void ExpectRefused(const std::string& statement, ErrorCode code, std::string_view limit, const Map& parameters = {}) {
    EXPECT_TRUE(FailsWith(code, limit, [&] { database_.Execute(statement, parameters); })) << statement.substr(0, 80);
    EXPECT_EQ(database_.Execute("MATCH (n) RETURN count(n)")[0][0], 0);
  }

  Database database_ = Database::Open(":memory:");
};

TEST_F(LimitsTest, SizeOfAStatementOrAProperty) {
  const std::string huge((std::size_t{256} << 20) + 1, ' ');
  ExpectRefused(huge, ErrorCode::kSyntax, "256 MiB");
  ExpectRefused("CREATE (), ({text: $text})", ErrorCode::kArgument, "over the limit", {{"text", huge}});
  ExpectRefused("MATCH " + Repeated("()--", 500) + "() RETURN 1", ErrorCode::kSyntax, "limit of 500 nodes");
  ExpectRefused("MATCH (" + Repeated("()--", 500) + "())+ RETURN 1", ErrorCode::kSyntax, "limit of 500 nodes");
  ExpectRefused("MERGE " + Repeated("()-[:R]-", 500) + "()", ErrorCode::kSyntax, "limit of 500 nodes");
  std::string merges;
  for (int i = 0; i < 2'500; ++i) merges += "MERGE (v" + std::to_string(i) + ") ";
  ExpectRefused(merges + "RETURN *", ErrorCode::kSemantic, "limit of 4000000");
}

TEST_F(LimitsTest, CancellingStopsAStatementBeforeItRuns) {
  const std::atomic<bool> cancel{true};
  EXPECT_TRUE(FailsWith(ErrorCode::kCancelled, "",
                        [&] { database_.Execute("EXPLAIN MATCH (n) RETURN n", {}, {.cancel = &cancel}); }));
}

TEST_F(LimitsTest, EveryKindOfNesting) {
  constexpr std::size_t kDeep = 5'000;
  const auto nested = [](std::string_view open, std::string_view core, std::string_view close) {
    return Repeated(open, kDeep) + std::string(core) + Repeated(close, kDeep);
  };
  for (const std::string& statement :
       {"RETURN 1 :: " + nested("LIST<", "INT", ">"), "RETURN 1 :: " + nested("", "INT", " LIST"),
        "RETURN " + nested("", "1", " :: INT"), "MATCH " + nested("(", "(a)", ")") + " RETURN a",
        "MATCH (a:" + nested("$([(b:", "B", ")--() | 'C'])") + ") RETURN a",
        "RETURN " + nested("", "1", " BETWEEN 1 AND 2"), "RETURN " + nested("trim(FROM ", "'a'", ")"),
        nested("OPTIONAL CALL () {", "RETURN 1 AS a", "} RETURN a"),
        "MATCH " + nested("((a)-->(b) WHERE EXISTS {", "()", "})+") + " RETURN a"}) {
    ExpectRefused(statement, ErrorCode::kSyntax, "nested too deeply");
  }
}

TEST_F(LimitsTest, StepsCountThroughNestedQueries) {
  std::string steps;
  for (int i = 0; i < 600; ++i) steps += "UNWIND [1] AS v" + std::to_string(i) + " ";
  const auto nested = [&](std::size_t depth) {
    return Repeated("CALL () {" + steps, depth) + "RETURN 1 AS a" + Repeated("} RETURN a", depth);
  };
  EXPECT_EQ(database_.Execute(nested(3))[0][0], 1);
  ExpectRefused(nested(4), ErrorCode::kSemantic, "2000 consecutive steps");
}

TEST_F(LimitsTest, OpenTransactionsCountAgainstTheTotalMemory) {
  database_ = Database::Open(":memory:", {.memory_limit = 12 << 20, .total_memory_limit = 16 << 20});
  const std::string big = "UNWIND range(1, 100) AS i CREATE ({text: $text})";
  const Map text{{"text", std::string(100'000, 'x')}};
  Transaction open = database_.Begin();
  open.Execute(big, text);
  ExpectRefused(big, ErrorCode::kMemoryLimit, "total memory limit of 16777216 bytes", text);
  EXPECT_TRUE(
      FailsWith(ErrorCode::kMemoryLimit, "its memory limit of 12582912 bytes", [&] { open.Execute(big, text); }));
  EXPECT_EQ(database_.Execute(big, text).Changes().nodes_created, 100U);
}

TEST_F(LimitsTest, MessagesSuggestTheNearMiss) {
  for (const auto& [statement, meant] : {std::pair("MATCH (person) RETURN preson", "`person`"),
                                         {"MATCH (n) RETRUN n", "`RETURN`"},
                                         {"RETURN DISTICT n", "`DISTINCT`"},
                                         {"RETURN toUper('a')", "`toUpper`"},
                                         {"CALL db.labels() YIELD labels", "`label`"},
                                         {"MATCH (a), (b) WITH a RETURN b", "out of scope"}}) {
    ExpectRefused(statement, ErrorCode::kSyntax, meant);
  }
  ExpectRefused("CALL db.lables()", ErrorCode::kProcedureNotFound, "`db.labels`");
}

}  // namespace
}  // namespace hedgerow
