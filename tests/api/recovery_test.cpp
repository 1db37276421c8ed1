// Each operation of several steps is cut off at each step, and so is the recovery from that.
#include <gtest/gtest.h>

#include <fstream>

#include "api/instance.h"
#include "history/backup.h"
#include "support/faulty_directory.h"
#include "support/rows.h"
#include "support/scratch_directory.h"
#include "transfer/import.h"
#include "txn/versioning.h"

namespace hedgerow {
namespace {

using api::Instance;
using test::Fault;
using test::FaultyDirectory;
using Disk = std::shared_ptr<FaultyDirectory>;
using Kind = txn::Versioning::Kind;
using Lines = std::vector<std::string>;
using Work = std::function<void(Instance&)>;

const OpenOptions kWriter{.threads = 1};
const OpenOptions kReader{.read_only = true, .threads = 1};
const Interrupt kNever;

Result Query(Instance& database, std::string_view text, std::string_view reference = "main") {
  return database.AutoCommit({text, Map(), RunOptions(), nullptr, nullptr, reference});
}

txn::Versioning User(Instance& database) {
  return {database.Engine(), "main", {"ann", "Plant a hedge"}, database.Pool(), kNever};
}

/// What each branch holds.
Lines StateOf(Instance& database) {
  Lines state;
  for (const ReferenceInfo& branch : User(database).List(Kind::kBranch)) {
    state.push_back(branch.name);
    for (const char* query :
         {"MATCH (n) RETURN n", "MATCH (a)-[r]->(b) RETURN a.id, r, b.id", "SHOW INDEXES YIELD name"})
      std::ranges::copy(test::SortedRowsOf(Query(database, query, branch.name)), std::back_inserter(state));
  }
  return state;
}

std::map<std::string, std::string> FilesOf(FaultyDirectory& disk) {
  std::map<std::string, std::string> files;
  for (const std::string& name : disk.List("")) files[name] = disk.Open(name, io::OpenMode::kRead)->ReadAll();
  return files;
}

/// Returns whether the fault struck.
bool CutOff(const Disk& disk, std::size_t successes, const std::function<void()>& work) {
  disk->FailAfter(successes, Fault::kForGood);
  try {
    work();
  } catch (const Error& error) {
    EXPECT_EQ(error.Code(), ErrorCode::kIo) << error.what();
  }
  return disk->Repair();
}

class RecoveryTest : public testing::Test {
 protected:
  RecoveryTest() {
    Instance database(start_, kWriter);
    Query(database, "UNWIND range(1, 4) AS id CREATE (:Plant {id: id})-[:BESIDE]->(:Post {id: id})");
    database.Engine().Checkpoint();
    User(database).Create(Kind::kBranch, "review", "");
    Query(database, "MATCH (p:Plant {id: 1}) DETACH DELETE p");
    Query(database, "CREATE INDEX plants FOR (p:Plant) ON (p.id)", "review");
    Query(database, "MATCH (p:Plant {id: 2}) SET p.name = 'hazel' CREATE (p)-[:SHADES]->(:Plant {id: 5})", "review");
  }

  /// Returns what recovery said that it did, in any of the trials.
  std::set<std::string> CrashAtEachStep(const Work& work) {
    std::optional<Instance> sound(std::in_place, start_->Copy(), kWriter);
    before_ = StateOf(*sound);
    work(*sound);
    after_ = StateOf(*sound);
    bool has_struck = true;
    for (std::size_t step = 0; has_struck && !HasFailure(); ++step) {
      SCOPED_TRACE(testing::Message() << "step " << step);
      const Disk disk = start_->Copy();
      std::optional<Instance> database(std::in_place, disk, kWriter);
      bool has_returned = false;
      has_struck = CutOff(disk, step, [&] {
        work(*database);
        has_returned = true;
      });
      // It is copied before the database closes, as if its process had died.
      const Disk crashed = random_.OneIn(2) ? disk->AfterPowerCut(random_) : disk->Copy();
      ExpectReadingChangesNothing(crashed);
      if (!crashed->List("intent-").empty()) CrashRecovery(crashed, has_returned);
      ExpectRecovered(crashed, has_returned);
    }
    return said_;
  }

  void ExpectReadingChangesNothing(const Disk& disk) {
    const auto files = FilesOf(*disk);
    Instance reader(disk, kReader);
    const Lines state = StateOf(reader);
    EXPECT_TRUE(state == before_ || state == after_);
    EXPECT_EQ(FilesOf(*disk), files);
  }

