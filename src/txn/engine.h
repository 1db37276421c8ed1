#pragma once

#include <condition_variable>
#include <cstdint>
#include <map>
#include <memory>
#include <mutex>
#include <optional>
#include <shared_mutex>
#include <string>
#include <thread>
#include <vector>

#include "base/interrupt.h"
#include "base/parallel.h"
#include "history/merge/draft.h"
#include "txn/proposal.h"

namespace hedgerow::txn {

using history::kMainBranch;

struct EngineOptions {
  /// A checkpoint starts in the background once the log after the last one is this long.
  std::uint64_t checkpoint_bytes = std::uint64_t{16} << 20;
  /// Closing checkpoints if it is this long, so that the next open has little to replay.
  std::uint64_t closing_checkpoint_bytes = std::uint64_t{128} << 10;
  /// How often a writer that loses the race for a shared log tries again.
  int commit_retries = 5;
  /// How long an intent in a shared store outlasts its last renewal.
  std::chrono::milliseconds intent_lifetime = std::chrono::minutes(10);
  /// A merge with more changes is committed as sealed pieces.
  std::size_t most_logged_merge_changes = history::Spill().most_logged;
  /// For a database in memory: the automatic clean-up keeps only the newest archive.
  bool keeps_little_history = false;
};

/// Orders the commits of one open database and makes them durable. Thread-safe.
///
/// Invariants:
/// 1. `ledger_` has the durable records, and each branch's `head` is its commit there. Its `tip` adds the commits that
///    are being written or wait in `queued_`. Commits are checked against the tip; readers and new transactions see
///    only the head.
/// 2. One thread at a time uses the log, without the mutex. Whoever finds the queue empty waits for the log, and then
///    writes all that is queued with one sync. The others sleep until that is done, and need the mutex no more.
///    `ledger_` changes only while nobody uses the log.
/// 3. Once a local log has failed nothing more is written, since what it holds is no longer known.
/// 4. A checkpoint changes how heads and tips are stored, never what they hold. A branch of an older `generation_`
///    is made anew from the ledger before it is used.
/// 5. When another process appends to a shared log, all that is queued is dropped, and its writers try again.
class Engine {
 public:
  /// While one exists, only its holder commits to the branch in this process.
  class WriteLock {
   public:
    /// Waits for the lock, and until the head is the tip. Throws Error(kReadOnly) unless `branch` names one.
    explicit WriteLock(Engine& engine, const Interrupt& interrupt = {}, std::string_view branch = kMainBranch);
    WriteLock(const WriteLock&) = delete;
    WriteLock& operator=(const WriteLock&) = delete;
    ~WriteLock();

   private:
    friend class Engine;

    Engine& engine_;
    std::shared_ptr<Branch> branch_;
  };

  /// For writing, it finishes or undoes what a crash has interrupted.
  Engine(history::Home home, history::OpenMode mode, EngineOptions options = {});
  Engine(const Engine&) = delete;
  Engine& operator=(const Engine&) = delete;
  /// Tidies up where it can. Every acknowledged commit is durable without it.
  ~Engine();

  /// These three first catch up with other processes, and show only what is durable.
  [[nodiscard]] history::Version Head(std::string_view reference = kMainBranch);
  [[nodiscard]] Fork ForkHead(std::string_view reference = kMainBranch);
  [[nodiscard]] history::History View();

  [[nodiscard]] bool IsWritable() const { return repository_.IsWritable(); }
  /// Throws Error(kReadOnly) unless IsWritable().
  void CheckWritable() const;
  /// Also throws it unless the fork is of a branch, and Error(kProtected) if that is not for this author.
  void CheckWritable(const Fork& fork, const history::Authorship& author = {});
  [[nodiscard]] const EngineOptions& Options() const { return options_; }
  /// How often work that meets a conflict while it holds the write lock is worth running again.
  [[nodiscard]] int Retries() const { return repository_.IsShared() ? options_.commit_retries : 0; }

  /// Returns the commit's number once it is durable. Throws Error(kConflict), having changed nothing, if a commit
  /// since the base stands in its way. `held` is the caller's lock, or nullptr. `interrupt` ends a wait for another's.
  history::LogSeq Commit(Proposal proposal, const history::Authorship& authorship, const WriteLock* held,
                         const Interrupt& interrupt = {});

  /// Appends the record that `plan` makes, which is no commit, unless it makes none. It is asked again if another
  /// process has written meanwhile. To change a branch, the caller must hold its write lock.
  using Plan = FunctionRef<std::optional<history::RecordBody>(const history::History&)>;
  void Amend(const history::Authorship& authorship, Plan plan);

