// Several engines that write to one store, as processes do to a bucket.
#include <gtest/gtest.h>

#include <thread>

#include "graph/verify.h"
#include "history/backup.h"
#include "support/fails_with.h"
#include "support/homes.h"
#include "txn/bulk_load.h"
#include "txn/versioning.h"

namespace hedgerow::txn {
namespace {

using history::OpenMode;
using test::FailsWith;
using namespace std::chrono_literals;

constexpr EntityKind kNode = EntityKind::kNode;

Token Name(Transaction& transaction, const std::string& name) { return transaction.Graph().Tokens().Intern(name); }

history::LogSeq Create(Engine& engine, const std::string& label) {
  Transaction transaction(engine);
  transaction.Create(kNode, {{Name(transaction, label)}, {{Name(transaction, "count"), 0}}});
  return transaction.Commit({});
}

class SharedTest : public testing::Test {
 protected:
  SharedTest() {
    for (int i = 0; i < 2; ++i) Create(one_, "Counter");
  }

  Versioning User(Engine& engine) { return {engine, "main", {}, pool_, interrupt_}; }

  std::shared_ptr<test::MemorySharedStore> store_ = std::make_shared<test::MemorySharedStore>();
  history::Home home_ = test::SharedHome(store_);
  ThreadPool pool_{1};
  Interrupt interrupt_;
  Engine one_{home_, OpenMode::kWriteOrCreate};
  Engine other_{home_, OpenMode::kWrite};
};

TEST_F(SharedTest, ASmallCommitIsOnePut) {
  store_->ResetRequests();
  Create(one_, "New");
  EXPECT_EQ(store_->Requests().puts, 1U);
}

TEST_F(SharedTest, ALoserIsRevalidated) {
  for (const EntityId node : {1, 0}) {
    Transaction winner(one_);
    Transaction loser(other_);
    winner.SetProperty(kNode, 0, Name(winner, "count"), 1);
    loser.SetProperty(kNode, node, Name(loser, "count"), 2);
    winner.Commit({});
    EXPECT_EQ(FailsWith(ErrorCode::kConflict, "run again", [&] { loser.Commit({}); }), node == 0);
  }
  const history::Version head = one_.Head();
  EXPECT_EQ(head.snapshot->Get(kNode, 0).Properties().at(0).value, Value(1));
  EXPECT_EQ(head.snapshot->Get(kNode, 1).Properties().at(0).value, Value(2));
}

TEST_F(SharedTest, NoIdOrTokenIsGivenTwice) {
  for (const char* label : {"Counter", "Theirs"}) {
    Transaction loser(other_);
    loser.Create(kNode, {{Name(loser, label)}});
    Create(one_, "Ours" + std::string(label));
    EXPECT_TRUE(FailsWith(ErrorCode::kConflict, "ids or names", [&] { loser.Commit({}); }));
    Create(other_, label);
  }
  const history::Version head = one_.Head();
  EXPECT_EQ(head.snapshot->Counts().Count(kNode), 6);
  EXPECT_EQ(head.snapshot->Counts().Count(kNode, head.snapshot->Tokens().Find("Theirs")), 1);
}

TEST_F(SharedTest, AWriterThatSleptThroughACleanUpGoesOnFromTheManifest) {
  Transaction sleeper(other_);
  sleeper.SetProperty(kNode, 1, Name(sleeper, "count"), 7);
  Create(one_, "Counter");
  User(one_).CleanUp({.keep = 1, .grace = {}});
  EXPECT_TRUE(FailsWith(ErrorCode::kConflict, "", [&] { sleeper.Commit({}); }));
  const history::LogSeq commit = Create(other_, "Counter");
  EXPECT_EQ(one_.Head().commit, commit);
  EXPECT_EQ(one_.Head().snapshot->Counts().Count(kNode), 4);
}

TEST_F(SharedTest, FilesStayForTheGracePeriod) {
  one_.Checkpoint();
  const history::Version read = other_.Head();
  Create(one_, "Counter");
  const CleanupReport report = User(one_).CleanUp({.erase = true});
  EXPECT_EQ(report.files_removed, 0U);
  graph::Verify(*read.snapshot, {});
  EXPECT_EQ(User(one_).CleanUp({.keep = 1, .grace = {}}).files_removed, report.files_waiting);
}

TEST_F(SharedTest, ALiveIntentIsLeftAloneAndAnExpiredOneIsUndone) {
  for (const bool expires : {false, true}) {
    Engine owner(home_, OpenMode::kWrite);
    std::optional<BulkLoad> load(std::in_place, owner);
    storage::RowPieceBuilder rows;
    rows.AddNode(0, {});
    load->AddRows(kNode, load->ReserveGroups(kNode, 1), rows);
    if (expires) {
      // Beside it, one whose owner has stopped renewing it.
      history::Repository repository(home_, OpenMode::kWrite);
      history::Intent lapsed(repository, history::ReadIntents(*store_).at(0), 1ms);
      lapsed.SetFate(history::Intent::Fate::kUnknown);
    }
    std::this_thread::sleep_for(5ms);
    const history::LogSeq before = one_.Head().commit;
    User(other_).CleanUp({.grace = {}});
    EXPECT_EQ(store_->List("intent-").size(), 1U);
    EXPECT_EQ(one_.Head().commit > before, expires);
    EXPECT_EQ(FailsWith(ErrorCode::kConflict, "", [&] { load->Commit({}, {}); }), expires);
    std::ignore = User(one_).Check();
  }
}

class RaceTest : public test::OnEachHome {};

/// Adds a node with a name of its own, and counts it on node 0.
void AddAndCount(Engine& engine, const std::string& label) {
  for (bool is_done = false; !is_done;) {
    try {
      Transaction transaction(engine);
      const Token count = Name(transaction, "count");
      transaction.SetProperty(kNode, 0, count, transaction.Graph().Get(kNode, 0).Get(count).AsInteger() + 1);
      transaction.Create(kNode, {{Name(transaction, label)}});
      transaction.Commit({});
      is_done = true;
    } catch (const Error& error) {
      if (error.Code() != ErrorCode::kConflict) throw;
    }
  }
}

TEST_P(RaceTest, WritersMergesBackupsAndCleanUpsLoseNothingAndBreakNoReader) {
  const int commits_each = IsOnS3() ? 6 : 40;
  const history::Home home = NewHome();
  const history::Home copy = NewHome();
  const EngineOptions options{.checkpoint_bytes = 1500, .most_logged_merge_changes = 1};
  Engine first(home, OpenMode::kWriteOrCreate, options);
  std::optional<Engine> apart;
  Engine& second = home.shared != nullptr ? apart.emplace(home, OpenMode::kWrite, options) : first;
  Engine reader(home, OpenMode::kRead);
  Create(first, "Counter");
  ThreadPool pool(1);
  const Interrupt never;
  std::atomic<int> writing = 3;
  std::atomic<int> merged = 0;
  const auto while_writing = [&](const auto& work) {
    return std::jthread([&, work] {
      do {
        try {
          work();
        } catch (const Error& error) {
          EXPECT_EQ(error.Code(), ErrorCode::kConflict) << error.what();
        }
        std::this_thread::sleep_for(1ms);
      } while (writing > 0);
    });
  };
  {
    std::vector<std::jthread> threads;
    for (Engine* engine : {&first, &second, &second}) {
      threads.emplace_back([&, engine, prefix = "Writer" + std::to_string(threads.size())] {
        for (int i = 0; i < commits_each; ++i)
          EXPECT_NO_THROW(AddAndCount(*engine, prefix + '_' + std::to_string(i / 4)));
        --writing;
      });
    }
    threads.push_back(while_writing([&] { Versioning(first, "main", {}, pool, never).CleanUp({.erase = true}); }));
    threads.push_back(while_writing([&] { graph::Verify(*reader.Head().snapshot, {}); }));
    threads.push_back(while_writing([&] { history::BackUp([&] { return reader.View(); }, copy, {}); }));
    threads.push_back(while_writing([&, round = std::make_shared<int>()] {
      Versioning user(second, "main", {}, pool, never);
      const std::string branch = "side" + std::to_string(++*round);
      try {
        user.Create(Versioning::Kind::kBranch, branch, "");
      } catch (const Error& error) {
        ASSERT_EQ(error.Code(), ErrorCode::kPruned) << error.what();
        return;
      }
      Transaction transaction(second, nullptr, {branch});
      for (int i = 0; i < 3; ++i) transaction.Create(kNode, {{Name(transaction, "Merged")}});
      transaction.Commit({});
      EXPECT_NE(user.Merge(branch, {}, {}).status, MergeStatus::kConflicted);
      merged += 3;
      user.Delete(Versioning::Kind::kBranch, branch);
    }));
  }
  for (const history::Home& each : {home, copy}) {
    Engine reopened(each, OpenMode::kRead);
    std::ignore = Versioning(reopened, "main", {}, pool, never).Check();
  }
  const history::Version head = reader.Head();
  EXPECT_EQ(head.snapshot->Get(kNode, 0).Properties().at(0).value, Value(3 * commits_each));
  EXPECT_EQ(head.snapshot->Counts().Count(kNode), 1 + 3 * commits_each + merged);
}

INSTANTIATE_TEST_SUITE_P(, RaceTest, test::OnEachHome::All(), test::OnEachHome::NameOf);

}  // namespace
}  // namespace hedgerow::txn
