#include <gtest/gtest.h>
#include <unistd.h>

#include <chrono>

#include "history/format_stamp.h"
#include "history/repository.h"
#include "support/fails_with.h"
#include "support/faulty_directory.h"
#include "support/scratch_directory.h"
#include "txn/transaction.h"

namespace hedgerow::history {
namespace {

using Records = std::vector<std::string>;
using test::FailsWith;

const std::string kFirstLog = "log-0000000000000001";
constexpr std::size_t kFileHeaderBytes = 16;
constexpr std::size_t kFrameHeaderBytes = 40;

std::string Read(io::Directory& directory, const std::string& name) {
  return directory.Open(name, io::OpenMode::kRead)->ReadAll();
}

void Write(io::Directory& directory, const std::string& name, std::string_view bytes) {
  directory.Open(name, io::OpenMode::kCreate)->Write(0, AsBytes(bytes));
}

std::string Flipped(std::string bytes, std::size_t offset) {
  bytes[offset] ^= 0x10;
  return bytes;
}

class LogTest : public testing::Test {
 protected:
  LogTest() {
    CreateLocalLog(*directory_);
    Reopen();
  }

  /// Returns the records from `first` on.
  Records Reopen(bool is_writer = true, LogSeq first = 1) {
    log_ = OpenLocalLog(directory_, is_writer);
    Records records;
    end_ = log_->Replay(first, [&](LogSeq position, ByteSpan record, std::string_view) {
      EXPECT_EQ(position, first + records.size());
      records.emplace_back(AsText(record));
    });
    EXPECT_EQ(end_, first + records.size());
    return records;
  }

  void Append(const Records& records) {
    log_->Append(end_, records);
    end_ += records.size();
  }

