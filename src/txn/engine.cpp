#include "txn/engine.h"

#include <future>
#include <utility>

#include "base/error.h"
#include "base/memory_budget.h"
#include "graph/constraint_check.h"
#include "graph/read_set.h"

namespace hedgerow::txn {
namespace {

/// A deletion takes a few bytes of log and far more of the delta, which only a checkpoint frees.
constexpr std::size_t kLeastBytesPerChange = 64;

}  // namespace

/// Records that share one sync.
struct Engine::Batch {
  std::vector<std::string> records;
  std::promise<bool> outcome;
  std::shared_future<bool> is_durable = outcome.get_future();
};

CommitChain::~CommitChain() {
  // Freeing a long list by recursion would overflow the stack, so the outermost destructor frees it in a loop.
  static thread_local std::shared_ptr<CommitChain>* handed_over = nullptr;
  if (handed_over != nullptr) {
    *handed_over = std::move(next);
    return;
  }
  std::shared_ptr<CommitChain> rest = std::move(next);
  handed_over = &rest;
  while (rest != nullptr) std::exchange(rest, nullptr).reset();
  handed_over = nullptr;
}

Engine::WriteLock::WriteLock(Engine& engine, const Interrupt& interrupt) : engine_(engine) {
  engine.CheckWritable();
  Lock lock(engine.mutex_);
  engine.AwaitWriteLock(lock, interrupt);
  engine.is_write_locked_ = true;
  engine.changed_.wait(
      lock, [&] { return engine.head_.version.commit == engine.tip_.version.commit || engine.log_failure_; });
}

Engine::WriteLock::~WriteLock() {
  const Lock lock(engine_.mutex_);
  engine_.is_write_locked_ = false;
  engine_.changed_.notify_all();
}

Engine::Engine(const std::shared_ptr<io::Directory>& directory, history::OpenMode mode, EngineOptions options)
    : repository_(directory, mode), options_(options) {
  history::Repository::Recovered recovered = repository_.Recover();
  tail_bytes_ = recovered.tail_bytes;
  if (tail_bytes_ == 0) checkpointed_ = recovered.head.commit;
  head_ = {std::move(recovered.head), std::make_shared<CommitChain>()};
  if (IsWritable()) tip_ = head_;
}

Engine::~Engine() {
  if (checkpointer_.joinable()) checkpointer_.join();
  if (!IsWritable() || log_failure_) return;
  try {
    repository_.Log().Seal();
    if (tail_bytes_ >= options_.closing_checkpoint_bytes) Checkpoint();
  } catch (const std::exception&) {  // NOLINT(bugprone-empty-catch): the next open replays the log instead.
  }
}

history::Version Engine::Head() { return ForkHead().version; }

Fork Engine::ForkHead() {
  const Lock lock(head_mutex_);
  if (!IsWritable()) head_.version = repository_.Follow(head_.version);
  return head_;
}

Fork Engine::ReplaceHead(Fork head) {
  const Lock lock(head_mutex_);
  return std::exchange(head_, std::move(head));
}

void Engine::CheckWritable() const {
  if (!IsWritable()) Throw(ErrorCode::kReadOnly, "Writing is not allowed: the database is open read-only");
}

void Engine::CheckLogIsSound() const {
  if (!log_failure_) return;
  Throw(ErrorCode::kIo, "{}. Writes have stopped; reopen the database to see whether the last commit was kept",
        *log_failure_);
}

void Engine::AwaitWriteLock(Lock& lock, const Interrupt& interrupt) {
  while (is_write_locked_) {
    interrupt.Check();
    changed_.wait_for(lock, std::chrono::milliseconds(20));
  }
}

history::LogSeq Engine::Commit(Proposal proposal, const history::Authorship& authorship, const WriteLock* held,
                               const Interrupt& interrupt) {
  CheckWritable();
  ByteWriter encoded;
  graph::EncodeChanges(proposal.changes, encoded);
  auto chain_end = std::make_shared<CommitChain>();

  Lock lock(mutex_);
  if (held == nullptr) AwaitWriteLock(lock, interrupt);
  CheckLogIsSound();
  auto result = std::make_shared<const graph::Snapshot>(
      proposal.base.version.snapshot == tip_.version.snapshot ? std::move(proposal.result) : Rebase(proposal));
  std::string record = repository_.MakeCommitRecord(tip_.version.commit, authorship, encoded.View());
  tail_bytes_ += std::max(record.size(), proposal.changes.size() * kLeastBytesPerChange);
  tip_.since->changes = std::move(proposal.changes);
  tip_.since->next = chain_end;
  const history::LogSeq commit = tip_.version.commit + 1;
  // It is freed once the mutex is released.
  const Fork old_tip = std::exchange(tip_, Fork{history::Version{commit, std::move(result)}, std::move(chain_end)});
  AppendDurably(lock, std::move(record));
  return commit;
}

graph::Snapshot Engine::Rebase(Proposal& proposal) const {
  constexpr std::string_view kAdvice = "It was rolled back, and may succeed if it is run again";
  if (proposal.base.since->next != nullptr) proposal.assumptions.AddChanges(proposal.changes);
  for (const CommitChain* link = proposal.base.since.get(); link->next != nullptr; link = link->next.get()) {
    if (proposal.assumptions.AreBrokenBy(link->changes, *tip_.version.snapshot)) {
      Throw(ErrorCode::kConflict, "The transaction conflicts with one that committed after it began. {}", kAdvice);
    }
    if (proposal.reads != nullptr &&
        proposal.reads->IsAlteredBy(link->changes, *proposal.base.version.snapshot, *tip_.version.snapshot)) {
      Throw(ErrorCode::kConflict, "The transaction read what another has changed since it began. {}", kAdvice);
    }
  }
  graph::Snapshot result = *tip_.version.snapshot;
  try {
    for (const graph::Change& change : proposal.changes) result.Apply(change);
    graph::CheckConstraints(result, proposal.changes, graph::MissingKeys::kRefused);
  } catch (const Error& violation) {
    if (violation.Code() != ErrorCode::kConstraintViolation) throw;
    Throw(ErrorCode::kConflict, "Since the transaction began, {}. {}", violation.what(), kAdvice);
  }
  return result;
}

void Engine::AppendDurably(Lock& lock, std::string record) {
  const bool leads = queued_ == nullptr;
  if (leads) queued_ = std::make_shared<Batch>();
  const std::shared_ptr<Batch> batch = queued_;
  batch->records.push_back(std::move(record));
  const std::shared_future<bool> is_durable = batch->is_durable;
  if (leads) {
    batch->outcome.set_value(WriteQueue(lock));
  } else {
    lock.unlock();
  }
  if (is_durable.get()) return;
  lock.lock();
  CheckLogIsSound();
}

bool Engine::WriteQueue(Lock& lock) {
  changed_.wait(lock, [this] { return !is_log_in_use_; });
  const std::shared_ptr<Batch> batch = std::move(queued_);
  const history::LogSeq first = head_.version.commit + 1;
  const Fork written = tip_;
  if (!log_failure_) UseLog(lock, [&] { repository_.Append(first, batch->records); });
  const bool is_durable = !log_failure_;
  Fork old_head;
  if (is_durable) {
    // The tip may have been replaced by its sealed form meanwhile.
    old_head = ReplaceHead(tip_.version.commit == written.version.commit ? tip_ : written);
    StartCheckpointIfDue();
  }
  lock.unlock();
  return is_durable;
}

void Engine::UseLog(Lock& lock, FunctionRef<void()> use) {
  is_log_in_use_ = true;
  lock.unlock();
  std::optional<std::string> failure;
  try {
    use();
  } catch (const std::exception& error) {
    failure = error.what();
  }
  lock.lock();
  is_log_in_use_ = false;
  log_failure_ = std::move(failure);
  changed_.notify_all();
}

void Engine::Checkpoint() {
  CheckWritable();
  const std::lock_guard one_at_a_time(checkpoint_mutex_);
  Lock lock(mutex_);
  changed_.wait(lock, [this] { return !is_log_in_use_; });
  CheckLogIsSound();
  if (checkpointed_ == head_.version.commit) return;
  const Fork start = head_;
  tail_bytes_ = 0;
  UseLog(lock, [this] { repository_.Log().MarkReplayPoint(); });
  CheckLogIsSound();

  lock.unlock();
  graph::Snapshot sealed = repository_.WriteCheckpoint(start.version);
  lock.lock();

  for (const CommitChain* link = start.since.get(); link->next != nullptr; link = link->next.get()) {
    for (const graph::Change& change : link->changes) sealed.Apply(change);
  }
  tip_.version.snapshot = std::make_shared<const graph::Snapshot>(std::move(sealed));
  if (head_.version.commit == tip_.version.commit) ReplaceHead(tip_);
  checkpointed_ = start.version.commit;
  // Free the old delta without holding up commits.
  lock.unlock();
}

void Engine::StartCheckpointIfDue() {
  if (tail_bytes_ < options_.checkpoint_bytes || is_checkpointer_running_) return;
  if (checkpointer_.joinable()) checkpointer_.join();
  const auto run = [this] {
    try {
      Checkpoint();
      ReturnFreedMemory();
    } catch (const std::exception&) {  // NOLINT(bugprone-empty-catch): the log has it all, and a later one may work.
    }
    const Lock lock(mutex_);
    is_checkpointer_running_ = false;
  };
  try {
    checkpointer_ = std::thread(run);
    is_checkpointer_running_ = true;
  } catch (const std::system_error&) {  // NOLINT(bugprone-empty-catch): the commit stands, and the next one retries.
  }
}

}  // namespace hedgerow::txn
