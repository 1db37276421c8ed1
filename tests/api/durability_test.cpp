// The life of one database, through statements and real imports, on a disk that fails or damages its files.
#include <gtest/gtest.h>

#include <fstream>

#include "api/instance.h"
#include "graph/verify.h"
#include "support/faulty_directory.h"
#include "support/recovery.h"
#include "support/rows.h"
#include "support/scratch_directory.h"
#include "transfer/import.h"

namespace hedgerow {
namespace {

using api::Instance;
using test::Fault;
using test::FaultyDirectory;

/// All that a user can read of a database.
using State = std::vector<std::string>;

State StateOf(Instance& database) {
  State state;
  for (const char* query :
       {"MATCH (n) RETURN n", "MATCH (a)-[r]->(b) RETURN a.id, r, b.id",
        "MATCH (b:Plant)<-[r]-() RETURN b.id, count(r)", "MATCH (n:Plant) WHERE n.id > 0 RETURN n.id",
        "MATCH (n:Plant {name: 'hazel'}) RETURN n.id", "SHOW INDEXES"}) {
    for (std::string& row : test::SortedRowsOf(database.AutoCommit({query, Map(), RunOptions()}))) {
      state.push_back(std::move(row));
    }
  }
  return state;
}

class DurabilityTest : public testing::Test {
 protected:
  /// Makes at most one commit.
  using Step = std::function<void(std::optional<Instance>&)>;

  DurabilityTest() {
    steps_ = {
        Statement("CREATE (:Plant {id: 1, name: 'hazel', tall: true})-[:BESIDE {gap: 0.5}]->(:Plant {id: 2})"),
        Statement("CREATE CONSTRAINT FOR (p:Plant) REQUIRE p.id IS UNIQUE"),
        [](std::optional<Instance>& database) { database->Engine().Checkpoint(); },
        Statement(
            "MATCH (p:Plant {id: 2}) SET p:Thorny, p.name = 7, p.shape = [1.5, 2.5], p.sown = date('2020-03-01')"),
        Import("id,name\n3,holly\n4,hazel\n5,holly\n", "source,target,gap\n3,4,1.5\n4,1,2.5\n5,5,0.5\n", false),
        Statement("CREATE INDEX FOR (p:Plant) ON (p.name)"),
        Statement("MATCH (p:Plant {id: 5}) DETACH DELETE p"),
        Import("id,name\n1,elder\n6,hazel\n", "source,target,gap\n6,2,3.5\n", true),
        Statement("MATCH (a:Plant {id: 3}), (b:Plant {id: 6}) CREATE (a)-[:SHADES]->(b) SET a.name = 'hazel'"),
        [](std::optional<Instance>& database) { database.reset(); },
    };
  }

  static Step Statement(std::string text) {
    return [text = std::move(text)](std::optional<Instance>& database) {
      std::ignore = database->AutoCommit({text, Map(), RunOptions()});
    };
  }

  Step Import(const std::string& nodes, const std::string& relationships, bool upserts) {
    const ImportOptions options{.nodes = {NodeFiles{{"Plant"}, {Save(nodes)}}},
                                .relationships = {RelationshipFiles{"BESIDE", {Save(relationships)}}},
                                .upsert = upserts};
    return [options](std::optional<Instance>& database) {
      transfer::Import(database->Engine(), database->Pool(), options, {}, {});
    };
  }

  std::string Save(const std::string& text) {
    std::string path = scratch_.PathOf(std::to_string(++files_) + ".csv");
    std::ofstream(path) << text;
    return path;
  }

  /// Runs every step on a sound disk, and notes the state at each commit.
  std::shared_ptr<FaultyDirectory> LiveWithoutFaults() {
    auto disk = std::make_shared<FaultyDirectory>();
    std::optional<Instance> database(std::in_place, disk, kWriter);
    for (const Step& step : steps_) {
      if (database->Engine().Head().commit == states_.size()) states_.push_back(StateOf(*database));
      step(database);
    }
    return disk;
  }

  /// Checks that the database is as some commit from `least` on left it, and returns which.
  std::uint64_t ExpectWholeCommit(Instance& database, std::uint64_t least) {
    const history::Version head = database.Engine().Head();
    const std::uint64_t commits = test::CountWork(database.Engine(), head);
    EXPECT_GE(commits, least);
    EXPECT_EQ(StateOf(database), states_.at(commits));
    graph::Verify(*head.snapshot, {});
    return commits;
  }