  void CrashRecovery(const Disk& crashed, bool has_returned) {
    // The quick run takes a sample of the pairs of steps.
    const std::size_t stride = test::IsLongRun() ? 1 : 5;
    bool has_struck = true;
    for (std::size_t step = random_.Below(stride); has_struck && !HasFailure(); step += stride) {
      SCOPED_TRACE(testing::Message() << "step " << step << " of recovery");
      const Disk disk = crashed->Copy();
      has_struck = CutOff(disk, step, [&] { const Instance database(disk, kWriter); });
      ExpectRecovered(disk->AfterPowerCut(random_), has_returned);
    }
  }

  void ExpectRecovered(const Disk& disk, bool has_returned) {
    Instance database(disk, kWriter);
    const Lines state = StateOf(database);
    EXPECT_TRUE(state == after_ || (state == before_ && !has_returned));
    EXPECT_TRUE(disk->List("intent-").empty());
    int commits = 0;
    User(database).Log({"hedgerow:recovery"}, [&](const CommitInfo& commit) {
      EXPECT_EQ(state, commit.message.starts_with("Rolled forward") ? after_ : before_);
      said_.insert(commit.message);
      return ++commits > 0;
    });
    EXPECT_LE(commits, 1);
    // New ids and names must not collide with any that were rolled forward.
    Query(database, "CREATE (:Plant {id: 99})-[:NEW]->(:New)");
    std::ignore = User(database).Check();
  }

  static std::set<std::string> BothWays(const std::string& what) {
    return {"Rolled back an interrupted " + what, "Rolled forward an interrupted " + what};
  }

  test::Random random_{1};
  Disk start_ = std::make_shared<FaultyDirectory>();
  Lines before_;
  Lines after_;
  std::set<std::string> said_;
};

TEST_F(RecoveryTest, Import) {
  const test::ScratchDirectory scratch;
  std::ofstream(scratch.PathOf("nodes.csv")) << "id,height\n7,2\n8,3\n";
  std::ofstream(scratch.PathOf("links.csv")) << "source,target\n7,8\n";
  const ImportOptions options{.nodes = {NodeFiles{{"Tree"}, {scratch.PathOf("nodes.csv")}}},
                              .relationships = {RelationshipFiles{"NEAR", {scratch.PathOf("links.csv")}}}};
  const Work work = [&](Instance& database) {
    transfer::Import(database.Engine(), database.Pool(), options, {"main", {"ann"}}, {});
  };
  EXPECT_EQ(CrashAtEachStep(work), BothWays("import on main by ann"));
}

TEST_F(RecoveryTest, IndexBuild) {
  EXPECT_EQ(CrashAtEachStep([](Instance& database) { Query(database, "CREATE INDEX FOR (p:Post) ON (p.id)"); }),
            BothWays("index build on main"));
}

TEST_F(RecoveryTest, Merge) {
  EXPECT_EQ(CrashAtEachStep([](Instance& database) { User(database).Merge("review", {}, {}); }),
            BothWays("merge on main by ann: Plant a hedge"));
}

TEST_F(RecoveryTest, Optimize) {
  EXPECT_EQ(CrashAtEachStep([](Instance& database) { User(database).Optimize(); }),
            BothWays("optimize on main by ann: Plant a hedge"));
}

TEST_F(RecoveryTest, CleanUpAndBranchesNeedNoIntent) {
  EXPECT_TRUE(CrashAtEachStep([](Instance& database) { User(database).CleanUp({.keep = 1}); }).empty());
  EXPECT_TRUE(
      CrashAtEachStep([](Instance& database) { User(database).Create(Kind::kBranch, "old", "main~1"); }).empty());
}

TEST_F(RecoveryTest, BackupStaysTheOldCopyUntilItIsTheNew) {
  Instance database(start_, kWriter);
  const auto back_up = [&](const Disk& to) { history::BackUp([&] { return database.Engine().View(); }, to, {}); };
  const Disk first = std::make_shared<FaultyDirectory>();
  back_up(first);
  before_ = StateOf(database);
  User(database).Merge("review", {}, {});
  User(database).CleanUp({.erase = true});
  Query(database, "CREATE (:Plant {id: 6})");
  after_ = StateOf(database);
  bool has_struck = true;
  for (std::size_t step = 0; has_struck && !HasFailure(); ++step) {
    SCOPED_TRACE(testing::Message() << "step " << step);
    const Disk disk = first->Copy();
    has_struck = CutOff(disk, step, [&] { back_up(disk); });
    const Disk crashed = disk->AfterPowerCut(random_);
    ExpectReadingChangesNothing(crashed);
    ExpectRecovered(crashed->Copy(), !has_struck);
    back_up(crashed);
    ExpectRecovered(crashed, true);
  }
}

}  // namespace
}  // namespace hedgerow
