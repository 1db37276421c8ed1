#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include "support/rows.h"

namespace hedgerow {
namespace {

using testing::Contains;
using testing::ElementsAre;
using testing::Not;

class PlannerTest : public testing::Test {
 protected:
  void SetUp() override {
    db_.Execute("CREATE CONSTRAINT FOR (p:Plant) REQUIRE p.id IS UNIQUE");
    db_.Execute("CREATE INDEX FOR (p:Plant) ON (p.height)");
    db_.Execute("UNWIND range(0, 999) AS i CREATE (:Plant {id: i, height: i % 50, kind: i % 7})");
    db_.Execute(
        "MATCH (a:Plant) UNWIND range(1, 5) AS i MATCH (b:Plant {id: (a.id + i * i) % 1000}) CREATE (a)-[:NEAR]->(b)");
    db_.Execute("MATCH (p:Plant) WHERE p.id < 3 CREATE (p)-[:IN]->(:Bed)");
  }

  std::vector<std::string> Steps(const std::string& query) {
    const Result result = db_.Execute("EXPLAIN " + query);
    std::vector<std::string> names;
    for (const PlanStep& step : result.Plan()->steps) names.push_back(step.name);
    return names;
  }

  Database db_ = Database::Open(":memory:");
};

TEST_F(PlannerTest, StartsFromTheMostSelectiveEnd) {
  EXPECT_EQ(Steps("MATCH (a:Plant)-[:NEAR]->(b:Plant {id: $id}) RETURN a").front(), "NodeUniqueIndexSeek");
  EXPECT_EQ(db_.Execute("EXPLAIN MATCH (p:Plant)-[:IN]->(b:Bed) RETURN p").Plan()->steps.front().details, "b:Bed");
}

TEST_F(PlannerTest, ChoosesTheOperatorThatFits) {
  const std::vector<std::pair<std::string, std::string>> cases = {
      {"MATCH (p:Plant) WHERE p.height > 48 RETURN p", "NodeIndexSeekByRange"},
      {"MATCH (p) WHERE id(p) IN [1, 2] RETURN p", "NodeByIdSeek"},
      {"MATCH (a:Plant), (b:Plant) WHERE a.kind = b.kind RETURN count(*)", "NodeHashJoin"},
      {"MATCH (a)-[:NEAR]->(b)-[:NEAR]->(c), (a)-[:NEAR]->(c) RETURN count(*)", "Intersect"},
      {"MATCH (:Plant {id: 1})-[:NEAR*]->(b) RETURN count(DISTINCT b)", "VarLengthExpand(BFS)"},
      {"MATCH (:Plant {id: 1})-[:NEAR*..3]->(b) RETURN count(b)", "VarLengthExpand"},
      {"MATCH (:Bed)<-[r]-() WITH r MATCH (a)-[r]->(b) RETURN a, b", "ProjectEndpoints"},
      {"UNWIND $ids AS id MERGE (:Plant {id: id})", "NodeUniqueIndexSeek"},
  };
  for (const auto& [query, step] : cases) EXPECT_THAT(Steps(query), Contains(step)) << query;
}

TEST_F(PlannerTest, DoesNotRepeatASearchForEachOfItsPossibleEnds) {
  EXPECT_THAT(Steps("MATCH (:Plant {id: 1})-[*]-(b) RETURN count(b)"), Not(Contains("AllNodesScan")));
}

TEST_F(PlannerTest, UsesATextIndexOnlyForStrings) {
  db_.Execute("CREATE TEXT INDEX FOR (p:Plant) ON (p.name)");
  EXPECT_THAT(Steps("MATCH (p:Plant) WHERE p.name ENDS WITH $part RETURN p"), Contains("NodeIndexContainsScan"));
  EXPECT_THAT(Steps("MATCH (p:Plant) WHERE p.name = $anything RETURN p"), Not(Contains("NodeIndexContainsScan")));
}

TEST_F(PlannerTest, ReadsPropertiesAfterTheLimit) {
  EXPECT_THAT(Steps("MATCH (p:Plant) RETURN p.id ORDER BY p.kind LIMIT 3"),
              ElementsAre("NodeByLabelScan", "Top", "Limit", "Projection"));
}

TEST_F(PlannerTest, CachedPlansFollowTheCatalog) {
  const std::string query = "MATCH (p:Plant {kind: 3}) RETURN count(*)";
  EXPECT_THAT(Steps(query), Not(Contains("NodeIndexSeek")));
  db_.Execute("CREATE INDEX kinds FOR (p:Plant) ON (p.kind)");
  EXPECT_THAT(Steps(query), Contains("NodeIndexSeek"));
  EXPECT_EQ(db_.Execute(query)[0][0], 143);
  db_.Execute("DROP INDEX kinds");
  EXPECT_EQ(db_.Execute(query)[0][0], 143);
}

TEST_F(PlannerTest, CachedPlansLearnNewNames) {
  const std::string query = "MATCH (w:Weed) RETURN count(w.vigour)";
  EXPECT_EQ(db_.Execute(query)[0][0], 0);
  db_.Execute("CREATE (:Weed {vigour: 9})");
  EXPECT_EQ(db_.Execute(query)[0][0], 1);
}

}  // namespace
}  // namespace hedgerow
