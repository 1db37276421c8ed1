#include "history/object_log.h"

#include <gtest/gtest.h>

#include <atomic>
#include <future>
#include <thread>

#include "history/object_log_format.h"
#include "support/fails_with.h"
#include "support/memory_shared_store.h"
#include "support/test_bucket.h"

namespace hedgerow::history {
namespace {

using namespace std::chrono_literals;
using object_log::BatchName;
using Records = std::vector<std::string>;
using Counts = test::MemorySharedStore::Counts;
using test::FailsWith;

constexpr ObjectLogTimes kBrief{.freshness = 20ms, .patience = 50ms};
constexpr ObjectLogTimes kEndless{.freshness = 1h, .patience = 1h};

Records Replay(CommitLog& log, LogSeq first) {
  Records records;
  const LogSeq end = log.Replay(first, [&](LogSeq position, ByteSpan record, std::string_view) {
    EXPECT_EQ(position, first + records.size());
    records.emplace_back(AsText(record));
  });
  EXPECT_EQ(end, first + records.size());
  return records;
}

Records Follow(CommitLog& log, LogSeq first, LogSeq end) {
  Records records;
  log.Follow(first, end, [&](LogSeq, ByteSpan record, std::string_view) { records.emplace_back(AsText(record)); });
  return records;
}

/// Writers commit as fast as they can, as the engine would.
void ExpectFairRace(const std::shared_ptr<io::SharedStore>& store, int writers, int commits_each) {
  const auto write = [&](int writer) {
    const std::unique_ptr<CommitLog> log = OpenObjectLog(store, {.patience = 20s});
    LogSeq end = 1;
    int most_losses = 0;
    for (int done = 0, losses = 0; done < commits_each;) {
      end += Replay(*log, end).size();
      try {
        log->Append(end, Records{fmt::format("{} {}", writer, done)});
        ++end;
        ++done;
        losses = 0;
      } catch (const LostRace&) {
        most_losses = std::max(most_losses, ++losses);
      }
    }
    return most_losses;
  };
  std::vector<std::future<int>> threads;
  for (int writer = 0; writer < writers; ++writer) threads.push_back(std::async(std::launch::async, write, writer));
  for (std::future<int>& most_losses : threads) EXPECT_LE(most_losses.get(), 4);
  std::vector<int> done(writers);
  for (const std::string& record : Replay(*OpenObjectLog(store), 1)) {
    const int writer = std::stoi(record);
    ASSERT_EQ(record, fmt::format("{} {}", writer, done[writer]++));
  }
  EXPECT_EQ(done, std::vector<int>(writers, commits_each));
}

class ObjectLogOnStore : public testing::TestWithParam<std::string> {
 protected:
  void SetUp() override {
    store_ = GetParam() == "S3" ? test::OpenTestBucket() : std::make_shared<test::MemorySharedStore>();
    if (store_ == nullptr) GTEST_SKIP() << test::kNoTestBucket;
  }

  /// Leaves the records a to e in three batches.
  std::unique_ptr<CommitLog> Filled() {
    std::unique_ptr<CommitLog> log = OpenObjectLog(store_, kBrief);
    EXPECT_EQ(Replay(*log, 1), Records());
    log->Append(1, Records{"a"});
    log->Append(2, Records{"b", "c", "d"});
    log->Append(5, Records{"e"});
    return log;
  }

