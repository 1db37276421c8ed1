// Isolation, conflicts, and writers that run at once or are killed.
#include <gtest/gtest.h>
#include <sys/wait.h>
#include <unistd.h>

#include <atomic>
#include <csignal>
#include <functional>

#include "graph/verify.h"
#include "support/fails_with.h"
#include "support/random.h"
#include "support/recovery.h"
#include "support/scratch_directory.h"
#include "txn/bulk_load.h"

namespace hedgerow::txn {
namespace {

using history::OpenMode;
using test::FailsWith;

constexpr EntityKind kNode = EntityKind::kNode;
constexpr EntityKind kRelationship = EntityKind::kRelationship;
constexpr Token kLabel = 0;
constexpr Token kType = 1;
constexpr Token kUnique = 2;
constexpr Token kKey = 3;
constexpr Token kOtherKey = 4;
constexpr Token kLoaded = 5;
constexpr Token kIndexed = 6;

EntityId Join(Transaction& transaction, EntityId source, EntityId target, bool is_merged = false) {
  return transaction.Create(kRelationship, {{kType}, {}, source, target}, is_merged);
}

/// Nodes 0 to 3 with kKey = 0, relationship 0 from node 0 to node 1, and a constraint on kLabel and kUnique.
void Populate(Engine& engine) {
  Transaction transaction(engine);
  for (const char* name : {"Label", "TYPE", "unique", "key", "other", "Loaded", "Indexed"})
    transaction.Graph().Tokens().Intern(name);
  for (int i = 0; i < 4; ++i) transaction.Create(kNode, {{}, {{kKey, 0}}});
  Join(transaction, 0, 1);
  transaction.CreateIndex({"constraint", kNode, kLabel, {kUnique}, true}, {});
  transaction.Commit({});
}

using Write = std::function<void(Transaction&)>;

Write Set(EntityId node, Token key, const Value& value) {
  return [=](Transaction& transaction) { transaction.SetProperty(kNode, node, key, value); };
}
Write Label(EntityId node) {
  return [=](Transaction& transaction) { transaction.SetLabel(node, kLabel, true); };
}
Write Delete(EntityKind kind, EntityId id) {
  return [=](Transaction& transaction) { transaction.Delete(kind, id); };
}
Write Relate(EntityId source, EntityId target, bool is_merged = false) {
  return [=](Transaction& transaction) { Join(transaction, source, target, is_merged); };
}
Write Create(Token key, const Value& value, bool is_merged = false) {
  return [=](Transaction& transaction) { transaction.Create(kNode, {{kLabel}, {{key, value}}}, is_merged); };
}
void AddIndex(Transaction& transaction) { transaction.CreateIndex({"index", kNode, kLabel, {kKey}}, {}); }

struct Race {
  const char* what;
  Write winner;
  Write second;
  bool conflicts;
};

TEST(ConflictTest, SecondCommitFailsExactlyWhenTheFirstStandsInItsWay) {
  const std::vector<Race> races = {
      {"one property", Set(0, kKey, 1), Set(0, kKey, 2), true},
      {"a write that changes nothing", Set(0, kKey, 0), Set(0, kKey, 0), true},
      {"two properties", Set(0, kKey, 1), Set(0, kOtherKey, 1), false},
      {"two nodes", Set(0, kKey, 1), Set(1, kKey, 1), false},
      {"delete, then update", Delete(kNode, 2), Set(2, kKey, 1), true},
      {"update, then delete", Set(2, kKey, 1), Delete(kNode, 2), true},
      {"delete, then label", Delete(kNode, 2), Label(2), true},
      {"delete twice", Delete(kRelationship, 0), Delete(kRelationship, 0), true},
      {"delete, then relate", Delete(kNode, 2), Relate(0, 2), true},
      {"relate, then delete", Relate(2, 0), Delete(kNode, 2), true},
      {"one hub", Relate(0, 2), Relate(0, 2), false},
      {"a constraint", Create(kUnique, 1), Create(kUnique, 1.0), true},
      {"a constraint that holds", Create(kUnique, 1), Create(kUnique, 2), false},
      {"one merged node", Create(kKey, 7), Create(kKey, 7.0, true), true},
      {"two merged nodes", Create(kKey, 7, true), Create(kKey, 8, true), false},
      {"a merged node and a new label", Label(0), Create(kKey, 0, true), true},
      {"one merged relationship", Relate(2, 3), Relate(3, 2, true), true},
      {"two merged relationships", Relate(2, 3, true), Relate(2, 1, true), false},
      {"a write, then an index", Create(kKey, 1), AddIndex, true},
      {"an index, then a write", AddIndex, Create(kKey, 1), false},
  };
  for (const bool checkpoints : {false, true}) {
    for (const Race& race : races) {
      SCOPED_TRACE(race.what);
      Engine engine(io::MakeMemoryDirectory(), OpenMode::kWriteOrCreate);
      Populate(engine);
      Transaction winner(engine);
      Transaction second(engine);
      race.winner(winner);
      race.second(second);
      EXPECT_EQ(winner.Commit({}), 2U);
      if (checkpoints) engine.Checkpoint();
      EXPECT_EQ(FailsWith(ErrorCode::kConflict, "run again", [&] { second.Commit({}); }), race.conflicts);
      EXPECT_EQ(engine.Head().commit, race.conflicts ? 2U : 3U);
      graph::Verify(*engine.Head().snapshot, {});
    }
  }
}

class EngineTest : public testing::Test {
 protected:
  EngineTest() { Populate(engine_); }

