// Each kind of conflict and its resolutions, with the answers written out.
#include "api/branching.h"

namespace hedgerow::test {
namespace {

constexpr std::string_view kNodes = "MATCH (n) RETURN n";
constexpr std::string_view kLinks = "MATCH (a)-[r]->(b) RETURN a.name, type(r), b.name";

class BranchMergeTest : public BranchingTest {
 protected:
  /// The one conflict of a merge, which must have changed nothing.
  Conflict OnlyConflict(ConflictKind kind) {
    const Versions before = main_->CurrentVersions();
    const MergeResult result = main_->Merge("review");
    EXPECT_EQ(result.status, MergeStatus::kConflicted);
    EXPECT_EQ(main_->CurrentVersions().commit, before.commit);
    EXPECT_EQ(result.conflicts.size(), 1U);
    EXPECT_EQ(result.conflicts.at(0).kind, kind);
    return result.conflicts.at(0);
  }

  /// Merges into a new branch of main.
  Database Merged(const MergeOptions& options) {
    Database trial = main_->CreateBranch("trial" + std::to_string(++trials_));
    EXPECT_EQ(trial.Merge("review", options).status, MergeStatus::kMerged);
    return trial;
  }

  int trials_ = 0;
};

TEST_P(BranchMergeTest, IsUpToDateThenFastForwardsThenMerges) {
  EXPECT_EQ(main_->Merge("review").status, MergeStatus::kUpToDate);
  const std::uint64_t commit = review_->Execute("CREATE (:Plant {name: 'oak'})").Commit();
  EXPECT_EQ(main_->Merge("review", {.dry_run = true}).status, MergeStatus::kFastForward);
  EXPECT_NE(main_->CurrentVersions().commit, commit);
  EXPECT_EQ(main_->Merge("review").commit, commit);

  Diverge("MATCH (p {name: 'hazel'}) SET p.height = 2, p:Tall",
          "MATCH (p {name: 'hazel'})-[r]->() SET p.nuts = true DELETE r");
  const MergeResult result = main_->Merge("review", {}, {.commit = {"ann"}});
  EXPECT_EQ(RowsAt(*main_, "MATCH (p:Tall) RETURN p.height, p.nuts, COUNT { (p)--() }"), Rows{"[2, true, 0]"});
  const CommitInfo merge = main_->Log({.limit = 1}).at(0);
  EXPECT_EQ(std::tuple(merge.number, merge.parents.size(), merge.actor, merge.message),
            std::tuple(result.commit, 2U, "ann", "Merge review into main"));
  EXPECT_EQ(main_->Merge("review").status, MergeStatus::kUpToDate);
}

TEST_P(BranchMergeTest, BothChangedAValue) {
  Diverge("MATCH (p {name: 'hazel'}) SET p.height = 2, p.a = 1", "MATCH (p {name: 'hazel'}) SET p.height = 3, p.b = 1");
  const Conflict conflict = OnlyConflict(ConflictKind::kValue);
  EXPECT_EQ(List({conflict.key, conflict.base, conflict.ours, conflict.theirs}), List({"height", 1, 2, 3}));
  constexpr std::string_view kQuery = "MATCH (p {name: 'hazel'}) RETURN p.height, p.a, p.b";
  EXPECT_EQ(RowsAt(Merged({.prefer = Side::kOurs}), kQuery), Rows{"[2, 1, 1]"});
  EXPECT_EQ(RowsAt(Merged({.choices = {{conflict.id, Side::kTheirs}}, .prefer = Side::kOurs}), kQuery),
            Rows{"[3, 1, 1]"});
}

TEST_P(BranchMergeTest, KeepingAChangedNodeBringsBackNoDeletedRelationship) {
  Diverge("MATCH (p {name: 'hazel'}) DETACH DELETE p", "MATCH (p {name: 'hazel'}) SET p.height = 3");
  EXPECT_TRUE(OnlyConflict(ConflictKind::kDeleted).ours.IsNull());
  EXPECT_EQ(RowsAt(Merged({.prefer = Side::kOurs}), kNodes).size(), 2U);
  EXPECT_EQ(
      RowsAt(Merged({.prefer = Side::kTheirs}), "MATCH (p:Plant {name: 'hazel'}) RETURN p.height, COUNT { (p)--() }"),
      Rows{"[3, 0]"});
}

TEST_P(BranchMergeTest, ARelationshipIsLeftWithoutItsNode) {
  Diverge("MATCH (a {name: 'ivy'}), (b {name: 'holly'}) CREATE (a)-[:CLIMBS]->(b)", "MATCH (p {name: 'ivy'}) DELETE p");
  // From the delta, and then from the edge index.
  OnlyConflict(ConflictKind::kOrphan);
  main_->Checkpoint();
  OnlyConflict(ConflictKind::kOrphan);
  EXPECT_EQ(RowsAt(Merged({.prefer = Side::kOurs}), kLinks),
            (Rows{"['hazel', 'BESIDE', 'holly']", "['ivy', 'CLIMBS', 'holly']"}));
  EXPECT_EQ(RowsAt(Merged({.prefer = Side::kTheirs}), kLinks), Rows{"['hazel', 'BESIDE', 'holly']"});
}

TEST_P(BranchMergeTest, TwoRunsOfMergeMakeOneNodeAndLaterWorkHonoursThat) {
  Diverge("MATCH (h {name: 'hazel'}) MERGE (o:Plant {name: 'oak'}) CREATE (o)-[:SHADES]->(h)",
          "MATCH (i {name: 'ivy'}) MERGE (o:Plant {name: 'oak'}) CREATE (i)-[:CLIMBS]->(o)");
  const auto oak_at = [](Database& database) { return database.Begin().FindNodes("Plant", "name", "oak").at(0); };
  const std::pair ids(oak_at(*review_), oak_at(*main_));
  EXPECT_EQ(main_->Merge("review").unified, std::vector{ids});
  EXPECT_EQ(RowsAt(*main_, "MATCH (:Plant {name: 'oak'})-[r]-() RETURN type(r)"), (Rows{"['CLIMBS']", "['SHADES']"}));
  EXPECT_EQ(main_->Diff("review", "main").size(), 1U) << "only SHADES differs";

  review_->Execute("MATCH ()-[r:CLIMBS]->(o) SET o.height = 9, r.fast = true CREATE (o)-[:BESIDE]->(o)");
  EXPECT_EQ(main_->Merge("review").status, MergeStatus::kMerged);
  EXPECT_EQ(RowsAt(*main_, "MATCH ()-[r:CLIMBS]->(o)-[:BESIDE]->(o) RETURN o.height, r.fast"), Rows{"[9, true]"});
  review_->Execute("MATCH (o {name: 'oak'}) SET o.age = 300");
  EXPECT_EQ(review_->Merge("main").status, MergeStatus::kMerged);
  EXPECT_EQ(oak_at(*review_), ids.second);
  EXPECT_EQ(main_->Diff("main", "review").size(), 1U) << "only the age differs";
}

TEST_P(BranchMergeTest, BothCreatedAKeyWithOtherProperties) {
  Diverge("CREATE (:Plant {name: 'oak', height: 5})-[:A]->()",
          "CREATE (:Plant {name: 'oak', height: 6, age: 1})-[:B]->()");
  EXPECT_EQ(OnlyConflict(ConflictKind::kDuplicateKey).key, "names");
  EXPECT_EQ(
      RowsAt(Merged({.prefer = Side::kTheirs}), "MATCH (o {name: 'oak'}) RETURN o.height, o.age, COUNT { (o)--() }"),
      Rows{"[6, 1, 2]"});
}

TEST_P(BranchMergeTest, TwoOldNodesTakeOneKeyButMaySwapTheirs) {
  Diverge("MATCH (p {name: 'ivy'}) SET p.name = 'yew'", "MATCH (p {name: 'holly'}) SET p.name = 'yew'");
  OnlyConflict(ConflictKind::kConstraint);
  constexpr std::string_view kNames = "MATCH (p:Plant) RETURN p.name";
  EXPECT_EQ(RowsAt(Merged({.prefer = Side::kOurs}), kNames), (Rows{"['hazel']", "['holly']", "['yew']"}));
  EXPECT_EQ(RowsAt(Merged({.prefer = Side::kTheirs}), kNames), (Rows{"['hazel']", "['ivy']", "['yew']"}));

  review_->Execute(
      "MATCH (a {name: 'hazel'}), (b {name: 'yew'}) SET a.name = 'spare' SET b.name = 'hazel' SET a.name = 'holly'");
  EXPECT_EQ(RowsAt(Merged({}), kLinks), Rows{"['holly', 'BESIDE', 'hazel']"});
  main_->Check();
}

TEST_P(BranchMergeTest, SettlingAConstraintUndoesOnlyTheKeyAndShowsWhatElseGoes) {
  Diverge("MATCH (p {name: 'ivy'}) SET p.name = 'yew', p.age = 50, p:Old CREATE (:Plant {name: 'elm'})-[:SHADES]->(p)",
          "MATCH (a {name: 'holly'}), (b {name: 'hazel'}) SET a.name = 'yew', b.name = 'elm'");
  const MergeResult result = main_->Merge("review", {.prefer = Side::kTheirs});
  EXPECT_EQ(RowsAt(*main_, "MATCH (p:Old) RETURN p.name, p.age"), Rows{"['ivy', 50]"});
  EXPECT_EQ(std::ranges::count(result.conflicts, ConflictKind::kOrphan, &Conflict::kind), 1);
}

TEST_P(BranchMergeTest, AChoiceHoldsOnlyForWhatWasSeen) {
  Diverge("MATCH (p {name: 'hazel'}) SET p.height = 2", "MATCH (p {name: 'hazel'}) SET p.height = 3");
  const MergeOptions options{.choices = {{OnlyConflict(ConflictKind::kValue).id, Side::kOurs}},
                             .prefer = Side::kTheirs};
  main_->Execute("MATCH (p {name: 'hazel'}) SET p.height = 4");
  EXPECT_EQ(main_->Merge("review", {.choices = options.choices}).status, MergeStatus::kConflicted);
  EXPECT_TRUE(
      FailsWith(ErrorCode::kArgument, "no conflict has", [&] { std::ignore = main_->Merge("review", options); }));
  EXPECT_TRUE(FailsWith(ErrorCode::kUnsupported, "cannot follow a write", [&] {
    main_->Execute("CREATE () WITH 1 AS x CALL hedgerow.merge('review') YIELD status RETURN status");
  }));
}

TEST_P(BranchMergeTest, ANewConstraintMeetsNewRows) {
  Diverge("CREATE (:Post)", "CREATE CONSTRAINT heights FOR (p:Post) REQUIRE p.height IS NOT NULL");
  EXPECT_EQ(OnlyConflict(ConflictKind::kConstraint).key, "heights");
  for (const Side side : {Side::kOurs, Side::kTheirs}) {
    const Database merged = Merged({.prefer = side});
    EXPECT_EQ(RowsAt(merged, "MATCH (p:Post) RETURN p").size(), side == Side::kOurs ? 1U : 0U);
    EXPECT_EQ(RowsAt(merged, "SHOW CONSTRAINTS").size(), side == Side::kOurs ? 1U : 2U);
  }
}

TEST_P(BranchMergeTest, IndexesMergeByNameAndByMeaning) {
  Diverge("CREATE INDEX ours FOR (p:Plant) ON (p.height)", "CREATE INDEX theirs FOR (p:Plant) ON (p.height)");
  Diverge("CREATE (:Plant {name: 'oak', age: 300})", "CREATE INDEX ages FOR (p:Plant) ON (p.age)");
  Diverge("CREATE INDEX same FOR (p:Plant) ON (p.a)", "CREATE INDEX same FOR (p:Plant) ON (p.b)");
  OnlyConflict(ConflictKind::kSchema);
  const Database merged = Merged({.prefer = Side::kTheirs});
  EXPECT_EQ(RowsAt(merged, "SHOW INDEXES YIELD name, properties"),
            (Rows{"['ages', ['age']]", "['names', ['name']]", "['ours', ['height']]", "['same', ['b']]"}));
  EXPECT_EQ(RowsAt(merged, "MATCH (p:Plant {age: 300}) RETURN p.name"), Rows{"['oak']"});
}

TEST_P(BranchMergeTest, CrossedMergesThatSettledDifferentlyConflictAgain) {
  Diverge("MATCH (p {name: 'hazel'}) SET p.height = 2", "MATCH (p {name: 'hazel'}) SET p.height = 3");
  EXPECT_EQ(main_->Merge("review", {.prefer = Side::kOurs}).status, MergeStatus::kMerged);
  EXPECT_EQ(review_->Merge("main~1", {.prefer = Side::kOurs}).status, MergeStatus::kMerged);
  const Conflict conflict = OnlyConflict(ConflictKind::kValue);
  EXPECT_EQ(List({conflict.base, conflict.ours, conflict.theirs}), List({Value(), 2, 3}));
}

TEST_P(BranchMergeTest, RevertBringsBackTheSameIds) {
  const std::string commit = std::to_string(main_->Execute("MATCH (p {name: 'hazel'}) DETACH DELETE p").Commit());
  main_->Checkpoint();
  EXPECT_EQ(main_->Revert(commit).status, MergeStatus::kMerged);
  EXPECT_TRUE(main_->Diff("review", "main").empty());
  EXPECT_EQ(RowsAt(*main_, kLinks), Rows{"['hazel', 'BESIDE', 'holly']"});
  EXPECT_EQ(main_->Revert(commit).status, MergeStatus::kUpToDate);
  EXPECT_TRUE(FailsWith(ErrorCode::kArgument, "not in the history", [&] { std::ignore = review_->Revert(commit); }));
}

TEST_P(BranchMergeTest, ATransactionConflictsOnlyWithWhatAMergeChanged) {
  Diverge("CREATE ()", "MATCH (p {name: 'hazel'}) SET p.height = 3");
  Transaction same = main_->Begin();
  Transaction other = main_->Begin();
  same.Execute("MATCH (p {name: 'hazel'}) SET p.height = p.height + 1");
  other.Execute("MATCH (p {name: 'ivy'}) SET p.height = 1");
  EXPECT_EQ(main_->Merge("review").status, MergeStatus::kMerged);
  EXPECT_TRUE(FailsWith(ErrorCode::kConflict, "", [&] { same.Commit(); }));
  EXPECT_NO_THROW(other.Commit());
}

INSTANTIATE_TEST_SUITE_P(, BranchMergeTest, BranchingTest::Homes(), BranchingTest::NameOf);

}  // namespace
}  // namespace hedgerow::test