  std::shared_ptr<io::SharedStore> store_;
};

INSTANTIATE_TEST_SUITE_P(, ObjectLogOnStore, testing::Values("Memory", "S3"),
                         [](const auto& each) { return each.param; });

TEST_P(ObjectLogOnStore, ReadsWhatWasAppended) {
  Filled();
  EXPECT_EQ(store_->List(""), (Records{"log-0000000000000001", "log-0000000000000002", "log-0000000000000005"}));
  const std::unique_ptr<CommitLog> log = OpenObjectLog(store_);
  EXPECT_EQ(Follow(*log, 1, 3), (Records{"a", "b"}));
  EXPECT_EQ(Follow(*log, 3, 6), (Records{"c", "d", "e"}));
  EXPECT_EQ(Replay(*log, 2), (Records{"b", "c", "d", "e"}));
  EXPECT_EQ(Replay(*log, 6), Records());
  EXPECT_TRUE(FailsWith(ErrorCode::kCorruption, "log-0000000000000006 is missing", [&] { Follow(*log, 5, 7); }));
}

TEST_P(ObjectLogOnStore, TheSameRecordsDoNotWinTwice) {
  const std::unique_ptr<CommitLog> loser = OpenObjectLog(store_, kEndless);
  Replay(*loser, 1);
  Filled();
  EXPECT_THROW(loser->Append(1, Records{"a"}), LostRace);
  EXPECT_EQ(store_->List("log-turn-").size(), 1);
  EXPECT_EQ(Replay(*loser, 1).size(), 5);
  EXPECT_THROW(loser->Append(3, Records{"inside a batch"}), LostRace);
  loser->Append(6, Records{"f"});
  EXPECT_EQ(store_->List("log-turn-"), Records());
}

TEST_P(ObjectLogOnStore, DropsBehindAFloor) {
  const std::unique_ptr<CommitLog> idle = OpenObjectLog(store_, kBrief);
  Replay(*idle, 1);
  const std::unique_ptr<CommitLog> log = Filled();
  log->DropBefore(3);
  EXPECT_EQ(Follow(*log, 3, 6), (Records{"c", "d", "e"}));
  log->DropBefore(6);
  EXPECT_EQ(store_->List(""), Records{"log-floor-0000000000000006"});
  EXPECT_THROW(idle->Append(1, Records{"into a deleted position"}), LostRace);
  EXPECT_THROW(Replay(*idle, 1), RecordsDropped);
  EXPECT_THROW(Follow(*idle, 5, 6), RecordsDropped);
  EXPECT_EQ(Replay(*idle, 6), Records());
  idle->Append(6, Records{"f"});
  EXPECT_EQ(Replay(*log, 6), Records{"f"});
}

TEST_P(ObjectLogOnStore, ReportsGapsAndDamage) {
  const std::unique_ptr<CommitLog> log = Filled();
  store_->Put(BatchName(2), AsBytes(store_->Get(BatchName(1)).value()));
  EXPECT_TRUE(FailsWith(ErrorCode::kCorruption, "another position", [&] { Replay(*log, 1); }));
  store_->Remove(BatchName(2));
  EXPECT_TRUE(FailsWith(ErrorCode::kCorruption, "log-0000000000000002 is missing", [&] { Replay(*log, 1); }));
  EXPECT_TRUE(FailsWith(ErrorCode::kCorruption, "log-0000000000000002 is missing", [&] { Replay(*log, 2); }));
}

TEST_P(ObjectLogOnStore, RacingWritersLoseNothing) { ExpectFairRace(store_, 3, 8); }

/// Calls `hook` before each request of the log, with the kind of request and the object's name.
class HookedStore final : public test::MemorySharedStore {
 public:
  std::optional<std::string> Get(const std::string& name) override {
    hook("GET " + name);
    return MemorySharedStore::Get(name);
  }
  bool PutIfAbsent(const std::string& name, ByteSpan bytes) override {
    hook("PUT " + name);
    return MemorySharedStore::PutIfAbsent(name, bytes);
  }
  std::vector<std::string> ListAfter(std::string_view prefix, std::string_view after) override {
    hook("LIST");
    return MemorySharedStore::ListAfter(prefix, after);
  }
  void Remove(const std::string& name) override {
    hook("DELETE " + name);
    MemorySharedStore::Remove(name);
  }

  void Once(const std::string& request, const std::function<void()>& action) {
    hook = [request, action, is_done = std::make_shared<std::atomic<bool>>()](const std::string& seen) {
      if (seen == request && !is_done->exchange(true)) action();
    };
  }

  std::function<void(const std::string&)> hook = [](const std::string&) {};
};

class ObjectLogTest : public testing::Test {
 protected:
  std::unique_ptr<CommitLog> Open(const ObjectLogTimes& times) {
    std::unique_ptr<CommitLog> log = OpenObjectLog(store_, times);
    Replay(*log, 1);
    return log;
  }

  /// Leaves one record, and returns a log that holds the turn.
  std::unique_ptr<CommitLog> Loser() {
    std::unique_ptr<CommitLog> loser = Open(kEndless);
    Open(kEndless)->Append(1, Records{"won"});
    EXPECT_THROW(loser->Append(1, Records{"lost"}), LostRace);
    Replay(*loser, 1);
    return loser;
  }