  std::shared_ptr<test::FaultyDirectory> directory_ = std::make_shared<test::FaultyDirectory>();
  std::unique_ptr<CommitLog> log_;
  LogSeq end_ = 1;
};

TEST_F(LogTest, TornTailIsCutByAWriterAndLeftByAReader) {
  Append({"one"});
  const std::size_t whole = Read(*directory_, kFirstLog).size();
  Append({"two"});
  const std::string bytes = Read(*directory_, kFirstLog);
  for (std::size_t offset = whole; offset < bytes.size(); ++offset) {
    for (const std::string& torn : {bytes.substr(0, offset), Flipped(bytes, offset)}) {
      Write(*directory_, kFirstLog, torn);
      ASSERT_EQ(Reopen(false), Records{"one"});
      ASSERT_EQ(Read(*directory_, kFirstLog), torn);
      ASSERT_EQ(Reopen(), Records{"one"});
      Append({"2"});
      ASSERT_EQ(Reopen(), (Records{"one", "2"}));
    }
  }
}

TEST_F(LogTest, WholeRecordsAfterAHoleInTheLastWriteNeverComeBack) {
  Append({"one", "two", "three"});
  Write(*directory_, kFirstLog, Flipped(Read(*directory_, kFirstLog), kFileHeaderBytes + kFrameHeaderBytes));
  EXPECT_EQ(Reopen(), Records{});
  Append({"uno"});
  EXPECT_EQ(Reopen(), Records{"uno"});
}

TEST_F(LogTest, DamageBeforeASealOrALaterWriteNamesFileAndOffset) {
  Append({"one"});
  Append({"two"});
  log_->Seal();
  const std::string sealed = Read(*directory_, kFirstLog);
  const std::size_t second = kFileHeaderBytes + kFrameHeaderBytes + 3;
  const std::size_t seal = sealed.size() - kFrameHeaderBytes;
  for (const auto& [bytes, vouched_for] : {std::pair(sealed, seal), std::pair(sealed.substr(0, seal), second)}) {
    for (std::size_t offset = 0; offset < vouched_for; ++offset) {
      Write(*directory_, kFirstLog, Flipped(bytes, offset));
      const std::size_t frame = offset < kFileHeaderBytes ? 0 : offset < second ? kFileHeaderBytes : second;
      ASSERT_TRUE(FailsWith(ErrorCode::kCorruption, kFirstLog + " is damaged at offset " + std::to_string(frame),
                            [&] { Reopen(); }));
      ASSERT_EQ(Read(*directory_, kFirstLog), Flipped(bytes, offset)) << "the evidence is kept";
    }
  }
}

TEST_F(LogTest, LosingTheEndOfASealedLogIsNotTakenForATornWrite) {
  Append({"one", "two"});
  log_->Seal();
  const std::string bytes = Read(*directory_, kFirstLog);
  for (std::size_t size = kFileHeaderBytes; size < bytes.size() - kFrameHeaderBytes; ++size) {
    Write(*directory_, kFirstLog, bytes.substr(0, size));
    ASSERT_TRUE(FailsWith(ErrorCode::kCorruption, kFirstLog + " is cut short", [&] { Reopen(); }));
  }
}

TEST_F(LogTest, RotatesAtReplayPoints) {
  Append({"one", "two"});
  log_->MarkReplayPoint();
  log_->MarkReplayPoint();
  Append({"three"});
  log_->MarkReplayPoint();
  Append({"four"});
  EXPECT_EQ(directory_->List(kLogPrefix), (Records{kFirstLog, "log-0000000000000003", "log-0000000000000004"}));
  EXPECT_EQ(Reopen(true, 3), (Records{"three", "four"}));
  EXPECT_EQ(Reopen(), (Records{"one", "two", "three", "four"}));

  directory_->Remove("log-0000000000000003");
  EXPECT_TRUE(FailsWith(ErrorCode::kCorruption, "log-0000000000000003 is missing", [&] { Reopen(); }));
  Write(*directory_, kFirstLog, Read(*directory_, kFirstLog).substr(0, 70));
  EXPECT_TRUE(FailsWith(ErrorCode::kCorruption, "damaged at offset 59", [&] { Reopen(); }));
}

TEST_F(LogTest, AppendsOnlyAtTheEnd) {
  Append({"one"});
  EXPECT_THROW(log_->Append(1, Records{"late"}), LostRace);
}

TEST_F(LogTest, WhatAFailedSyncLeftReadableIsStoredBeforeItIsBuiltOn) {
  test::Random random(1);
  Records expected;
  for (const bool is_seal : {false, true}) {
    directory_->FailAfter(1);
    if (!is_seal) expected.emplace_back("unacknowledged");
    EXPECT_TRUE(FailsWith(ErrorCode::kIo, "", [&] { is_seal ? log_->Seal() : Append({expected.back()}); }));
    ASSERT_EQ(Reopen(), expected);
    Append({expected.emplace_back("acknowledged")});
    directory_ = directory_->AfterPowerCut(random);
    ASSERT_EQ(Reopen(), expected);
  }
}

class RepositoryTest : public testing::Test {
 protected:
  /// Commits a node with a new label, and optionally checkpoints.
  void Commit(const Authorship& authorship, bool checkpoints = false) {
    txn::Engine engine(directory_, OpenMode::kWriteOrCreate);
    txn::Transaction transaction(engine);
    transaction.Create(EntityKind::kNode,
                       {{transaction.Graph().Tokens().Intern("Label" + std::to_string(engine.Head().commit))}});
    transaction.Commit(authorship);
    if (checkpoints) engine.Checkpoint();
  }

  Ledger Open(OpenMode mode = OpenMode::kRead) { return Repository(directory_, mode).Recover(); }

