#include <gtest/gtest.h>

#include <fmt/core.h>

#include <array>
#include <thread>

#include "api/instance.h"
#include "search/plans.h"
#include "support/fails_with.h"
#include "support/random.h"
#include "support/rows.h"

namespace hedgerow {
namespace {

using Rows = std::vector<std::string>;

constexpr const char* kLookUp = "MATCH (n:Item {key: $key}) RETURN n.key";

/// Waits for background work, for far longer than it takes.
bool Eventually(const std::function<bool()>& holds) {
  for (int i = 0; i < 6000 && !holds(); ++i) std::this_thread::sleep_for(std::chrono::milliseconds(10));
  return holds();
}

Database WithItems(int count, const OpenOptions& options = {}) {
  Database database = Database::Open(":memory:", options);
  database.Execute("UNWIND range(1, $count) AS i CREATE (:Item {key: i, kind: i % 2})", {{"count", count}});
  return database;
}

void LookUp(Database& database, int times) {
  for (int key = 1; key <= times; ++key) ASSERT_EQ(database.Execute(kLookUp, {{"key", key}}).RowCount(), 1U);
}

Rows Advice(Database& database, const std::string& columns) {
  return test::RowsOf(database.Execute("CALL hedgerow.index.advice() YIELD " + columns));
}

TEST(AutoIndexTest, AdvisesOnlyWhereAnIndexWouldHelp) {
  Database database = WithItems(1000, {.auto_index_memory = 0});
  LookUp(database, 40);
  database.Execute("MATCH (n:Item {kind: 1}) RETURN n");
  database.Execute("MATCH (n:Item) WHERE n.kind IN [1, 2] RETURN n");
  EXPECT_EQ(Advice(database, "label, properties, scans, scanned, state"),
            Rows{"['Item', ['key'], 40, 40000, 'advised']"});
  const Result advice = database.Execute("CALL hedgerow.index.advice() YIELD createStatement");
  database.Execute((*advice.begin())[0].AsString());
  EXPECT_EQ(Advice(database, "label"), Rows{});
}

TEST(AutoIndexTest, IsBuiltInTheBackgroundAndLeavesNoTrace) {
  Database database = WithItems(40'000);
  const Versions before = database.CurrentVersions();
  LookUp(database, 20);
  ASSERT_TRUE(Eventually([&] { return Advice(database, "state") == Rows{"['built']"}; }));
  for (const char* query :
       {"PROFILE MATCH (n:Item {key: 7}) RETURN n.key", "PROFILE MATCH (n:Item) WHERE 6 < n.key <= 7 RETURN sum(n.key)",
        "PROFILE MATCH (n:Item) WHERE n.key IN [7.0, 0, null] RETURN n.key",
        "PROFILE UNWIND [7] AS key MATCH (n:Item {key: key}) RETURN n.key"}) {
    const Result result = database.Execute(query);
    EXPECT_EQ(test::RowsOf(result), Rows{"[7]"});
    EXPECT_TRUE(test::PlanHas(result, "via an automatic index")) << query;
  }
  EXPECT_EQ(database.CurrentVersions().commit, before.commit);
  EXPECT_EQ(database.Execute("SHOW INDEXES").RowCount(), 0U);
}

TEST(AutoIndexTest, StaysWithinItsBudget) {
  Database database = WithItems(4000, {.auto_index_memory = 50'000});
  LookUp(database, 100);
  EXPECT_EQ(Advice(database, "state, bytes"), Rows{"['advised', 0]"});
}

TEST(AutoIndexTest, MergeLoopsScanOnlyAtFirst) {
  for (const int rows_at_once : {1, 100, 6000}) {
    Database database = Database::Open(":memory:");
    for (int first = 0; first < 6000; first += rows_at_once) {
      database.Execute("UNWIND range($first, $last) AS i MERGE (:Item {name: 'item ' + i % 5000, kind: 1})",
                       {{"first", first}, {"last", first + rows_at_once - 1}});
    }
    EXPECT_EQ(test::RowsOf(database.Execute("MATCH (n:Item) RETURN count(n)")), Rows{"[5000]"});
    const Result advice = database.Execute("CALL hedgerow.index.advice() YIELD scanned");
    EXPECT_LT((*advice.begin())[0].AsInteger(), 50'000) << rows_at_once;
  }
}

TEST(AutoIndexTest, ServesRelationshipsAndLists) {
  Database database = Database::Open(":memory:");
  database.Execute("UNWIND range(1, 4000) AS i MERGE ()-[:LINK {key: i % 3000}]->()");
  for (int key = 0; key < 20; ++key)
    database.Execute("MATCH ()-[r:LINK]->() WHERE r.key IN [$key] SET r.other = $key", {{"key", key}});
  for (int key = 0; key < 20; ++key)
    EXPECT_EQ(database.Execute("MATCH ()-[r:LINK]-() WHERE r.other IN [$key] RETURN r", {{"key", key}}).RowCount(), 2U);
  EXPECT_EQ(Advice(database,
                   "entityType, label, properties, state, scanned WHERE scanned < 50000 "
                   "RETURN entityType, label, properties, state"),
            (Rows{"['RELATIONSHIP', 'LINK', ['other'], 'built']", "['RELATIONSHIP', 'LINK', ['key'], 'built']"}));
}

TEST(AutoIndexTest, IsDroppedWhenUnused) {
  api::Instance database(api::OpenHome(":memory:", {}), {});
  std::ignore = database.AutoCommit({"UNWIND range(1, 500) AS i CREATE (:Item {key: i})", Map(), RunOptions()});
  const auto graph = database.Engine().Head().snapshot;
  const graph::IndexShape shape{EntityKind::kNode, graph->Tokens().Find("Item"), {graph->Tokens().Find("key")}};
  graph::AutoIndexes indexes(1 << 20, std::chrono::milliseconds(200));
  ASSERT_TRUE(Eventually([&] {
    indexes.NoteScan(*graph, shape, 500);
    return indexes.HasAny();
  }));
  EXPECT_TRUE(Eventually([&] { return !indexes.HasAny(); }));
}

TEST(AutoIndexTest, ASerializableTransactionStillMeetsItsConflict) {
  Database database = WithItems(1000);
  LookUp(database, 20);
  Transaction transaction = database.Begin({Isolation::kSerializable});
  EXPECT_TRUE(test::PlanHas(transaction.Execute("PROFILE MATCH (n:Item {key: -1}) RETURN n"), "automatic"));
  transaction.Execute("CREATE (:Other)");
  database.Execute("CREATE (:Item {key: -1})");
  EXPECT_TRUE(test::FailsWith(ErrorCode::kConflict, "read", [&] { transaction.Commit(); }));
}

/// Branches, open transactions and old commits share each index. `WITH n` keeps a test out of the scan.
TEST(AutoIndexTest, ChangesNoResult) {
  static constexpr std::array kTests = {"n.key = $a", "n.key = $a AND n.kind = 1", "n.key >= $a AND n.key < $b",
                                        "n.key IN [$a, $b]", "n.key STARTS WITH $a"};
  for (int seed = 0; seed < test::Rounds(1); ++seed) {
    test::Random random(seed);
    Database main = WithItems(600);
    std::array handles = {main, main.CreateBranch("other"), main.At("main~0")};
    const auto key = [&] { return random.OneIn(3) ? random.Property() : Value(random.Below(600)); };
    for (int step = 0; step < 600 && !HasFailure(); ++step) {
      const std::size_t place = random.Below(handles.size());
      Transaction transaction = handles[place].Begin();
      if (place < 2) {
        static constexpr std::array kWrites = {"SET n.key = $b", "DELETE n", "REMOVE n:Item",
                                               "CREATE (:Item {key: $b})"};
        transaction.Execute(std::string("MATCH (n:Item {key: $a}) ") + random.Pick(kWrites),
                            {{"a", key()}, {"b", key()}});
      }
      const Value a = key();
      const Map bounds{{"a", a}, {"b", a.Is(ValueKind::kInteger) && random.OneIn(2) ? Value(a.AsFloat() + 3) : key()}};
      const char* test = random.Pick(kTests);
      const char* pattern = random.OneIn(2) ? "(n:Item)" : "(n)";
      EXPECT_EQ(test::RowsOf(transaction.Execute(fmt::format("MATCH {} WHERE {} RETURN id(n)", pattern, test), bounds)),
                test::RowsOf(
                    transaction.Execute(fmt::format("MATCH {} WITH n WHERE {} RETURN id(n)", pattern, test), bounds)))
          << test << Value(bounds).ToString();
      random.OneIn(3) ? transaction.Rollback() : static_cast<void>(transaction.Commit());
      if (random.OneIn(100)) main.Checkpoint();
    }
    EXPECT_EQ(test::RowsOf(main.Execute("CALL hedgerow.index.advice() YIELD seeks WHERE seeks > 0 RETURN count(*)")),
              Rows{"[4]"});
  }
}

}  // namespace
}  // namespace hedgerow