  std::shared_ptr<HookedStore> store_ = std::make_shared<HookedStore>();
};

TEST_F(ObjectLogTest, ACommitIsOnePutAndCatchingUpOneListing) {
  const std::unique_ptr<CommitLog> log = Open(kEndless);
  store_->ResetRequests();
  log->Append(1, Records{"a", "b"});
  log->MarkReplayPoint();
  log->Seal();
  EXPECT_EQ(store_->Requests(), Counts{.puts = 1});
  Replay(*log, 3);
  EXPECT_EQ(store_->Requests(), (Counts{.puts = 1, .lists = 1}));
  log->DropBefore(1);
  EXPECT_EQ(store_->Requests(), (Counts{.puts = 1, .lists = 2}));
}

TEST_F(ObjectLogTest, FetchesBatchesOnceAndInParallel) {
  const std::unique_ptr<CommitLog> log = Open(kEndless);
  for (LogSeq position = 1; position <= 50; ++position) log->Append(position, Records{"r"});
  std::promise<void> third_began;
  store_->hook = [&](const std::string& request) {
    if (request == "GET " + BatchName(3)) third_began.set_value();
    if (request != "GET " + BatchName(1)) return;
    EXPECT_EQ(third_began.get_future().wait_for(20s), std::future_status::ready);
  };
  store_->ResetRequests();
  EXPECT_EQ(Replay(*log, 1), Records(50, "r"));
  EXPECT_EQ(store_->Requests(), (Counts{.gets = 50, .lists = 1}));
}

TEST_F(ObjectLogTest, NoticesEveryFlipAndCut) {
  const std::unique_ptr<CommitLog> log = Open(kEndless);
  log->Append(1, Records{"a", "", "c"});
  const std::string whole = store_->Get(BatchName(1)).value();
  for (std::size_t offset = 0; offset < whole.size(); ++offset) {
    std::string flipped = whole;
    flipped[offset] ^= 0x10;
    for (const std::string& damaged : {flipped, whole.substr(0, offset)}) {
      store_->Put(BatchName(1), AsBytes(damaged));
      ASSERT_TRUE(FailsWith(ErrorCode::kCorruption, BatchName(1), [&] { Replay(*log, 1); })) << offset;
    }
  }
}

TEST_F(ObjectLogTest, APutThatArrivesAfterCleanUpIsNoCommit) {
  const std::unique_ptr<CommitLog> slow = Open(kBrief);
  store_->Once("PUT " + BatchName(1), [&] {
    const std::unique_ptr<CommitLog> fast = Open(kBrief);
    fast->Append(1, Records{"fast"});
    fast->DropBefore(2);
  });
  EXPECT_TRUE(FailsWith(ErrorCode::kIo, "Cannot tell whether", [&] { slow->Append(1, Records{"slow"}); }));
  EXPECT_THROW(Open(kBrief), RecordsDropped);
}

TEST_F(ObjectLogTest, ASlowPutCountsWhileTheFloorStays) {
  const std::unique_ptr<CommitLog> log = Open(kBrief);
  store_->Once("PUT " + BatchName(1), [] { std::this_thread::sleep_for(2 * kBrief.freshness); });
  log->Append(1, Records{"slow"});
  EXPECT_EQ(Replay(*log, 1), Records{"slow"});
}

TEST_F(ObjectLogTest, ASlowReaderSeesNeitherAGapNorALatePut) {
  for (const bool has_late_put : {false, true}) {
    store_ = std::make_shared<HookedStore>();
    const std::unique_ptr<CommitLog> writer = Open(kBrief);
    writer->Append(1, Records{"real"});
    store_->Once("GET " + BatchName(1), [&] {
      writer->DropBefore(2);
      if (has_late_put) store_->Put(BatchName(1), AsBytes(object_log::EncodeBatch(1, Records{"late"})));
    });
    EXPECT_THROW(Open(kBrief), RecordsDropped);
  }
}

TEST_F(ObjectLogTest, AWriterWaitsForALoser) {
  const std::unique_ptr<CommitLog> loser = Loser();
  const std::unique_ptr<CommitLog> other = Open(kEndless);
  std::future<void> waiting = std::async(std::launch::async, [&] { other->Append(2, Records{"other"}); });
  while (store_->List("log-turn-").size() < 2) std::this_thread::yield();
  loser->Append(2, Records{"loser"});
  EXPECT_THROW(waiting.get(), LostRace);
  EXPECT_EQ(Replay(*other, 2), Records{"loser"});
  other->Seal();
  EXPECT_EQ(store_->List("log-turn-"), Records());
}

TEST_F(ObjectLogTest, ADeadHolderIsPassedOver) {
  const std::unique_ptr<CommitLog> dead = Loser();
  Open(kBrief)->Append(2, Records{"alive"});
  EXPECT_EQ(store_->List("log-turn-"), Records());
  EXPECT_THROW(dead->Append(2, Records{"only slow"}), LostRace);
  EXPECT_EQ(store_->List("log-turn-").size(), 1);
}

TEST_F(ObjectLogTest, ACommitStandsThoughItsMarkerCannotBeRemoved) {
  const std::unique_ptr<CommitLog> loser = Loser();
  store_->Once("DELETE " + store_->List("log-turn-").at(0), [] { Throw(ErrorCode::kIo, "broken"); });
  loser->Append(2, Records{"second"});
  EXPECT_EQ(Replay(*loser, 2), Records{"second"});
}

TEST_F(ObjectLogTest, NoTightLoopStarvesAnother) {
  for (int writers = 2; writers <= 4; ++writers) {
    store_ = std::make_shared<HookedStore>();
    std::atomic<std::uint64_t> requests = 0;
    store_->hook = [&](const std::string&) { std::this_thread::sleep_for(requests++ * 7919 % 300 * 1us); };
    ExpectFairRace(store_, writers, 60);
  }
}

}  // namespace
}  // namespace hedgerow::history
