// What scripts cannot show of constraints and IN TRANSACTIONS: explicit transactions, races, imports and exports.
#include <gmock/gmock.h>

#include <fstream>
#include <thread>

#include "hedgerow/hedgerow.h"
#include "support/fails_with.h"
#include "support/rows.h"
#include "support/scratch_directory.h"

namespace hedgerow {
namespace {

using test::FailsWith;

class ConstraintTest : public testing::Test {
 protected:
  ConstraintTest() {
    database_.Execute("CREATE CONSTRAINT FOR (p:P) REQUIRE p.name IS NOT NULL");
    database_.Execute("CREATE CONSTRAINT FOR (p:P) REQUIRE p.age IS :: INTEGER");
  }

  test::ScratchDirectory scratch_;
  Database database_ = Database::Open(":memory:");
};

TEST_F(ConstraintTest, ExistenceIsCheckedAtCommitAndTypeAtOnce) {
  Transaction late = database_.Begin();
  late.Execute("CREATE (:P)");
  late.Execute("MATCH (p:P) SET p.name = 'ash'");
  late.Commit();
  Transaction never = database_.Begin();
  never.CreateNode({"P"});
  EXPECT_TRUE(FailsWith(ErrorCode::kConstraintViolation, "must have the property `name`", [&] { never.Commit(); }));
  EXPECT_TRUE(FailsWith(ErrorCode::kConstraintViolation, "`INTEGER`",
                        [&] { database_.Begin().CreateNode({"P"}, {{"age", "old"}}); }));
  EXPECT_EQ(database_.Check().nodes, 1U);
}

TEST_F(ConstraintTest, TwoTransactionsCannotBreakOneBetweenThem) {
  for (const auto& [first, second] : {std::pair("MATCH (n) SET n:P", "MATCH (n) REMOVE n.name"),
                                      {"CREATE CONSTRAINT FOR (q:Q) REQUIRE q.name IS NOT NULL", "CREATE (:Q)"},
                                      {"CREATE (:S)", "CREATE CONSTRAINT FOR (s:S) REQUIRE s.name IS KEY"}}) {
    database_.Execute("MATCH (n) DELETE n");
    database_.Execute("CREATE ({name: 'ash'})");
    Transaction loser = database_.Begin();
    loser.Execute(second);
    database_.Execute(first);
    EXPECT_TRUE(FailsWith(ErrorCode::kConflict, "", [&] { loser.Commit(); })) << second;
  }
}

TEST_F(ConstraintTest, AnImportIsCheckedAndFillsTextIndexes) {
  database_.Execute("CREATE TEXT INDEX FOR (p:P) ON (p.name)");
  const auto import = [&](std::string_view text) {
    std::ofstream(scratch_.PathOf("p.csv")) << "id:ID,name,age:int\n" << text;
    database_.Import({.nodes = {{{"P"}, {scratch_.PathOf("p.csv")}}}, .upsert = true});
  };
  EXPECT_TRUE(FailsWith(ErrorCode::kConstraintViolation, "p.csv, line 3", [&] { import("1,hazel,5\n2,,6\n"); }));
  import("1,hazel,5\n2,witch hazel,6\n");
  import("1,holly,5\n");
  EXPECT_THAT(test::RowsOf(database_.Execute("MATCH (p:P) WHERE p.name CONTAINS 'aze' RETURN p.age")),
              testing::ElementsAre("[6]"));
  EXPECT_EQ(database_.Check().nodes, 2U);
}

TEST_F(ConstraintTest, EachCreateStatementMakesItsRuleAgain) {
  for (const char* rule :
       {"TEXT INDEX `a b` FOR (n:`L``1`) ON (n.`k.1`)", "INDEX FOR ()-[r:R]-() ON (r.a, r.b)",
        "CONSTRAINT FOR ()-[r:R]-() REQUIRE (r.c, r.d) IS REL KEY", "CONSTRAINT FOR (n:L) REQUIRE n.a IS UNIQUE",
        "CONSTRAINT FOR (n:L) REQUIRE n.a :: LIST<ZONED TIME!> | POINT"}) {
    database_.Execute(std::string("CREATE ") + rule);
  }
  Database copy = Database::Open(":memory:");
  for (const std::string show : {"SHOW CONSTRAINTS YIELD *", "SHOW INDEXES YIELD * WHERE owningConstraint IS NULL"}) {
    const Result rules = database_.Execute(show);
    for (std::size_t row = 0; row < rules.RowCount(); ++row) copy.Execute(rules.At(row, "createStatement").AsString());
    EXPECT_EQ(test::RowsOf(copy.Execute(show)), test::RowsOf(rules));
  }
}

TEST(BatchesTest, AnExplicitTransactionRefusesThem) {
  Database database = Database::Open(":memory:");
  EXPECT_TRUE(FailsWith(ErrorCode::kNeedsAutoCommit, "in an implicit transaction",
                        [&] { database.Begin().Execute("CALL () { CREATE () } IN TRANSACTIONS"); }));
}

TEST(BatchesTest, AnyFailureSaysHowManyWereCommitted) {
  Database database = Database::Open(":memory:");
  for (const std::string rest :
       {"CREATE ({share: 1 / i}) } IN TRANSACTIONS OF 1 ROW", "CREATE () } IN TRANSACTIONS OF 2 ROWS RETURN 1 / i"}) {
    EXPECT_TRUE(FailsWith(ErrorCode::kArithmetic, "(Transactions committed: 2)",
                          [&] { database.Execute("UNWIND [2, 1, 0] AS i CALL (i) { " + rest); }));
  }
}

TEST(BatchesTest, NoneFailsOrRunsTwiceUnderContention) {
  Database database = Database::Open(":memory:");
  database.Execute("CREATE (:Counter {lots: 0, statements: 0})");
  {
    std::vector<std::jthread> writers(4);
    for (std::jthread& writer : writers) {
      writer = std::jthread([&] {
        for (int i = 0; i < 20; ++i) {
          database.Execute(
              "UNWIND range(1, 10) AS i CALL () { MATCH (c:Counter) SET c.lots = c.lots + 1 } IN TRANSACTIONS OF 2 "
              "ROWS "
              "WITH count(*) AS rows MATCH (c:Counter) SET c.statements = c.statements + 1");
        }
      });
    }
  }
  EXPECT_THAT(test::RowsOf(database.Execute("MATCH (c:Counter) RETURN c.lots, c.statements")),
              testing::ElementsAre("[800, 80]"));
}

}  // namespace
}  // namespace hedgerow
