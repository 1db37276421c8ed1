#include <gmock/gmock.h>

#include <atomic>
#include <cmath>
#include <thread>

#include "hedgerow/hedgerow.h"
#include "support/fails_with.h"
#include "support/scratch_directory.h"

namespace hedgerow {
namespace {

using test::FailsWith;
using testing::IsSupersetOf;
using testing::UnorderedElementsAre;

constexpr std::string_view kEndless =
    "UNWIND range(1, 100000) AS a UNWIND range(1, 100000) AS b WITH a + b AS c WHERE c < 0 RETURN count(c)";

class DatabaseTest : public testing::Test {
 protected:
  Value Single(std::string_view query) {
    const Result result = database_.Execute(query);
    return result.RowCount() == 1 ? result[0][0] : Value("not one row");
  }

  test::ScratchDirectory scratch_;
  Database database_ = Database::Open(scratch_.PathOf("graph"));
};

TEST_F(DatabaseTest, ResultHasColumnsRowsAndChangesAndOutlivesItsDatabase) {
  const Result result =
      Database::Open(":memory:").Execute("CREATE (n:Plant {name: $name}) RETURN n, 1 + 1 AS two", {{"name", "hazel"}});
  EXPECT_THAT(std::vector(result.Columns().begin(), result.Columns().end()), testing::ElementsAre("n", "two"));
  EXPECT_EQ(result.At(0, "two"), Value(2));
  EXPECT_EQ(result.At(0, "n").AsNode().properties, (Map{{"name", "hazel"}}));
  EXPECT_EQ(result.Changes(), (Counters{.nodes_created = 1, .properties_set = 1, .labels_added = 1}));
  EXPECT_TRUE(FailsWith(ErrorCode::kArgument, "three", [&] { std::ignore = result.At(0, "three"); }));
  EXPECT_TRUE(FailsWith(ErrorCode::kArgument, "", [&] { std::ignore = result.At(1, "two"); }));
}

TEST_F(DatabaseTest, AMapProjectionIsNamedAfterItsVariable) {
  EXPECT_EQ(database_.Execute("WITH {a: 1, b: 2} AS m RETURN m {.a}").At(0, "m"), Value(Map{{"a", 1}}));
}

TEST_F(DatabaseTest, ReaderSeesWhatWasCommittedAndCannotWrite) {
  database_.Execute("CREATE (:Plant {name: 'hazel'})-[:BESIDE]->()");
  Database reader = Database::Open(scratch_.PathOf("graph"), {.read_only = true});
  EXPECT_EQ(reader.Execute("MATCH (p:Plant) RETURN p.name")[0][0], Value("hazel"));
  EXPECT_THAT(reader.Names(), IsSupersetOf({"Plant", "name", "BESIDE"}));
  EXPECT_TRUE(FailsWith(ErrorCode::kReadOnly, "", [&] { reader.Execute("MATCH (n:Absent) DELETE n"); }));
  EXPECT_TRUE(FailsWith(ErrorCode::kReadOnly, "", [&] { reader.Begin().CreateNode(); }));
  EXPECT_TRUE(
      FailsWith(ErrorCode::kDatabaseLocked, "", [&] { std::ignore = Database::Open(scratch_.PathOf("graph")); }));
}

TEST_F(DatabaseTest, MissingDatabaseIsCreatedOnlyOnRequest) {
  for (const OpenOptions& options : {OpenOptions{.read_only = true}, OpenOptions{.create_if_missing = false}}) {
    EXPECT_TRUE(FailsWith(ErrorCode::kDatabaseNotFound, "absent",
                          [&] { std::ignore = Database::Open(scratch_.PathOf("absent"), options); }));
  }
  EXPECT_FALSE(std::filesystem::exists(scratch_.PathOf("absent")));
}

TEST_F(DatabaseTest, EntitiesAreWrittenAndReadDirectly) {
  Transaction writer = database_.Begin();
  const NodeId bee = writer.CreateNode({"Insect", "Bee", "Insect"}, {{"legs", 6}, {"absent", nullptr}});
  const NodeId rose = writer.CreateNode({"Plant"});
  const RelationshipId visit = writer.CreateRelationship(bee, "VISITS", rose, {{"times", 1}});
  writer.SetProperty(visit, "times", 2);
  writer.SetProperty(rose, "name", "rose");
  writer.AddLabel(rose, "Thorny");
  writer.RemoveLabel(rose, "Plant");
  EXPECT_EQ(writer.Execute("MATCH (:Bee)-[v]->(:Thorny) RETURN v.times")[0][0], Value(2));
  EXPECT_EQ(Single("MATCH (n) RETURN count(n)"), Value(0));
  EXPECT_EQ(writer.Commit(), 1U);

  const Transaction reader = database_.Begin();
  EXPECT_THAT(reader.FindNode(bee)->labels, UnorderedElementsAre("Bee", "Insect"));
  EXPECT_EQ(reader.FindNode(bee)->properties, (Map{{"legs", 6}}));
  EXPECT_EQ(reader.FindRelationship(visit)->type, "VISITS");
  EXPECT_EQ(reader.FindRelationship(visit)->target, rose);
  EXPECT_EQ(reader.GetProperty(visit, "times"), Value(2));
  EXPECT_EQ(reader.GetProperty(rose, "never seen"), Value());
  EXPECT_FALSE(reader.FindNode(NodeId{UINT64_MAX}));
  EXPECT_TRUE(
      FailsWith(ErrorCode::kEntityNotFound, "99", [&] { std::ignore = reader.GetProperty(NodeId{99}, "legs"); }));
}

TEST_F(DatabaseTest, FindNodesGivesTheSameWithAndWithoutAnIndex) {
  database_.Execute("CREATE (:Seed {n: 1}), (:Seed {n: 1.0}), (:Seed {n: 0.0 / 0.0}), (:Stone {n: 1})");
  for (int indexes = 0; indexes < 2; ++indexes) {
    const Transaction reader = database_.Begin();
    EXPECT_EQ(reader.FindNodes("Seed", "n", 1).size(), 2U);
    for (const Value& nothing : List{nullptr, std::nan(""), NodeId{0}}) {
      EXPECT_TRUE(reader.FindNodes("Seed", "n", nothing).empty()) << nothing;
    }
    EXPECT_TRUE(reader.FindNodes("Absent", "n", 1).empty());
    database_.Execute("CREATE INDEX IF NOT EXISTS FOR (s:Seed) ON (s.n)");
  }
}

TEST_F(DatabaseTest, NeighboursCanBeChangedWhileTheyAreVisited) {
  Transaction transaction = database_.Begin();
  const NodeId hub = transaction.CreateNode();
  const NodeId out = transaction.CreateNode();
  const NodeId in = transaction.CreateNode();
  transaction.CreateRelationship(hub, "A", out);
  transaction.CreateRelationship(in, "B", hub);
  const auto neighbours = [&](Direction direction, std::string_view type) {
    std::vector<NodeId> nodes;
    transaction.ForEachNeighbour(hub, direction, type, [&](Neighbour neighbour) { nodes.push_back(neighbour.node); });
    return nodes;
  };
  EXPECT_THAT(neighbours(Direction::kOutgoing, ""), UnorderedElementsAre(out));
  EXPECT_THAT(neighbours(Direction::kBoth, "B"), UnorderedElementsAre(in));
  EXPECT_THAT(neighbours(Direction::kBoth, "Absent"), testing::IsEmpty());
  transaction.ForEachNeighbour(hub, Direction::kBoth, "", [&](Neighbour neighbour) {
    transaction.Delete(neighbour.relationship);
    transaction.CreateRelationship(hub, "C", neighbour.node);
    EXPECT_EQ(neighbours(Direction::kBoth, "").size(), 2U);
  });
  EXPECT_THAT(neighbours(Direction::kOutgoing, "C"), UnorderedElementsAre(out, in));
  transaction.DetachDelete(hub);
  transaction.Delete(out);
  transaction.Commit();
  EXPECT_EQ(database_.Check().nodes, 1U);
}

TEST_F(DatabaseTest, TransactionIsUndoneByRollbackDestructionAndFailure) {
  const std::vector<std::function<void(Transaction&)>> endings = {
      [](Transaction& transaction) { transaction.Rollback(); },
      [](Transaction& transaction) { const Transaction dropped = std::move(transaction); },
      [](Transaction& transaction) { EXPECT_THROW(transaction.Execute("RETURN 1 / 0"), Error); },
      [](Transaction& transaction) {
        EXPECT_THROW(transaction.Delete(transaction.FindNodes("A", "n", 1).at(0)), Error);
      },
      [](Transaction& transaction) { EXPECT_THROW(transaction.CreateNode({""}), Error); },
      [](Transaction& transaction) {
        EXPECT_THROW(transaction.CreateRelationship(NodeId{99}, "T", NodeId{99}), Error);
      }};
  for (const auto& end : endings) {
    Transaction transaction = database_.Begin();
    transaction.Execute("CREATE (:A {n: 1})-[:T]->()");
    end(transaction);
    EXPECT_FALSE(transaction.IsOpen());
    EXPECT_TRUE(FailsWith(ErrorCode::kTransactionClosed, "", [&] { transaction.Commit(); }));
    EXPECT_EQ(Single("MATCH (n) RETURN count(n)"), Value(0));
  }
}

TEST_F(DatabaseTest, TransactionKeepsItsSnapshotAndLosesAConflict) {
  database_.Execute("CREATE (:Counter {n: 0})");
  Transaction transaction = database_.Begin();
  database_.Execute("MATCH (c:Counter) SET c.n = 10");
  database_.Checkpoint();
  EXPECT_EQ(transaction.Execute("MATCH (c:Counter) SET c.n = c.n + 1 RETURN c.n")[0][0], Value(1));
  EXPECT_TRUE(FailsWith(ErrorCode::kConflict, "", [&] { transaction.Commit(); }));
  EXPECT_EQ(Single("MATCH (c:Counter) RETURN c.n"), Value(10));
}

TEST_F(DatabaseTest, IndexOfARolledBackTransactionIsNotUsedByCachedPlans) {
  database_.Execute("UNWIND range(1, 100) AS i CREATE (:Seed {n: i})");
  constexpr std::string_view kLookup = "MATCH (s:Seed {n: 7}) RETURN count(s)";
  Transaction transaction = database_.Begin();
  transaction.Execute("CREATE INDEX FOR (s:Seed) ON (s.n)");
  EXPECT_EQ(transaction.Execute(kLookup)[0][0], Value(1));
  transaction.Rollback();
  EXPECT_EQ(Single(kLookup), Value(1));
}

TEST_F(DatabaseTest, StreamHandsOverEveryRowOnTheCallingThread) {
  database_.Execute("UNWIND range(1, 80000) AS i CREATE (:Seed {n: i})");
  database_.Checkpoint();
  std::int64_t sum = 0;
  const std::thread::id caller = std::this_thread::get_id();
  const Result result = database_.Stream("MATCH (s:Seed) RETURN s.n AS n", {}, [&](auto columns, Result::Row row) {
    ASSERT_TRUE(columns[0] == "n" && std::this_thread::get_id() == caller);
    sum += row[0].AsInteger();
  });
  EXPECT_EQ(sum, 3'200'040'000);
  EXPECT_EQ(result.RowCount(), 0U);
}

TEST_F(DatabaseTest, StreamStopsWhenItsHandlerThrows) {
  const RowHandler stop = [](auto, Result::Row) { throw std::out_of_range("enough"); };
  constexpr std::string_view kHuge = "UNWIND range(1, 100000) AS a UNWIND range(1, 100000) AS b RETURN a, b";
  EXPECT_THROW(database_.Stream(kHuge, {}, stop), std::out_of_range);
  EXPECT_THROW(database_.Stream(kHuge, {}, stop), std::out_of_range);
}

TEST_F(DatabaseTest, RowsOfAWriteAreStreamedAfterItsCommit) {
  List seen;
  database_.Stream("UNWIND [1, 2] AS i CREATE (:Seed) RETURN i", {},
                   [&](auto, Result::Row) { seen.push_back(Single("MATCH (s:Seed) RETURN count(s)")); });
  EXPECT_EQ(seen, (List{2, 2}));
}

TEST_F(DatabaseTest, CancelAndTimeoutStopAStatementAndUndoIt) {
  const std::string writing = "CREATE (:Seed) WITH 1 AS one " + std::string(kEndless);
  std::atomic<bool> cancel = false;
  const std::jthread canceller([&] {
    std::this_thread::sleep_for(std::chrono::milliseconds(20));
    cancel = true;
  });
  EXPECT_TRUE(FailsWith(ErrorCode::kCancelled, "", [&] { database_.Execute(writing, {}, {.cancel = &cancel}); }));
  EXPECT_TRUE(FailsWith(ErrorCode::kTimedOut, "",
                        [&] { database_.Execute(writing, {}, {.timeout = std::chrono::milliseconds(20)}); }));
  EXPECT_EQ(Single("MATCH (n) RETURN count(n)"), Value(0));
}

TEST_F(DatabaseTest, TimeoutStopsASearchThatYieldsNoRows) {
  database_.Execute("UNWIND range(1, 30) AS i CREATE (:Knot)");
  database_.Execute("MATCH (a:Knot), (b:Knot) CREATE (a)-[:TIED]->(b)");
  for (const char* query : {"MATCH p = (:Knot)-[*40]->() WHERE size(nodes(p)) = 0 RETURN p",
                            "MATCH p = ()--()--()--()--()--()--()--() WHERE length(p) = 0 RETURN p"}) {
    EXPECT_TRUE(FailsWith(ErrorCode::kTimedOut, "", [&] {
      database_.Execute(query, {}, {.timeout = std::chrono::milliseconds(20)});
    })) << query;
  }
}

TEST_F(DatabaseTest, MemoryLimitStopsWhateverKeepsRows) {
  Database small = Database::Open(":memory:", {.memory_limit = 4 << 20});
  const std::string rows = "UNWIND range(1, 1000) AS a UNWIND range(1, 1000) AS b WITH a * 1000 + b AS n ";
  for (const char* rest : {"RETURN n", "RETURN size(collect(n))", "RETURN count(DISTINCT n)", "CREATE ({n: n})",
                           "WITH n ORDER BY -n SKIP 999999 RETURN n", "WITH n, count(*) AS c RETURN max(c)"}) {
    EXPECT_TRUE(FailsWith(ErrorCode::kMemoryLimit, "", [&] { small.Execute(rows + rest); })) << rest;
  }
  EXPECT_EQ(small.Execute(rows + "RETURN n ORDER BY n DESC LIMIT 1")[0][0], Value(1'001'000));
}

TEST_F(DatabaseTest, RacingMergesAndIncrementsNeitherFailNorRepeat) {
  constexpr int kThreads = 4;
  constexpr int kKeys = 40;
  std::vector<std::jthread> threads;
  for (int thread = 0; thread < kThreads; ++thread) {
    threads.emplace_back([this] {
      for (int key = 0; key < kKeys; ++key) {
        EXPECT_NO_THROW(database_.Execute(
            "MERGE (h:Hub) MERGE (k:Key {key: $key}) MERGE (h)-[r:HAS]->(k) SET r.n = coalesce(r.n, 0) + 1",
            {{"key", key}}));
      }
    });
  }
  threads.clear();
  EXPECT_EQ(Single("MATCH (n) RETURN count(n)"), Value(kKeys + 1));
  EXPECT_EQ(Single("MATCH ()-[r]->() RETURN [count(r), min(r.n), max(r.n)]"), Value(List{kKeys, kThreads, kThreads}));
}

TEST_F(DatabaseTest, ProfileCountsTheRowsOfEachStep) {
  database_.Execute("UNWIND range(1, 10) AS i CREATE (:Seed {n: i})");
  const std::string query = "MATCH (s:Seed) WHERE s.n > 7 RETURN s.n";
  EXPECT_FALSE(database_.Execute(query).Plan());
  EXPECT_FALSE(database_.Execute("EXPLAIN " + query).Plan().value().is_profiled);
  const QueryPlan plan = database_.Execute("PROFILE " + query).Plan().value();
  ASSERT_TRUE(plan.is_profiled && !plan.steps.empty());
  EXPECT_EQ(plan.steps.back().rows, 3U);
}

}  // namespace
}  // namespace hedgerow
