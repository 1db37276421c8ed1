// Search indexes beside the rest of the database: plans, transactions, and merges.
#include <gtest/gtest.h>

#include <array>
#include <set>

#include "search/plans.h"
#include "support/fails_with.h"
#include "support/rows.h"

namespace hedgerow {
namespace {

using Rows = std::vector<std::string>;

constexpr const char* kVectors = "CREATE VECTOR INDEX vectors FOR (n:Doc) ON n.v";
constexpr const char* kTexts = "CREATE FULLTEXT INDEX texts FOR (n:Doc) ON EACH [n.body]";

class SearchLifecycleTest : public testing::Test {
 protected:
  SearchLifecycleTest() {
    main_.Execute(
        "UNWIND range(1, 3000) AS i CREATE (:Doc {i: i, v: [cos(i), sin(i)], body: 'word' + i % 7 + ' all'})");
  }

  Database main_ = Database::Open(":memory:");
};

TEST_F(SearchLifecycleTest, AVectorIndexIsUsedOnlyWhereItFits) {
  main_.Execute(kVectors);
  const auto uses_index = [&](const std::string& query) {
    return test::PlanHas(main_.Execute("EXPLAIN " + query), "vectors");
  };
  EXPECT_TRUE(uses_index("MATCH (n:Doc) RETURN n ORDER BY vectorDistance(n.v, $q) LIMIT 3"));
  EXPECT_TRUE(uses_index("MATCH (n:Doc)-->(m) WHERE vectorDistance(n.v, $q) < 0.1 RETURN m"));
  for (const char* query : {"CYPHER vectorSearch=exact MATCH (n:Doc) RETURN n ORDER BY vectorDistance(n.v, $q) LIMIT 3",
                            "CYPHER vectorSearch=exact MATCH (n:Doc) WHERE vectorDistance(n.v, $q) < 0.1 RETURN n",
                            "MATCH (n:Doc) RETURN n ORDER BY vector.similarity.cosine(n.v, $q) DESC LIMIT 3",
                            "MATCH (n:Doc) RETURN n ORDER BY vectorDistance(n.v, $q, 'dot') LIMIT 3",
                            "MATCH (n:Doc) RETURN n ORDER BY vectorDistance(n.v, $q) DESC LIMIT 3",
                            "MATCH (n:Doc) RETURN n ORDER BY vectorDistance(n.v, n.w) LIMIT 3",
                            "MATCH (n:Doc) WHERE vectorDistance(n.v, $q) > 0.1 RETURN n",
                            "MATCH (n) RETURN n ORDER BY vectorDistance(n.v, $q) LIMIT 3"}) {
    EXPECT_FALSE(uses_index(query)) << query;
  }
}

TEST_F(SearchLifecycleTest, ALooseFilterIsTriedOnlyOnTheNearest) {
  main_.Execute(kVectors);
  const Result result =
      main_.Execute("PROFILE MATCH (n:Doc) WHERE n.i % 2 = 0 RETURN n ORDER BY vectorDistance(n.v, [1, 0]) LIMIT 3");
  EXPECT_EQ(result.RowCount(), 3U);
  for (const PlanStep& step : result.Plan()->steps) EXPECT_LT(step.rows, 100U) << step.name;
}

TEST_F(SearchLifecycleTest, AForcedWalkCoversFreshVectors) {
  main_.Execute("CREATE VECTOR INDEX fresh FOR (n:Fresh) ON n.v");
  const std::string query =
      "PROFILE CYPHER vectorSearch=hnsw CALL db.index.vector.queryNodes('fresh', 1, [cos(700), sin(700)]) "
      "YIELD node RETURN node.i";
  for (const int last : {699, 700}) {
    main_.Execute("MATCH (n:Doc) WHERE n.i <= $last SET n:Fresh", {{"last", last}});
    const Result result = main_.Execute(query);
    EXPECT_TRUE(test::PlanHas(result, "via HNSW"));
    EXPECT_EQ(test::RowsOf(result) == Rows{"[700]"}, last == 700);
  }
}

TEST_F(SearchLifecycleTest, ALimitStopsAFullTextQueryAndPagesDoNotShow) {
  main_.Execute(kTexts);
  const std::string call = "CALL db.index.fulltext.queryNodes('texts', 'word3 all', $options) YIELD node RETURN node.i";
  const Rows all = test::RowsOf(main_.Execute(call, {{"options", Map()}}));
  EXPECT_EQ(std::set(all.begin(), all.end()).size(), 3000U);
  EXPECT_EQ(test::RowsOf(main_.Execute(call, {{"options", Map{{"skip", 100}}}})), Rows(all.begin() + 100, all.end()));
  const Result limited = main_.Execute("PROFILE " + call + " LIMIT 10", {{"options", Map()}});
  EXPECT_EQ(test::RowsOf(limited), Rows(all.begin(), all.begin() + 10));
  EXPECT_LT(limited.Plan()->steps.front().rows, 100U);
}

TEST_F(SearchLifecycleTest, IndexesMergeAndDifferentSettingsConflict) {
  Database branch = main_.CreateBranch("review");
  branch.Execute(kTexts);
  main_.Execute("CREATE (:Doc {body: 'late'})");
  ASSERT_TRUE(main_.Merge("review").conflicts.empty());
  EXPECT_EQ(main_.Execute("CALL db.index.fulltext.queryNodes('texts', 'late')").RowCount(), 1U);
  branch.Execute(kVectors + std::string(" OPTIONS {indexConfig: {`vector.dimensions`: 2}}"));
  main_.Execute(kVectors);
  EXPECT_EQ(main_.Merge("review").conflicts.size(), 1U);
}

TEST_F(SearchLifecycleTest, BuildsOfDifferentIndexesDoNotConflict) {
  std::array transactions = {main_.Begin(), main_.Begin(), main_.Begin(), main_.Begin()};
  transactions[0].Execute(kVectors);
  transactions[1].Execute(kTexts);
  transactions[2].Execute("CREATE VECTOR INDEX again FOR (n:Doc) ON n.v");
  transactions[3].Execute("CREATE INDEX FOR (n:Doc) ON n.i");
  transactions[0].Commit();
  transactions[1].Commit();
  EXPECT_TRUE(test::FailsWith(ErrorCode::kConflict, "", [&] { transactions[2].Commit(); }));
  main_.Execute("CREATE (:Doc {i: 0})");
  EXPECT_TRUE(test::FailsWith(ErrorCode::kConflict, "", [&] { transactions[3].Commit(); }));
  EXPECT_EQ(main_.Check().indexes, 2U);
}

TEST_F(SearchLifecycleTest, ASerializableSearchSeesNoPhantom) {
  main_.Execute(kTexts);
  Transaction transaction = main_.Begin({Isolation::kSerializable});
  transaction.Execute("CALL db.index.fulltext.queryNodes('texts', 'late')");
  transaction.Execute("CREATE (:Other)");
  main_.Execute("CREATE (:Doc {body: 'late'})");
  EXPECT_TRUE(test::FailsWith(ErrorCode::kConflict, "read", [&] { transaction.Commit(); }));
}

TEST_F(SearchLifecycleTest, CreateStatementsRecreateEachIndex) {
  main_.Execute(kVectors + std::string(" OPTIONS {indexConfig: {`vector.quantization.enabled`: false}}"));
  main_.Execute(
      "CREATE FULLTEXT INDEX `a b` FOR ()-[r:A|`b c`]-() ON EACH [r.p, r.`q r`] "
      "OPTIONS {indexConfig: {`fulltext.analyzer`: 'cjk'}}");
  main_.Execute("CREATE POINT INDEX FOR (n:Doc) ON n.at");
  Database copy = Database::Open(":memory:");
  for (const Result::Row row : main_.Execute("SHOW INDEXES YIELD createStatement")) copy.Execute(row[0].AsString());
  EXPECT_EQ(test::RowsOf(copy.Execute("SHOW INDEXES YIELD *")), test::RowsOf(main_.Execute("SHOW INDEXES YIELD *")));
}

TEST_F(SearchLifecycleTest, ManyDocumentsAreIndexedInPartsThatMerge) {
  main_.Execute(
      "UNWIND range(1, 35000) AS i CREATE (:Doc {body: CASE WHEN i % 1000 = 0 THEN 'rare' WHEN i % 2 = 0 THEN 'x' "
      "END})");
  main_.Execute(kTexts);
  EXPECT_EQ(main_.Execute("CALL db.index.fulltext.queryNodes('texts', 'rare')").RowCount(), 35U);
  EXPECT_EQ(main_.Check().indexes, 1U);
}

}  // namespace
}  // namespace hedgerow
