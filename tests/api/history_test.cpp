// References, expectations, the feed and upkeep, with the answers written out.
#include <filesystem>
#include <fstream>
#include <thread>

#include "api/branching.h"
#include "value/temporal_text.h"

namespace hedgerow::test {
namespace {

namespace fs = std::filesystem;
using namespace std::chrono_literals;

constexpr std::string_view kHeight = "MATCH (p:Plant {name: 'hazel'}) RETURN p.height";

class VersioningTest : public BranchingTest {
 protected:
  static std::uint64_t Grow(Database& database, const Value& height, const Versions& expected = {}) {
    return database
        .Execute("MATCH (p:Plant {name: 'hazel'}) SET p.height = $h", {{"h", height}}, {.expected = expected})
        .Commit();
  }

  /// A time that lies strictly between the commits before and after.
  static std::string Now() {
    std::this_thread::sleep_for(1ms);
    const std::chrono::nanoseconds now = std::chrono::system_clock::now().time_since_epoch();
    std::this_thread::sleep_for(1ms);
    return value::Format(DateTime{now / 1s, static_cast<std::int32_t>((now % 1s).count())});
  }

  Rows HeightAt(const std::string& reference) { return RowsAt(main_->At(reference), kHeight); }
};

TEST_P(VersioningTest, EachFormOfReferenceFindsItsCommit) {
  const std::string second = std::to_string(Grow(*main_, 2));
  main_->CreateTag("v2");
  Database late = main_->CreateBranch("late");
  Grow(late, 3);
  const std::string before_forward = Now();
  EXPECT_EQ(main_->Merge("late").status, MergeStatus::kFastForward);
  const std::string after_forward = Now();
  Grow(*main_, 4);
  for (const bool is_archived : {false, true}) {
    if (is_archived) main_->Checkpoint();
    for (const std::string& reference :
         Rows{second, "v2", "main~2", "main~~", "main:" + before_forward, "main:" + after_forward + "~1"})
      EXPECT_EQ(HeightAt(reference), Rows{"[2]"}) << reference;
  }
  EXPECT_EQ(HeightAt("main:1999-01-01T00:00:00Z"), Rows{});
  EXPECT_EQ(RowsAt(main_->At("0"), "SHOW CONSTRAINTS"), Rows{});
  EXPECT_TRUE(
      FailsWith(ErrorCode::kReadOnly, "no branch", [&] { main_->At("v2").Execute("MATCH (n:None) DELETE n"); }));

  const std::vector<std::tuple<std::string, ErrorCode, std::string>> wrong = {
      {"reveiw", ErrorCode::kReferenceNotFound, "Did you mean `review`"},
      {"999", ErrorCode::kReferenceNotFound, "no commit 999"},
      {"3", ErrorCode::kReferenceNotFound, "change of a branch"},
      {"main~99", ErrorCode::kReferenceNotFound, "before the first"},
      {"main~x", ErrorCode::kArgument, "a number must follow"},
      {"main:Tuesday", ErrorCode::kArgument, "not a time"},
      {"late:1999-01-01", ErrorCode::kReferenceNotFound, "did not exist"}};
  for (const auto& each : wrong)
    EXPECT_TRUE(FailsWith(std::get<1>(each), std::get<2>(each), [&] { HeightAt(std::get<0>(each)); }));
  for (const char* name : {"", "12", "-x", "a~b", "a:b", "a@b", "a b"})
    EXPECT_TRUE(FailsWith(ErrorCode::kArgument, "name of a branch", [&] { main_->CreateBranch(name); })) << name;
  EXPECT_TRUE(FailsWith(ErrorCode::kReferenceExists, "already a tag", [&] { main_->CreateBranch("v2"); }));
}

TEST_P(VersioningTest, ABranchMadeAnewIsNotTheOneThatWasDeleted) {
  Transaction open = review_->Begin();
  open.Execute("CREATE ()");
  main_->ProtectBranch("review");
  EXPECT_TRUE(FailsWith(ErrorCode::kProtected, "protected", [&] { main_->DeleteBranch("review"); }));
  main_->ProtectBranch("review", false);
  main_->DeleteBranch("review");
  main_->CreateBranch("review");
  EXPECT_TRUE(FailsWith(ErrorCode::kReferenceNotFound, "has been deleted", [&] { open.Commit(); }));
  EXPECT_TRUE(FailsWith(ErrorCode::kArgument, "cannot be deleted", [&] { main_->DeleteBranch("main"); }));
}

TEST_P(VersioningTest, AWriteCommitsOnlyWhileTheVersionsAreAsExpected) {
  const Versions seen = main_->CurrentVersions();
  Transaction open = main_->Begin({.expected = {.labels = seen.labels}});
  open.Execute("CREATE (:Post)");
  const std::uint64_t other = main_->Execute("CREATE (:Gate)").Commit();
  EXPECT_TRUE(FailsWith(ErrorCode::kNotExpected, "expected at commit 2, but is at " + std::to_string(other),
                        [&] { Grow(*main_, 2, {seen.commit}); }));
  const std::uint64_t grown = Grow(*main_, 2, {.labels = {{"Plant", 2}, {"Unknown", 0}}, .types = seen.types});
  try {
    open.Commit();
    ADD_FAILURE() << "it committed";
  } catch (const ExpectationError& error) {
    EXPECT_EQ(std::pair(error.Expected().labels.at("Plant"), error.Actual().labels.at("Plant")),
              std::pair(std::uint64_t{2}, grown));
  }
  EXPECT_TRUE(FailsWith(ErrorCode::kNotExpected, "type `BESIDE`",
                        [&] { main_->Execute("CALL hedgerow.expect({types: {BESIDE: 1}}) CREATE ()"); }));
  EXPECT_TRUE(
      FailsWith(ErrorCode::kNotExpected, "", [&] { std::ignore = main_->Merge("review", {}, {.expected = {2}}); }));
}

TEST_P(VersioningTest, TheFeedGoesOnAcrossAFastForwardButNotAcrossAGap) {
  Diverge("CREATE (:Post)", "CREATE (:Gate)");
  const std::string cursor = main_->Changes().back().cursor;
  EXPECT_EQ(review_->Merge("main").status, MergeStatus::kMerged);
  EXPECT_EQ(main_->Merge("review").status, MergeStatus::kFastForward);
  const std::vector<FeedEntry> next = main_->Changes({.since = cursor});
  ASSERT_EQ(next.size(), 1U);
  EXPECT_EQ(next[0].change.after.ToString(), "(:Gate)");

  EXPECT_EQ(main_->History(main_->Changes({.filter = {.labels = {"Post"}}}).at(0).change.after.AsNodeId())
                .at(0)
                .commit.branch,
            "main");

  main_->CreateTag("seen");
  for (const int height : {2, 3}) Grow(*main_, height);
  main_->CleanUp({.keep = 1});
  EXPECT_TRUE(FailsWith(ErrorCode::kPruned, "Start again", [&] { std::ignore = main_->Changes({.since = "seen"}); }));
  EXPECT_TRUE(FailsWith(ErrorCode::kPruned, "pruned", [&] { HeightAt("main~1"); }));
  EXPECT_TRUE(FailsWith(ErrorCode::kArgument, "not a cursor", [&] { std::ignore = main_->Changes({.since = "1+x"}); }));
}

TEST_P(VersioningTest, ABackupIsIncrementalAndNeverOverwritesOtherWork) {
  const std::string copy = NewPath("copy");
  main_->Checkpoint();
  EXPECT_GT(main_->BackUp(copy).files_copied, 0U);
  Grow(*review_, 2);
  EXPECT_EQ(main_->BackUp(copy).files_copied, 0U);
  Grow(*main_, 3);
  EXPECT_EQ(RowsAt(Database::Open(copy).At("review"), kHeight), Rows{"[2]"});
  Database::Open(copy).Execute("CREATE ()");
  EXPECT_TRUE(FailsWith(ErrorCode::kArgument, "would overwrite", [&] { main_->BackUp(copy); }));

  const std::string older = NewPath("older");
  const std::string newer = NewPath("newer");
  main_->BackUp(older);
  Grow(*main_, 4);
  main_->BackUp(newer);
  Database restored = Database::Open(older);
  for (const int height : {5, 6}) Grow(restored, height);
  EXPECT_TRUE(FailsWith(ErrorCode::kArgument, "would overwrite", [&] { restored.BackUp(newer); }));
  Database stranger = Database::Open(":memory:");
  stranger.Execute("CREATE ()");
  EXPECT_TRUE(FailsWith(ErrorCode::kArgument, "another database", [&] { stranger.BackUp(copy); }));
}

INSTANTIATE_TEST_SUITE_P(, VersioningTest, BranchingTest::Homes(), BranchingTest::NameOf);

/// Those that look at the files.
class FilesTest : public VersioningTest {
 protected:
  std::string AllBytes() const {
    std::string bytes;
    for (const fs::directory_entry& entry : fs::directory_iterator(path_)) {
      std::ifstream file(entry.path());
      bytes.append(std::istreambuf_iterator<char>(file), {});
    }
    return bytes;
  }

