// Random writes, checkpoints, reopenings and disk faults, checked against a model.
#include <gtest/gtest.h>

#include "support/fails_with.h"
#include "support/faulty_directory.h"
#include "support/recovery.h"
#include "txn/random_writer.h"

namespace hedgerow::txn {
namespace {

using history::OpenMode;
using test::Fault;
using test::Model;
using test::Random;
using test::RandomWriter;

class RandomHistory {
 public:
  explicit RandomHistory(int seed) : random_(seed) { Reopen(); }

  void Run(int steps) {
    for (int step = 0; step < steps && !testing::Test::HasFailure(); ++step) {
      SCOPED_TRACE(testing::Message() << "step " << step);
      Step();
      if (random_.OneIn(12)) ExpectSame(*engine_->Head().snapshot, model_);
      if (random_.OneIn(3)) {
        EXPECT_EQ(follower_->Head().commit, engine_->Head().commit);
      }
      if (random_.OneIn(20)) ExpectSame(*follower_->Head().snapshot, model_);
      if (random_.OneIn(40)) past_.emplace_back(engine_->Head().snapshot, model_);
    }
    ExpectSame(*Engine(directory_, OpenMode::kRead).Head().snapshot, model_);
    for (const auto& [snapshot, model] : past_) ExpectSame(*snapshot, model);
  }

  void AddCrowd() {
    Transaction transaction(*engine_);
    RandomWriter(random_, *engine_, model_).CreateCrowd(transaction, graph::IdAllocator::kCommonEntities + 300);
    transaction.Commit({});
  }

 private:
  void Step() {
    const std::size_t choice = random_.Below(30);
    if (choice < 2) return Reopen();
    if (choice < 8) return engine_->Checkpoint();
    Model next = model_;
    RandomWriter writer(random_, *engine_, next);
    if (choice < 10 ? writer.LoadInBulk(1 + random_.Below(150)) : Transact(writer, next)) model_ = std::move(next);
  }

  bool Transact(RandomWriter& writer, const Model& next) {
    Transaction transaction(*engine_);
    if (!writer.Change(transaction, 1 + random_.Below(random_.OneIn(8) ? 600 : 20))) return false;
    if (random_.OneIn(5) && !(writer.CreateOrDropIndex(transaction) && writer.Change(transaction, 9))) return false;
    if (random_.OneIn(30)) ExpectSame(transaction.Graph(), next);
    if (random_.OneIn(10)) engine_->Checkpoint();
    const bool rolls_back = random_.OneIn(8);
    if (!rolls_back) transaction.Commit({});
    return !rolls_back;
  }

  void Reopen() {
    engine_.reset();
    Random disk(random_.Word());  // Its own, since background checkpoints vary how many choices it makes.
    if (random_.OneIn(2)) {
      follower_.reset();
      directory_ = directory_->AfterPowerCut(disk);
    }
    const auto threshold = [this] { return random_.OneIn(2) ? std::uint64_t{2000} : UINT64_MAX; };
    engine_.emplace(directory_, OpenMode::kWriteOrCreate, EngineOptions{threshold(), threshold()});
    if (!follower_) follower_.emplace(directory_, OpenMode::kRead);
  }

  Random random_;
  std::shared_ptr<test::FaultyDirectory> directory_ = std::make_shared<test::FaultyDirectory>();
  std::optional<Engine> engine_;
  std::optional<Engine> follower_;
  Model model_;
  std::vector<std::pair<std::shared_ptr<const graph::Snapshot>, Model>> past_;
};

TEST(ModelTest, RandomWritesCheckpointsAndReopeningsMatchTheModel) {
  for (int seed = 0; seed < (test::IsLongRun() ? 24 : 4) && !HasFailure(); ++seed) {
    SCOPED_TRACE(testing::Message() << "seed " << seed);
    RandomHistory history(seed);
    if (seed % 4 == 3) history.AddCrowd();
    history.Run(seed % 4 == 3 ? 60 : 150);
  }
}

enum class Work : std::uint8_t { kCommit, kCheckpoint, kBulkLoad, kIndex, kReopen };

/// Does one piece of work on a failing disk, and knows the one or two states that may be found afterwards.
class FaultTrial {
 public:
  explicit FaultTrial(int seed) : random_(seed) {
    Open();
    for (const Work work : {Work::kCommit, Work::kIndex, Work::kCheckpoint, Work::kCommit}) Do(work);
  }

