// Hyperedges through the C++ interface: big ones, transactions, and history.
#include <gtest/gtest.h>

#include "support/fails_with.h"
#include "support/rows.h"
#include "support/scratch_directory.h"

namespace hedgerow::test {
namespace {

using Rows = std::vector<std::string>;

class HyperedgeTest : public testing::Test {
 protected:
  HyperedgeTest() { main_.Execute("UNWIND range(1, 4) AS k CREATE (:N {k: k})"); }

  static void Join(Database& branch, std::string_view type, const List& keys) {
    branch.Execute("CREATE HYPEREDGE :$($type) CONNECTING COLLECT { UNWIND $keys AS k MATCH (n:N {k: k}) RETURN n }",
                   {{"type", type}, {"keys", keys}});
  }
  static Rows MembersIn(Database& branch) {
    return SortedRowsOf(branch.Execute("MATCH HYPEREDGE h RETURN type(h), [n IN members(h) | n.k]"));
  }

  ScratchDirectory folder_;
  Database main_ = Database::Open(folder_.PathOf("graph"));
};

TEST_F(HyperedgeTest, TransactionWorksWithoutCypher) {
  Transaction transaction = main_.Begin();
  const NodeId a = transaction.CreateNode();
  const NodeId b = transaction.CreateNode();
  const std::vector<Member> members = {{a, true, false, {{"role", "giver"}}}, {b}, {a, false, true}};
  const HyperedgeId id = transaction.CreateHyperedge("GIFT", {members[2], members[0], members[1]}, {{"day", 1}});
  transaction.SetProperty(id, "day", 2);
  transaction.Commit();
  main_.Checkpoint();

  transaction = main_.Begin();
  const Hyperedge found = transaction.FindHyperedge(id).value();
  EXPECT_EQ(found.type, "GIFT");
  EXPECT_EQ(found.members, members);
  EXPECT_EQ(found.properties, (Map{{"day", 2}}));
  EXPECT_FALSE(transaction.FindRelationship(id));
  std::vector<HyperedgeId> at_a;
  transaction.ForEachHyperedge(a, "", [&](HyperedgeId each) { at_a.push_back(each); });
  EXPECT_EQ(at_a, std::vector{id});

  const Value returned = transaction.Execute("MATCH HYPEREDGE h RETURN h").At(0, "h");
  EXPECT_EQ(returned.AsHyperedge().members, members);
  EXPECT_EQ(RowsOf(transaction.Execute("RETURN type($h), size(members($h))", {{"h", returned}})), Rows{"['GIFT', 3]"});
  transaction.DetachDelete(b);
  EXPECT_FALSE(transaction.FindHyperedge(id));
}

TEST_F(HyperedgeTest, BigOneIsCountedAndSearchedWithoutListingItsPairs) {
  main_.Execute(
      "UNWIND range(1, 30000) AS k CREATE (n:Many {k: k}) WITH collect(n) AS all "
      "CREATE HYPEREDGE :ALL {id: 1} CONNECTING all, HYPEREDGE :HALVES FROM all[..10000] TO all[10000..]");
  const auto expect_few_rows = [&](const std::string& query, std::int64_t count) {
    const Result result = main_.Execute("PROFILE " + query);
    EXPECT_EQ(result.At(0, "n"), Value(count)) << query;
    for (const PlanStep& step : result.Plan()->steps) EXPECT_LE(step.rows, 60'000U) << query << ": " << step.name;
  };
  for (int round = 0; round < 2; ++round, main_.Checkpoint()) {
    expect_few_rows("MATCH ()-[:ALL]-() RETURN count(*) AS n", 30'000LL * 29'999);
    expect_few_rows("MATCH (:Many)-[:ALL {id: 1}]-(b:Many) WHERE b.k <= 100 RETURN count(b) AS n", 100LL * 29'999);
    expect_few_rows("MATCH (:Many)-[:HALVES]->(:Many) RETURN count(*) AS n", 10'000LL * 20'000);
    expect_few_rows("MATCH (:Many {k: 1})-[:ALL|HALVES*]-(b) RETURN count(DISTINCT b) AS n", 30'000);
    expect_few_rows("MATCH (:Many {k: 1})-[:ALL*]->(b) RETURN count(DISTINCT b) AS n", 29'999);
    expect_few_rows("MATCH (:Many {k: 1})-[:ALL*1..3]-(b) RETURN count(b) AS n", 29'999);
  }
}

TEST_F(HyperedgeTest, ConcurrentWritersConflictOnlyWhereTheyMust) {
  const std::string join = "MATCH (a:N {k: 1}), (b:N {k: 2}) CREATE HYPEREDGE :T CONNECTING [a, b]";
  const auto second_conflicts = [&](const std::string& first, const std::string& second) {
    Database branch = main_.CreateBranch("race" + std::to_string(main_.Branches().size()));
    Transaction late = branch.Begin();
    late.Execute(second);
    branch.Execute(first);
    const bool has_failed = FailsWith(ErrorCode::kConflict, "", [&] { late.Commit(); });
    branch.Check();
    return has_failed;
  };
  const std::string remove = "MATCH (n:N {k: 2}) DELETE n";
  const std::string merge = "MATCH (a:N {k: 1}), (b:N {k: 2}) MERGE HYPEREDGE :T CONNECTING [a, b]";
  EXPECT_FALSE(second_conflicts(join, join));
  EXPECT_FALSE(second_conflicts("CREATE HYPEREDGE :T", merge));
  EXPECT_TRUE(second_conflicts(join, remove));
  EXPECT_TRUE(second_conflicts(remove, join));
  EXPECT_TRUE(second_conflicts(join, merge));
  EXPECT_TRUE(second_conflicts(join, "MERGE HYPEREDGE :T"));
  EXPECT_TRUE(second_conflicts("MATCH (n:N) CREATE HYPEREDGE :T {id: 1} CONNECTING [n]", "MERGE HYPEREDGE :T {id: 1}"));
}

TEST_F(HyperedgeTest, DiffFeedAndRevertShowThem) {
  Join(main_, "T", {1, 2, 3});
  const std::uint64_t joined = main_.Log().front().number;
  const NodeId third = main_.Execute("MATCH (n:N {k: 3}) RETURN n").At(0, "n").AsNodeId();
  main_.Execute("MATCH HYPEREDGE h SET h.seen = true");
  const std::vector<Change> changes = main_.Diff("main~1", "main");
  ASSERT_EQ(changes.size(), 1U);
  EXPECT_EQ(changes[0].subject, Subject::kHyperedge);
  EXPECT_EQ(changes[0].after.AsHyperedge().members[2].node, third);

  main_.Execute("MATCH (n:N {k: 1}) DETACH DELETE n");
  for (int round = 0; round < 2; ++round, main_.Checkpoint()) {
    EXPECT_EQ(main_.History(changes[0].after.AsRelationshipId()).size(), 3U);
    const std::vector<FeedEntry> at_third = main_.Changes({.filter = {.types = {"T"}, .node = third}});
    ASSERT_EQ(at_third.size(), 3U);
    EXPECT_EQ(at_third[0].commit.number, joined);
  }
  EXPECT_EQ(main_.Revert("main").status, MergeStatus::kMerged);
  EXPECT_EQ(MembersIn(main_), Rows{"['T', [1, 2, 3]]"});
  main_.Optimize();
  main_.BackUp(folder_.PathOf("copy"));
  Database copy = Database::Open(folder_.PathOf("copy"));
  EXPECT_EQ(MembersIn(copy), Rows{"['T', [1, 2, 3]]"});
  EXPECT_EQ(copy.Check().hyperedges, 1U);
}

TEST_F(HyperedgeTest, MemberDeletedOnTheOtherSideIsAConflict) {
  for (const bool seals : {false, true}) {
    for (const Side winner : {Side::kOurs, Side::kTheirs}) {
      for (const bool we_join : {false, true}) {
        const std::string name = std::to_string(main_.Branches().size());
        Database ours = main_.CreateBranch("ours" + name);
        Database theirs = main_.CreateBranch("theirs" + name);
        Join(we_join ? ours : theirs, "T", {1, 2, 3, 2});
        (we_join ? theirs : ours).Execute("MATCH (n:N {k: 2}) DELETE n");
        if (seals) main_.Checkpoint();
        const MergeResult refused = ours.Merge("theirs" + name);
        ASSERT_EQ(refused.conflicts.size(), 1U);
        EXPECT_EQ(refused.conflicts[0].kind, ConflictKind::kOrphan);
        EXPECT_EQ(refused.conflicts[0].subject, Subject::kHyperedge);
        EXPECT_EQ(ours.Merge("theirs" + name, {.prefer = winner}).status, MergeStatus::kMerged);
        EXPECT_EQ(MembersIn(ours), we_join == (winner == Side::kOurs) ? Rows{"['T', [1, 2, 3, 2]]"} : Rows());
        ours.Check();
      }
    }
  }
}

TEST_F(HyperedgeTest, NodesCreatedTwiceKeepBothSidesHyperedges) {
  main_.Execute("CREATE CONSTRAINT FOR (n:N) REQUIRE n.k IS UNIQUE");
  Database review = main_.CreateBranch("review");
  for (Database* side : {&main_, &review}) side->Execute("CREATE (:N {k: 5})");
  Join(main_, "T", {1, 5});
  Join(review, "U", {5, 2, 5});
  ASSERT_EQ(main_.Merge("review").unified.size(), 1U);
  review.Execute("MATCH HYPEREDGE h:U SET h.seen = true");
  ASSERT_EQ(main_.Merge("review").status, MergeStatus::kMerged);
  EXPECT_EQ(RowsOf(main_.Execute("MATCH (n:N {k: 5}) RETURN size(hyperedges(n))")), Rows{"[2]"});
  EXPECT_EQ(RowsOf(main_.Execute("MATCH HYPEREDGE h {seen: true} RETURN [n IN members(h) | n.k]")),
            Rows{"[[5, 2, 5]]"});
  main_.Check();
}

TEST_F(HyperedgeTest, TypeThatTheSidesUseDifferentlyIsAConflict) {
  Database review = main_.CreateBranch("review");
  const std::string count = "MATCH ()-[r:T]-() RETURN count(r)";
  Join(review, "T", {1, 2, 3});
  main_.Execute("MATCH (n:N {k: 1}) CREATE (n)-[:T]->(n)");
  EXPECT_EQ(RowsOf(review.Execute(count)), Rows{"[6]"});
  EXPECT_EQ(RowsOf(main_.Execute(count)), Rows{"[1]"});
  ASSERT_EQ(main_.Merge("review").conflicts.size(), 1U);
  ASSERT_EQ(main_.Merge("review", {.prefer = Side::kTheirs}).status, MergeStatus::kMerged);
  EXPECT_EQ(RowsOf(main_.Execute(count)), Rows{"[6]"});
  main_.Check();
}

TEST_F(HyperedgeTest, MetadataIsVersionedAndMergedByKey) {
  const auto set = [](Database& branch, std::string_view key, const Value& text) {
    branch.Execute("CALL hedgerow.metadata.set($key, $text)", {{"key", key}, {"text", text}});
  };
  set(main_, "gone", "soon");
  Database review = main_.CreateBranch("review");
  set(review, "gone", {});
  set(review, "both", "theirs");
  set(main_, "both", "ours");
  set(main_, "kept", "yes");
  main_.Checkpoint();
  EXPECT_EQ(main_.Diff("main", "review").size(), 3U);
  const MergeResult refused = main_.Merge("review");
  ASSERT_EQ(refused.conflicts.size(), 1U);
  EXPECT_EQ(refused.conflicts[0].key, "both");
  ASSERT_EQ(main_.Merge("review", {.prefer = Side::kTheirs}).status, MergeStatus::kMerged);
  main_.Optimize();
  Database reader = Database::Open(folder_.PathOf("graph"), {.read_only = true});
  EXPECT_EQ(RowsOf(reader.Execute("CALL hedgerow.metadata.list()")), (Rows{"['both', 'theirs']", "['kept', 'yes']"}));
  EXPECT_EQ(RowsOf(reader.At("review").Execute("CALL hedgerow.metadata.list()")), Rows{"['both', 'theirs']"});
}

}  // namespace
}  // namespace hedgerow::test