  /// Writes the intent's file. Whatever is read afterwards, the work may refer to.
  [[nodiscard]] std::unique_ptr<history::Intent> Intend(history::Operation operation, std::string_view branch,
                                                        const history::Authorship& authorship);

  /// Held while a merge builds on graphs that a clean-up could remove.
  [[nodiscard]] std::shared_lock<std::shared_mutex> HoldOffCleanup() { return std::shared_lock(cleanup_mutex_); }

  /// These are in upkeep.cpp. The first seals all that is committed, and publishes a manifest.
  void Checkpoint();
  /// Returns false if there was nothing to gain.
  bool Compact(const history::Authorship& authorship, ThreadPool& pool, const Interrupt& interrupt);
  CleanupReport CleanUp(const CleanupOptions& options, const history::Authorship& authorship, ThreadPool& pool,
                        const Interrupt& interrupt);

 private:
  using Lock = std::unique_lock<std::mutex>;
  using Branches = std::map<std::string, std::shared_ptr<Branch>, std::less<>>;
  struct Batch;

  // branches.cpp
  /// Returns a fork without a branch if the reference is none, or not yet in use.
  [[nodiscard]] Fork ForkIfCurrent(std::string_view reference);
  [[nodiscard]] Fork ForkCaughtUp(std::string_view reference);
  [[nodiscard]] Fork ForkFromLedger(std::string_view reference);
  [[nodiscard]] history::History CurrentHistory();
  /// Returns false if the branch has been deleted. Requires: the mutex.
  bool Refresh(Branch& branch);
  void CatchUp(bool wants_newest_manifest = false);
  /// These two require the mutex, and that the log is free.
  void TakeForeignLedger(history::Ledger ledger);
  void StartGeneration();

  // engine.cpp
  void CheckLogIsSound() const;
  void AwaitWriteLock(Lock& lock, const Branch& branch, const Interrupt& interrupt);
  void Validate(Proposal& proposal, const history::Authorship& authorship);
  [[nodiscard]] history::Record NewRecord(history::RecordBody body, const history::Authorship& authorship);
  /// Adds a record to the queue, releases the mutex, and waits. Returns false if another process came first.
  bool AppendDurably(Lock& lock, std::string record, const std::shared_ptr<Branch>& changed, bool is_commit);
  void WriteQueue(Lock& lock, Batch& batch);
  void Publish(Batch& batch);
  void DropQueue();
  void AwaitLog(Lock& lock);
  /// Runs `use` as the log's one user, without the mutex. Returns what it threw. Requires: the log is free.
  std::exception_ptr UseLog(Lock& lock, FunctionRef<void()> use);

  // upkeep.cpp
  /// Returns the ledger that it has published, or the present one. Requires: `checkpoint_mutex_`.
  history::Ledger CheckpointNow();
  bool CompactNow(const history::Authorship& authorship, ThreadPool& pool, const Interrupt& interrupt);
  void Install(const history::Ledger& sealed, history::Intent& intent, bool may_be_finished);
  [[nodiscard]] bool IsCheckpointDue(bool is_closing) const;
  void StartCheckpointIfDue();
  void CleanUpIfDue();

  // recovery.cpp
  void RecoverIntents();
  void RecoverIntent(const history::IntentFile& intent);
  [[nodiscard]] bool RollForward(const history::IntentFile& intent, const history::History& history,
                                 Proposal& proposal);

  history::Repository repository_;
  EngineOptions options_;

  std::mutex mutex_;
  std::condition_variable changed_;
  history::Ledger ledger_;
  std::mutex head_mutex_;  // Taken after `mutex_`, so that readers wait for no commit. Either allows reading the next
                           // three and heads.
  Branches branches_;      // Those in use.
  std::uint64_t generation_ = 1;
  std::shared_ptr<graph::IdAllocator> ids_;  // Replaced when another process has taken ids.

  std::shared_ptr<Batch> queued_;  // Null while it would be empty.
  history::LogSeq last_queued_ = 0;
  history::Microseconds last_time_ = 0;
  Token queued_tokens_ = 0;
  bool is_log_in_use_ = false;
  std::optional<std::string> log_failure_;
  std::uint64_t polls_started_ = 0;
  std::uint64_t last_poll_done_ = 0;
  std::uint64_t foreign_changes_ = 0;

  std::uint64_t weight_when_checkpoint_failed_ = 0;
  bool is_checkpointer_running_ = false;
  std::thread checkpointer_;

  // Each is taken before those after it, and all before `mutex_`. A write lock comes after the first.
  std::shared_mutex cleanup_mutex_;
  std::mutex checkpoint_mutex_;
  std::mutex amend_mutex_;
};

}  // namespace hedgerow::txn
