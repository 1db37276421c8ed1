#pragma once

#include <condition_variable>
#include <cstdint>
#include <memory>
#include <mutex>
#include <optional>
#include <string>
#include <thread>
#include <vector>

#include "base/interrupt.h"
#include "history/repository.h"
#include "txn/conflicts.h"

namespace hedgerow::txn {

/// The commits after some version, as a list that grows at its end. Whoever may still have to look at them keeps it
/// alive; the rest frees itself.
struct CommitChain {
  CommitChain() = default;
  CommitChain(const CommitChain&) = delete;
  CommitChain& operator=(const CommitChain&) = delete;
  ~CommitChain();

  graph::ChangeSet changes;  ///< Of the next commit; set together with `next`.
  std::shared_ptr<CommitChain> next;
};

/// Where a transaction starts.
struct Fork {
  history::Version version;
  std::shared_ptr<CommitChain> since;
};

/// A transaction's work, offered for commit.
struct Proposal {
  Fork base;
  graph::Snapshot result;  ///< The base with `changes` applied.
  graph::ChangeSet changes;
  Assumptions assumptions;
  std::shared_ptr<graph::ReadSet> reads;  ///< Set if it is serializable.
};

struct EngineOptions {
  /// A checkpoint starts in the background once the log after the last one is this long.
  std::uint64_t checkpoint_bytes = std::uint64_t{16} << 20;
  /// Closing checkpoints if it is this long, so that the next open has little to replay.
  std::uint64_t closing_checkpoint_bytes = std::uint64_t{128} << 10;
};

/// Orders the commits of one open database and makes them durable. Thread-safe.
///
/// Invariants:
/// 1. `tip_` is `head_` plus the commits that are being written or wait in `queued_`. Commits are checked against
///    the tip; readers and new transactions see only the head, which is durable.
/// 2. One thread at a time uses the log, without the mutex. Whoever finds the queue empty waits for the log, and then
///    writes all that is queued with one sync. The others sleep until that is done, and need the mutex no more.
/// 3. Once the log has failed nothing more is written, since what it holds is no longer known.
/// 4. A checkpoint changes how the head and the tip are stored, never what they hold.
class Engine {
 public:
  /// While one exists, only its holder commits.
  class WriteLock {
   public:
    /// Waits for the lock, and until the head is the tip.
    explicit WriteLock(Engine& engine, const Interrupt& interrupt = {});
    WriteLock(const WriteLock&) = delete;
    WriteLock& operator=(const WriteLock&) = delete;
    ~WriteLock();

   private:
    Engine& engine_;
  };

  Engine(const std::shared_ptr<io::Directory>& directory, history::OpenMode mode, EngineOptions options = {});
  Engine(const Engine&) = delete;
  Engine& operator=(const Engine&) = delete;
  /// Tidies up where it can. Every acknowledged commit is durable without it.
  ~Engine();

  /// The last durable commit. An engine that only reads first catches up with the writer.
  [[nodiscard]] history::Version Head();
  [[nodiscard]] Fork ForkHead();

  [[nodiscard]] bool IsWritable() const { return repository_.IsWritable(); }
  /// Throws Error(kReadOnly) unless IsWritable().
  void CheckWritable() const;

  [[nodiscard]] graph::IdAllocator& Ids() { return repository_.Ids(); }
  [[nodiscard]] storage::SegmentPool& Segments() { return repository_.Segments(); }

  /// Returns the commit's number once it is durable. Throws Error(kConflict), having changed nothing, if a commit
  /// since the base stands in its way. `held` is the caller's lock, or nullptr. `interrupt` ends a wait for another's.
  history::LogSeq Commit(Proposal proposal, const history::Authorship& authorship, const WriteLock* held,
                         const Interrupt& interrupt = {});

  /// Seals all that is committed, and publishes a manifest.
  void Checkpoint();

 private:
  using Lock = std::unique_lock<std::mutex>;

  struct Batch;

  /// Returns the old head, for the caller to free without the mutex.
  Fork ReplaceHead(Fork head);
  void CheckLogIsSound() const;
  void AwaitWriteLock(Lock& lock, const Interrupt& interrupt);
  /// Returns the tip with the proposal's changes applied.
  [[nodiscard]] graph::Snapshot Rebase(Proposal& proposal) const;
  /// Adds a record to the queue, releases the mutex, and waits until it is durable.
  void AppendDurably(Lock& lock, std::string record);
  /// Waits for the log, writes the queue and releases the mutex. Returns false if the log has failed.
  bool WriteQueue(Lock& lock);
  /// Runs `use` as the log's one user, without the mutex, and notes a failure. Requires: the log is free and sound.
  void UseLog(Lock& lock, FunctionRef<void()> use);
  void StartCheckpointIfDue();

  history::Repository repository_;
  EngineOptions options_;

  std::mutex mutex_;
  std::condition_variable changed_;
  std::mutex head_mutex_;  // Taken after `mutex_`, so that readers wait for no commit. Either allows reading `head_`.
  Fork head_;
  Fork tip_;
  std::shared_ptr<Batch> queued_;  // Null while it would be empty.
  bool is_log_in_use_ = false;
  bool is_write_locked_ = false;
  std::optional<std::string> log_failure_;
  std::uint64_t tail_bytes_ = 0;  // Of the log since the last checkpoint began.
  bool is_checkpointer_running_ = false;
  std::thread checkpointer_;

  std::mutex checkpoint_mutex_;                  // Taken before `mutex_`.
  std::optional<history::LogSeq> checkpointed_;  // A commit that is known to have a manifest.
};

}  // namespace hedgerow::txn