  std::shared_ptr<io::Directory> directory_ = io::MakeMemoryDirectory();
  Engine engine_{directory_, OpenMode::kWriteOrCreate};
};

TEST_F(EngineTest, NodeWithRelationshipsCannotBeDeleted) {
  Transaction transaction(engine_);
  transaction.Delete(kNode, 1);
  EXPECT_TRUE(FailsWith(ErrorCode::kConstraintViolation, "still has relationships", [&] { transaction.Commit({}); }));
  EXPECT_EQ(engine_.Head().commit, 1U);
}

TEST_F(EngineTest, ReaderCannotWrite) {
  Engine reader(directory_, OpenMode::kRead);
  Transaction transaction(reader);
  EXPECT_TRUE(FailsWith(ErrorCode::kReadOnly, "read-only", [&] { Set(0, kKey, 1)(transaction); }));
}

TEST_F(EngineTest, IdOfADeletedNodeIsNotReusedAfterReopening) {
  const std::shared_ptr<io::Directory> directory = io::MakeMemoryDirectory();
  for (EntityId expected = 0; expected < 4; ++expected) {
    Engine engine(directory, OpenMode::kWriteOrCreate);
    Transaction transaction(engine);
    EXPECT_EQ(transaction.Create(kNode, {}), expected);
    transaction.Delete(kNode, expected);
    transaction.Commit({});
    if (expected % 2 == 1) engine.Checkpoint();
  }
}

TEST_F(EngineTest, RefusedBulkLoadLeavesNoFiles) {
  engine_.Checkpoint();
  const std::vector<std::string> files = directory_->List("");
  EXPECT_TRUE(FailsWith(ErrorCode::kConstraintViolation, "label `Label` and property `unique` = 7", [&] {
    BulkLoad load(engine_);
    storage::RowPieceBuilder rows;
    for (const Slot slot : {0, 1}) rows.ColumnOf(kUnique).AddInteger(rows.AddNode(slot, {&kLabel, 1}), 7);
    load.AddRows(kNode, load.ReserveGroups(kNode, 1), rows);
    load.Commit({}, {});
  }));
  EXPECT_EQ(directory_->List(""), files);
}

TEST_F(EngineTest, WriteThatBeganBeforeABulkLoadConflictsWithIt) {
  Transaction earlier(engine_);
  Set(2, kKey, 1)(earlier);
  {
    BulkLoad load(engine_);
    storage::RowPieceBuilder rows;
    rows.AddNode(2, {});
    load.AddRows(kNode, 0, rows);
    load.Commit({}, {});
  }
  EXPECT_TRUE(FailsWith(ErrorCode::kConflict, "", [&] { earlier.Commit({}); }));
}

TEST_F(EngineTest, OldTransactionFreesALongChainOfCommits) {
  const Transaction old(engine_);
  for (int i = 0; i < 100'000; ++i) {
    Transaction transaction(engine_);
    Set(0, kKey, i)(transaction);
    transaction.Commit({});
  }
  EXPECT_EQ(old.Graph().Get(kNode, 0).Get(kKey), Value(0));
}

/// Each writer counts its commits on a node, and in the same commit joins a new node to that one. Two writers share
/// each counter, so some commits conflict and others are rebased.
constexpr EntityId kCounters = 2;
constexpr EntityId kWriters = 2 * kCounters;
const EngineOptions kFrequentCheckpoints{.checkpoint_bytes = 600, .closing_checkpoint_bytes = UINT64_MAX};

history::LogSeq Count(Engine& engine, EntityId counter) {
  while (true) {
    Transaction transaction(engine);
    const std::int64_t count = transaction.Graph().Get(kNode, counter).Get(kKey).AsInteger() + 1;
    transaction.SetProperty(kNode, counter, kKey, count);
    Join(transaction, transaction.Create(kNode, {{kLabel}, {{kUnique, List{counter, count}}}}), counter);
    try {
      return transaction.Commit({});
    } catch (const Error& error) {
      if (error.Code() != ErrorCode::kConflict) throw;
    }
  }
}

constexpr Slot kNodesPerLoad = 10;

/// Loads nodes in bulk. Then creates or drops an index on them, and counts that with a node.
history::LogSeq LoadAndIndex(Engine& engine) {
  {
    BulkLoad load(engine);
    storage::RowPieceBuilder rows;
    for (Slot slot = 0; slot < kNodesPerLoad; ++slot)
      rows.ColumnOf(kKey).AddInteger(rows.AddNode(slot, {&kLoaded, 1}), slot);
    load.AddRows(kNode, load.ReserveGroups(kNode, 1), rows);
    load.Commit({}, {});
  }
  const Engine::WriteLock lock(engine);
  Transaction transaction(engine, &lock);
  transaction.Create(kNode, {{kIndexed}});
  if (transaction.Graph().FindIndex("loaded") != nullptr) {
    transaction.DropIndex("loaded");
  } else {
    transaction.CreateIndex({"loaded", kNode, kLoaded, {kKey}}, {});
  }
  return transaction.Commit({});
}

void ExpectWholeCommits(Engine& engine, const history::Version& version) {
  const graph::Snapshot& graph = *version.snapshot;
  std::int64_t total = 0;
  for (EntityId counter = 0; counter < kCounters; ++counter) total += graph.Get(kNode, counter).Get(kKey).AsInteger();
  const std::int64_t loaded = graph.Counts().Count(kNode, kLoaded);
  const std::int64_t indexed = graph.Counts().Count(kNode, kIndexed);
  EXPECT_EQ(loaded % kNodesPerLoad, 0);
  EXPECT_EQ(graph.FindIndex("loaded") != nullptr, indexed % 2 == 1);
  EXPECT_EQ(1 + total + loaded / kNodesPerLoad + indexed, static_cast<std::int64_t>(test::CountWork(engine, version)));
  EXPECT_EQ(graph.Counts().Count(kNode, kLabel), total);
  EXPECT_EQ(graph.Counts().Count(kRelationship), total + 1);
  graph::Verify(graph, {});
}

TEST(ConcurrencyTest, WritersAndBackgroundCheckpointsLoseNothingAndReadersSeeWholeCommits) {
  const test::ScratchDirectory scratch;
  const std::shared_ptr<io::Directory> directory = io::OpenLocalDirectory(scratch.Path(), false);
  const int commits_each = test::IsLongRun() ? 250 : 60;
  Engine engine(directory, OpenMode::kWriteOrCreate, kFrequentCheckpoints);
  Populate(engine);
  Engine follower(directory, OpenMode::kRead);
  std::atomic<EntityId> finished = 0;
  std::vector<std::jthread> writers;
  for (EntityId writer = 0; writer < kWriters; ++writer) {
    writers.emplace_back([&, writer] {
      for (int i = 0; i < commits_each; ++i) Count(engine, writer % kCounters);
      ++finished;
    });
  }
  while (finished < kWriters) {
    const history::Version head = engine.Head();
    ExpectWholeCommits(engine, head);
    Engine latecomer(directory, OpenMode::kRead);
    for (Engine* reader : {&follower, &latecomer}) {
      const history::Version read = reader->Head();
      EXPECT_GE(read.commit, head.commit);
      ExpectWholeCommits(*reader, read);
    }
  }
  EXPECT_EQ(engine.Head().commit, 1 + kWriters * commits_each);
  ExpectWholeCommits(engine, engine.Head());
  EXPECT_GT(engine.View().Now().stored->spans.size(), 1U);
}

/// Writes the number of each commit to `pipe` once it is acknowledged.
[[noreturn]] void CountUntilKilled(const std::string& path, int pipe) {
  Engine engine(io::OpenLocalDirectory(path, false), OpenMode::kWrite, kFrequentCheckpoints);
  for (EntityId writer = 0; writer <= kWriters; ++writer) {
    std::thread([&engine, writer, pipe] {
      while (true) {
        const history::LogSeq commit = writer < kWriters ? Count(engine, writer % kCounters) : LoadAndIndex(engine);
        if (write(pipe, &commit, sizeof commit) != sizeof commit) _exit(1);
      }
    }).detach();
  }
  while (true) pause();
}

/// Returns the last commit that the killed process had acknowledged. `follower` must have seen each by then.
history::LogSeq RunAndKill(const std::string& path, Engine& follower, test::Random& random) {
  std::array<int, 2> ends{};
  if (pipe(ends.data()) != 0) throw std::runtime_error("cannot make a pipe");
  const pid_t child = fork();
  if (child < 0) throw std::runtime_error("cannot fork");
  if (child == 0) {
    close(ends[0]);
    [&]() noexcept { CountUntilKilled(path, ends[1]); }();
  }
  close(ends[1]);
  history::LogSeq last = 0;
  const auto read_commits = [&](std::size_t count) {
    for (history::LogSeq commit = 0; count > 0 && read(ends[0], &commit, sizeof commit) > 0; --count) {
      last = std::max(last, commit);
      EXPECT_GE(follower.Head().commit, last);
    }
  };
  read_commits(random.OneIn(5) ? 0 : random.Below(40));
  usleep(random.Below(3000));
  kill(child, SIGKILL);
  read_commits(SIZE_MAX);
  close(ends[0]);
  int status = 0;
  waitpid(child, &status, 0);
  EXPECT_TRUE(WIFSIGNALED(status) && WTERMSIG(status) == SIGKILL) << "the writer ended by itself";
  return last;
}

TEST(CrashTest, KilledProcessReopensWithEveryAcknowledgedCommitAndNoneByHalf) {
  constexpr int kKillsEach = 10;
  for (int seed = 0; seed < (test::IsLongRun() ? 1000 : 20) / kKillsEach; ++seed) {
    test::Random random(seed);
    const test::ScratchDirectory scratch;
    const std::shared_ptr<io::Directory> directory = io::OpenLocalDirectory(scratch.Path(), false);
    {
      Engine engine(directory, OpenMode::kWriteOrCreate);
      Populate(engine);
    }
    Engine follower(directory, OpenMode::kRead);
    history::LogSeq seen = 1;
    for (int kills = 0; kills < kKillsEach && !HasFailure(); ++kills) {
      SCOPED_TRACE(testing::Message() << "seed " << seed << ", kill " << kills);
      const history::LogSeq acknowledged = RunAndKill(scratch.Path(), follower, random);
      Engine reader(directory, OpenMode::kRead);
      const history::Version head = reader.Head();
      EXPECT_GE(head.commit, std::max({acknowledged, seen, follower.Head().commit}));
      ExpectWholeCommits(follower, follower.Head());
      ExpectWholeCommits(reader, head);
      seen = head.commit;
    }
    EXPECT_GT(seen, 10U);
  }
}

TEST(DamagedLogTest, ATagOfWhatIsNoCommitFailsTheCheckpoint) {
  Engine engine(io::MakeMemoryDirectory(), OpenMode::kWriteOrCreate);
  Populate(engine);
  for (const history::LogSeq target : {1, 2}) {
    engine.Amend({}, [&](const history::History&) {
      return history::ReferenceUpdate{"tag" + std::to_string(target), history::Reference{{target, 1}, true}};
    });
  }
  EXPECT_TRUE(FailsWith(ErrorCode::kCorruption, "named as a commit", [&] { engine.Checkpoint(); }));
}

TEST(WriteLockTest, WaitingForItCanBeInterrupted) {
  Engine engine(io::MakeMemoryDirectory(), OpenMode::kWriteOrCreate);
  const std::atomic<bool> is_cancelled = true;
  const Interrupt interrupt(&is_cancelled, {});
  Transaction transaction(engine);
  transaction.Create(EntityKind::kNode, {});
  const Engine::WriteLock lock(engine);
  EXPECT_THROW(transaction.Commit({}, interrupt), Error);
  EXPECT_THROW(Engine::WriteLock(engine, interrupt), Error);
  EXPECT_EQ(engine.Head().commit, 0U);
}

}  // namespace
}  // namespace hedgerow::txn