  /// Lives until the fault stops a step, cuts the power, and recovers. Returns false if the fault never struck.
  bool SurvivesFault(Fault fault, std::size_t successes) {
    const auto disk = std::make_shared<FaultyDirectory>();
    std::optional<Instance> database(std::in_place, disk, kWriter);
    Instance follower(disk, kReader);
    disk->FailAfter(successes, fault);
    std::uint64_t shown = 0;
    std::size_t next = 0;
    try {
      for (; next < steps_.size(); ++next) {
        steps_[next](database);
        if (database) shown = database->Engine().Head().commit;
      }
    } catch (const Error& error) {
      EXPECT_EQ(error.Code(), ErrorCode::kIo) << error.what();
    }
    const std::uint64_t acknowledged = shown;
    if (!disk->Repair()) return false;

    if (database) ExpectWholeCommit(*database, acknowledged);
    shown = ExpectWholeCommit(follower, acknowledged);
    if (fault != Fault::kForGood) shown = std::max(shown, Instance(disk, kReader).Engine().Head().commit);
    for (int cut = 0; cut < (test::IsLongRun() ? 4 : 1); ++cut) {
      Recover(disk->AfterPowerCut(random_), shown, next, acknowledged);
    }
    // Without a power cut, the follower lives to see the next writer.
    database.reset();
    Recover(disk, shown, next, acknowledged);
    ExpectWholeCommit(follower, states_.size() - 1);
    return true;
  }

  /// Reopens, and lives on from step `next`, which had failed after commit `acknowledged`.
  void Recover(const std::shared_ptr<FaultyDirectory>& disk, std::uint64_t shown, std::size_t next,
               std::uint64_t acknowledged) {
    std::optional<Instance> database(std::in_place, disk, kWriter);
    if (ExpectWholeCommit(*database, shown) > acknowledged) ++next;
    for (; next < steps_.size(); ++next) steps_[next](database);
    Instance reopened(disk->AfterPowerCut(random_), kReader);
    ExpectWholeCommit(reopened, states_.size() - 1);
  }

  void FailEveryStep(Fault fault) {
    LiveWithoutFaults();
    std::size_t successes = 0;
    for (bool has_struck = true; has_struck && !HasFailure(); ++successes) {
      SCOPED_TRACE(testing::Message() << "after " << successes << " operations");
      has_struck = SurvivesFault(fault, successes);
    }
    EXPECT_GT(successes, 100U);
  }

  /// Returns whether the damage was reported.
  bool ExpectRightAnswerOrErrorNaming(const std::string& name, const std::shared_ptr<FaultyDirectory>& disk,
                                      const OpenOptions& options) {
    try {
      Instance database(disk, options);
      EXPECT_EQ(StateOf(database), states_.back());
      return false;
    } catch (const Error& error) {
      EXPECT_NE(std::string_view(error.what()).find(name), std::string_view::npos) << error.what();
      return true;
    }
  }

  static inline const OpenOptions kWriter{.threads = 1};
  static inline const OpenOptions kReader{.read_only = true, .threads = 1};

  test::ScratchDirectory scratch_;
  int files_ = 0;
  test::Random random_{1};
  std::vector<Step> steps_;
  std::vector<State> states_;  // By commit.
};

TEST_F(DurabilityTest, PowerCutAtAnyStepLosesNoCommitAndShowsNoneByHalf) { FailEveryStep(Fault::kForGood); }
TEST_F(DurabilityTest, FullDiskAtAnyStepLosesNoCommitAndShowsNoneByHalf) { FailEveryStep(Fault::kFullDisk); }
TEST_F(DurabilityTest, FailedWriteOrSyncAtAnyStepLosesNoCommitAndShowsNoneByHalf) { FailEveryStep(Fault::kOnce); }

TEST_F(DurabilityTest, FlippedByteInAnyFileGivesTheRightAnswerOrNamesTheFile) {
  // Long enough for a segment to have several blocks.
  steps_.insert(steps_.begin() + 1, Statement("CREATE ({notes: '" + std::string(40'000, 'x') + "'})"));
  const std::shared_ptr<FaultyDirectory> closed = LiveWithoutFaults();
  std::set<std::string> reported;
  for (const std::string& name : closed->List("")) {
    const std::string bytes = closed->Open(name, io::OpenMode::kRead)->ReadAll();
    for (std::size_t offset = 0; offset < bytes.size() && !HasFailure(); ++offset) {
      const bool is_at_an_end = std::min(offset, bytes.size() - offset) < 20;
      if (!is_at_an_end && !random_.OneIn(bytes.size() / static_cast<std::size_t>(test::Rounds(25)) + 1)) continue;
      SCOPED_TRACE(testing::Message() << name << " at offset " << offset);
      const std::shared_ptr<FaultyDirectory> disk = closed->Copy();
      const std::byte flipped = AsBytes(bytes)[offset] ^ static_cast<std::byte>(1 + random_.Below(255));
      disk->Open(name, io::OpenMode::kWrite)->Write(offset, {&flipped, 1});
      if (ExpectRightAnswerOrErrorNaming(name, disk, random_.OneIn(2) ? kReader : kWriter)) {
        reported.insert(name.substr(0, name.find('-')));
      }
    }
  }
  EXPECT_EQ(reported, (std::set<std::string>{"FORMAT", "log", "manifest", "segment"}));
}

}  // namespace
}  // namespace hedgerow