  test::ScratchDirectory scratch_;
  std::shared_ptr<io::Directory> directory_ = io::OpenLocalDirectory(scratch_.PathOf("new/graph"), true);
};

TEST_F(RepositoryTest, CommitsCarryBranchParentsActorTimeAndMessage) {
  const auto now = [] { return std::chrono::system_clock::now().time_since_epoch() / std::chrono::microseconds(1); };
  const std::int64_t start = now();
  Commit({"importer", "First"});
  Commit({"editor", "Second\nline"});
  const Ledger ledger = Open();
  const Record second = Record::Decode(AsBytes(ledger.TailAt(2)), "");
  EXPECT_EQ(second.AsCommit()->parent, (CommitId{1, 1}));
  EXPECT_EQ(second.AsCommit()->branch, "main");
  EXPECT_EQ(second.authorship.actor, "editor");
  EXPECT_EQ(second.authorship.message, "Second\nline");
  EXPECT_EQ(second.allocations.names, Records{"Label1"});
  EXPECT_TRUE(start <= second.time && second.time <= now());
}

TEST_F(RepositoryTest, ManifestStandsInForTheLogBeforeIt) {
  Commit({});
  Commit({}, true);
  EXPECT_EQ(directory_->List(kLogPrefix), Records{"log-0000000000000003"});
  EXPECT_EQ(Open().TailSize(), 0U);
  Commit({});
  const Version head = txn::Engine(directory_, OpenMode::kRead).Head();
  EXPECT_EQ(head.commit, 3U);
  for (EntityId id = 0; id < 3; ++id) {
    const Token label = head.snapshot->Get(EntityKind::kNode, id).Labels().front();
    EXPECT_EQ(head.snapshot->Tokens().Name(label), "Label" + std::to_string(id));
  }
}

TEST_F(RepositoryTest, AnyDamageToAManifestIsAnError) {
  Commit({}, true);
  const std::string name = directory_->List("manifest-").at(0);
  const std::string bytes = Read(*directory_, name);
  for (std::size_t offset = 0; offset < bytes.size(); ++offset) {
    for (const std::string& damaged : {bytes.substr(0, offset), Flipped(bytes, offset)}) {
      Write(*directory_, name, damaged);
      ASSERT_TRUE(FailsWith(ErrorCode::kCorruption, name + " is damaged", [&] { Open(); }));
    }
  }
}

TEST_F(RepositoryTest, NewerFormatAsksForAnUpgrade) {
  Commit({});
  Write(*directory_, "FORMAT", "hedgerow format 2\nwith more to say\n");
  for (const OpenMode mode : {OpenMode::kRead, OpenMode::kWriteOrCreate}) {
    EXPECT_TRUE(FailsWith(ErrorCode::kNewerFormat, "upgrade Hedgerow", [&] { Open(mode); }));
  }
  Write(*directory_, "FORMAT", "");
  EXPECT_TRUE(FailsWith(ErrorCode::kCorruption, "FORMAT is damaged", [&] { Open(); }));
}

TEST_F(RepositoryTest, SecondWriterIsToldOfTheFirstAndReadersAreLetIn) {
  Commit({});
  {
    const Repository first(directory_, OpenMode::kWrite);
    EXPECT_TRUE(FailsWith(ErrorCode::kDatabaseLocked, "process " + std::to_string(getpid()) + " (history_test)",
                          [&] { Open(OpenMode::kWrite); }));
    EXPECT_EQ(Open().position, 1U);
  }
  EXPECT_EQ(Open(OpenMode::kWrite).position, 1U);
}

TEST_F(RepositoryTest, NothingIsWrittenToADirectoryThatIsNotADatabase) {
  EXPECT_TRUE(FailsWith(ErrorCode::kDatabaseNotFound, "no database", [&] { Open(OpenMode::kWrite); }));
  Write(*directory_, "notes.txt", "mine");
  EXPECT_TRUE(FailsWith(ErrorCode::kDatabaseNotFound, "notes.txt", [&] { Open(OpenMode::kWriteOrCreate); }));
  EXPECT_EQ(directory_->List(""), Records{"notes.txt"});
}

TEST_F(RepositoryTest, DatabaseThatLostItsStampIsNotOverwritten) {
  Commit({});
  directory_->Remove("FORMAT");
  EXPECT_TRUE(FailsWith(ErrorCode::kDatabaseNotFound, "no FORMAT file", [&] { Open(OpenMode::kWriteOrCreate); }));
}

TEST_F(RepositoryTest, DatabaseThatAnotherProcessHasJustCreatedIsNotTakenForForeignFiles) {
  Commit({});
  EXPECT_NO_THROW(CheckFreeForDatabase(*io::MakeDirectoryStore(directory_), directory_.get()));
}

TEST(UpgradeTest, RunsEachStepFromTheStampOnAndAgainIfItWasCutOff) {
  const std::shared_ptr<io::ObjectStore> store = io::MakeDirectoryStore(io::MakeMemoryDirectory());
  std::string done;
  bool fails = true;
  const auto step = [&](char name) {
    return [&, name](io::ObjectStore&) {
      done += name;
      if (name == 'b' && std::exchange(fails, false)) throw Error(ErrorCode::kIo, "The power is cut");
    };
  };
  const std::vector<UpgradeStep> steps = {step('a'), step('b'), step('c')};
  EXPECT_TRUE(FailsWith(ErrorCode::kIo, "", [&] { Upgrade(*store, 1, steps); }));
  EXPECT_EQ(store->Get("FORMAT"), "hedgerow format 2\n");
  Upgrade(*store, 2, steps);
  Upgrade(*store, 4, steps);
  EXPECT_EQ(done, "abbc");
  EXPECT_EQ(store->Get("FORMAT"), "hedgerow format 4\n");
}

}  // namespace
}  // namespace hedgerow::history