  /// Returns false if the work needs no more than `successes` operations.
  bool Fail(Work work, std::size_t successes, Fault fault) {
    directory_->FailAfter(successes, fault);
    try {
      Do(work);
    } catch (const Error& error) {
      EXPECT_EQ(error.Code(), ErrorCode::kIo) << error.what();
    }
    if (fault == Fault::kForGood) engine_.reset();
    return directory_->Repair();
  }

  /// The engine either takes the commit, or says that it has stopped.
  void CarryOn() {
    if (!engine_) return;
    ExpectSame(*engine_->Head().snapshot, states_.at(acknowledged_));
    const std::map<history::LogSeq, Model> before = states_;
    try {
      Do(Work::kCommit);
    } catch (const Error& error) {
      EXPECT_NE(std::string_view(error.what()).find("Writes have stopped"), std::string_view::npos) << error.what();
      states_ = before;
    }
  }

  void CutPower() {
    const std::shared_ptr<test::FaultyDirectory> after = directory_->AfterPowerCut(random_);
    engine_.reset();
    directory_ = after;
  }

  /// Whatever a reopened engine shows counts as acknowledged from then on.
  void Recover() {
    Open();
    const std::uint64_t shown = test::CountWork(*engine_);
    ASSERT_GE(shown, acknowledged_);
    ExpectSame(*engine_->Head().snapshot, states_.at(shown));
    acknowledged_ = shown;
    EXPECT_TRUE(directory_->List("intent-").empty());
    EXPECT_TRUE(directory_->List(io::kUnfinishedPrefix).empty());
  }

 private:
  void Open() {
    engine_.reset();
    engine_.emplace(directory_, OpenMode::kWriteOrCreate, EngineOptions{.closing_checkpoint_bytes = 1});
  }

  void Do(Work work) {
    if (work == Work::kReopen) return Open();
    if (work == Work::kCheckpoint) return engine_->Checkpoint();
    RandomWriter writer(random_, *engine_, states_[acknowledged_ + 1] = states_.at(acknowledged_));
    if (work == Work::kBulkLoad) {
      if (writer.LoadInBulk(5)) ++acknowledged_;
      return;
    }
    Transaction transaction(*engine_);
    if (work == Work::kIndex ? writer.CreateOrDropIndex(transaction) : writer.Change(transaction, 25)) {
      transaction.Commit({});
      ++acknowledged_;
    }
  }

  Random random_;
  std::shared_ptr<test::FaultyDirectory> directory_ = std::make_shared<test::FaultyDirectory>();
  std::optional<Engine> engine_;
  std::map<history::LogSeq, Model> states_{{0, {}}};
  history::LogSeq acknowledged_ = 0;
};

/// Fails each operation of each kind of work in turn, and hands the trial to `go_on`.
void FailEveryStep(Fault fault, void (*go_on)(FaultTrial&)) {
  for (int seed = 0; seed < (test::IsLongRun() ? 12 : 2); ++seed) {
    for (const Work work : {Work::kCommit, Work::kCheckpoint, Work::kBulkLoad, Work::kIndex, Work::kReopen}) {
      bool has_failed = true;
      for (std::size_t step = 0; has_failed && !testing::Test::HasFailure(); ++step) {
        SCOPED_TRACE(testing::Message() << "seed " << seed << ", work " << static_cast<int>(work) << ", step " << step);
        FaultTrial trial(seed);
        has_failed = trial.Fail(work, step, fault);
        EXPECT_NO_THROW(go_on(trial));
      }
    }
  }
}

TEST(FaultTest, PowerCutAtAnyStepKeepsEveryAcknowledgedCommitAndNoPartOfAnother) {
  FailEveryStep(Fault::kForGood, [](FaultTrial& trial) {
    trial.CutPower();
    trial.Recover();
    trial.CarryOn();
    trial.Recover();
  });
}

TEST(FaultTest, CommitsAfterAFailedOperationAreRefusedOrDurable) {
  FailEveryStep(Fault::kOnce, [](FaultTrial& trial) {
    trial.CarryOn();
    trial.CutPower();
    trial.Recover();
  });
}

TEST(FaultTest, WhatIsSeenOnReopeningAfterAFailureSurvivesAPowerCut) {
  FailEveryStep(Fault::kForGood, [](FaultTrial& trial) {
    trial.Recover();
    trial.CarryOn();
    trial.CutPower();
    trial.Recover();
  });
}

class FollowerTest : public testing::Test {
 protected:
  void Commit() {
    Transaction transaction(*writer_);
    transaction.Create(EntityKind::kNode, {});
    transaction.Commit({});
  }
  bool HasDelta() { return follower_.Head().snapshot->FindGroup(EntityKind::kNode, 0)->Changed() != nullptr; }