  void Reopen() {
    main_.reset();
    review_.reset();
    main_ = Database::Open(path_);
  }
};

TEST_P(FilesTest, ErasingLeavesNoTraceOfAValueOrAMessage) {
  main_->Execute(
      "UNWIND range(1, 1000) AS i CREATE (:Plant {name: CASE i WHEN 7 THEN 'a secret name' ELSE toString(i) END})", {},
      {.commit = {"", "a secret message"}});
  main_->Optimize();
  Database reader = Database::Open(path_, {.read_only = true});
  Transaction reading = reader.Begin();
  main_->Execute("MATCH (p:Plant {name: 'a secret name'}) DELETE p");
  main_->CleanUp({.keep = 1});
  EXPECT_NE(AllBytes().find("a secret"), std::string::npos) << "its row is only hidden";
  EXPECT_TRUE(
      FailsWith(ErrorCode::kArgument, "none by age", [&] { main_->CleanUp({.older_than = 1h, .erase = true}); }));
  main_->CleanUp({.erase = true});
  EXPECT_EQ(AllBytes().find("a secret"), std::string::npos);
  EXPECT_EQ(reading.FindNodes("Plant", "name", "a secret name").size(), 1U);
  EXPECT_EQ(reader.Check().nodes, 1002U);
}

TEST_P(FilesTest, BranchesShareWhatTheyHaveInCommon) {
  main_->Execute("UNWIND range(1, 20000) AS i CREATE (:Seed {weight: rand()})");
  for (int i = 0; i < 10; ++i)
    main_->CreateBranch("b" + std::to_string(i)).Execute("MATCH (s:Seed) WITH s LIMIT 5 SET s.weight = 0.5");
  constexpr std::size_t kColumnBytes = std::size_t{20000} * 8;
  main_->CleanUp({.keep = 1});
  EXPECT_LT(AllBytes().size(), 2 * kColumnBytes);
  EXPECT_TRUE(main_->Optimize().was_rewritten);
  EXPECT_FALSE(main_->Optimize().was_rewritten);
  main_->CleanUp({.keep = 1});
  EXPECT_LT(AllBytes().size(), 2 * kColumnBytes);
  EXPECT_EQ(main_->Diff("main", "b7").size(), 5U);
}

TEST_P(FilesTest, OptimizeIndexesTheKeysOfImportsOnce) {
  std::ofstream(scratch_.PathOf("trees.csv")) << "id,age\n1,300\n";
  main_->Import({.nodes = {NodeFiles{{"Tree"}, {scratch_.PathOf("trees.csv")}}}});
  Reopen();
  EXPECT_EQ(main_->Optimize().indexes_created, Rows{"import_Tree_id"});
  EXPECT_EQ(main_->Optimize().indexes_created, Rows{});
}

TEST_P(FilesTest, TheAutomaticCleanUpGoesByTheStoredRetention) {
  for (int height = 2; height < 20; ++height) Grow(*main_, height);
  main_->Checkpoint();
  Reopen();
  EXPECT_EQ(main_->Log().size(), 20U);
  main_->SetRetention(0ms);
  Reopen();
  EXPECT_EQ(main_->Retention(), 0ms);
  EXPECT_EQ(main_->Log().size(), 12U) << "the last ten, and the two of review";
}

TEST_P(FilesTest, ABackupIsMendedAndKeepsItsHistoryWhenItIsOpened) {
  for (int height = 2; height < 20; ++height) Grow(*main_, height);
  main_->SetRetention(0ms);
  main_->Checkpoint();
  const std::string copy = NewPath("copy");
  const std::uint64_t files = main_->BackUp(copy).files_copied;
  for (const fs::directory_entry& entry : fs::directory_iterator(copy)) {
    if (entry.path().filename().string().starts_with("segment-")) std::fstream(entry.path()).seekp(70).put('!');
  }
  EXPECT_EQ(main_->BackUp(copy).files_copied, files - 1) << "all but the edge index";
  Database::Open(copy).Check();
  EXPECT_EQ(Database::Open(copy).Log().size(), 20U);
}

TEST_P(FilesTest, ADamagedEdgeIndexChangesNoAnswer) {
  main_->Execute("MATCH ()-[r:BESIDE]->() DELETE r");
  main_->Checkpoint();
  for (const fs::directory_entry& entry : fs::directory_iterator(path_)) {
    if (entry.path().filename().string().starts_with("edges-")) fs::resize_file(entry.path(), 60);
  }
  EXPECT_EQ(main_->Changes({.filter = {.types = {"BESIDE"}}}).size(), 2U);
  EXPECT_TRUE(FailsWith(ErrorCode::kCorruption, "edges-", [&] { main_->Check(); }));
}

INSTANTIATE_TEST_SUITE_P(, FilesTest, testing::Values("Directory"), BranchingTest::NameOf);

TEST(MemoryTest, OldHistoryIsLetGo) {
  Database database = Database::Open(":memory:", {.threads = 1});
  const std::string text(std::size_t{1} << 20, 'x');
  database.Execute("CREATE ()");
  const auto is_first_pruned = [&] {
    return FailsWith(ErrorCode::kPruned, "", [&] { std::ignore = database.At("1"); });
  };
  for (int i = 0; i < 400 && !is_first_pruned(); ++i)
    database.Execute("MATCH (n) SET n.text = $text", {{"text", text}});
  EXPECT_TRUE(is_first_pruned());
}

}  // namespace
}  // namespace hedgerow::test