  std::shared_ptr<test::FaultyDirectory> directory_ = std::make_shared<test::FaultyDirectory>();
  std::optional<Engine> writer_{std::in_place, directory_, OpenMode::kWriteOrCreate};
  Engine follower_{directory_, OpenMode::kRead};
};

TEST_F(FollowerTest, DropsItsDeltaAtEachCheckpoint) {
  for (int round = 0; round < 3; ++round) {
    Commit();
    const std::weak_ptr<const graph::Snapshot> old = follower_.Head().snapshot;
    EXPECT_TRUE(HasDelta());
    writer_->Checkpoint();
    EXPECT_FALSE(HasDelta());
    EXPECT_TRUE(old.expired());
  }
}

TEST_F(FollowerTest, TakesOneReadToSeeThatNothingChanged) {
  Commit();
  const history::Version head = follower_.Head();
  directory_->FailAfter(1);
  EXPECT_EQ(follower_.Head().snapshot, head.snapshot);
  EXPECT_FALSE(directory_->Repair());
}

TEST_F(FollowerTest, CatchesUpAfterAnyOfItsOwnReadsFailed) {
  for (const bool checkpoints : {false, true}) {
    bool has_failed = true;
    for (std::size_t step = 0; has_failed; ++step) {
      Commit();
      if (checkpoints) writer_->Checkpoint();
      Commit();
      directory_->FailAfter(step);
      const bool has_thrown = test::FailsWith(ErrorCode::kIo, "", [&] { std::ignore = follower_.Head(); });
      has_failed = directory_->Repair();
      EXPECT_EQ(has_thrown, has_failed);
      const history::Version head = follower_.Head();
      EXPECT_EQ(head.commit, writer_->Head().commit);
      EXPECT_EQ(head.snapshot->Counts().Count(EntityKind::kNode), static_cast<std::int64_t>(head.commit));
    }
  }
}

TEST_F(FollowerTest, ShowsACommitWhoseSyncFailedOnlyOnceAWriterHasStoredIt) {
  directory_->FailAfter(1);
  EXPECT_TRUE(test::FailsWith(ErrorCode::kIo, "Writes have stopped", [&] { Commit(); }));
  Engine late(directory_, OpenMode::kRead);
  for (Engine* reader : {&follower_, &late}) EXPECT_EQ(reader->Head().commit, 0U);
  writer_.emplace(directory_, OpenMode::kWrite);
  for (Engine* reader : {&follower_, &late}) EXPECT_EQ(reader->Head().commit, 1U);
}

TEST(FaultTest, InterruptedCreationCanBeRepeated) {
  Random random(1);
  bool has_failed = true;
  for (std::size_t step = 0; has_failed; ++step) {
    const auto directory = std::make_shared<test::FaultyDirectory>();
    directory->FailAfter(step, Fault::kForGood);
    try {
      const Engine engine(directory, OpenMode::kWriteOrCreate);
    } catch (const Error& error) {
      EXPECT_EQ(error.Code(), ErrorCode::kIo);
    }
    has_failed = directory->Repair();
    for (int cut = 0; cut < 8; ++cut) {
      EXPECT_EQ(Engine(directory->AfterPowerCut(random), OpenMode::kWriteOrCreate).Head().commit, 0U);
    }
  }
}

}  // namespace
}  // namespace hedgerow::txn
