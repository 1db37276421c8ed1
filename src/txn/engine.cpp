#include "txn/engine.h"

#include <utility>

#include "base/error.h"
#include "graph/constraint_check.h"
#include "graph/read_set.h"

namespace hedgerow::txn {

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

Engine::WriteLock::WriteLock(Engine& engine) : engine_(engine) {
  engine.CheckWritable();
  Lock lock(engine.mutex_);
  engine.changed_.wait(lock, [&] { return !engine.is_write_locked_; });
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

const Fork& Engine::CurrentHead() {
  if (!IsWritable()) head_.version = repository_.Follow(head_.version);
  return head_;
}

history::Version Engine::Head() {
  const Lock lock(mutex_);
  return CurrentHead().version;
}

Fork Engine::ForkHead() {
  const Lock lock(mutex_);
  return CurrentHead();
}

void Engine::CheckWritable() const {
  if (!IsWritable()) Throw(ErrorCode::kReadOnly, "Writing is not allowed: the database is open read-only");
}

void Engine::CheckLogIsSound() const {
  if (!log_failure_) return;
  Throw(ErrorCode::kIo, "{}. Writes have stopped; reopen the database to see whether the last commit was kept",
        *log_failure_);
}

history::LogSeq Engine::Commit(Proposal proposal, const history::Authorship& authorship, const WriteLock* held) {
  CheckWritable();
  ByteWriter encoded;
  graph::EncodeChanges(proposal.changes, encoded);
  auto chain_end = std::make_shared<CommitChain>();

  Lock lock(mutex_);
  if (held == nullptr) changed_.wait(lock, [this] { return !is_write_locked_; });
  CheckLogIsSound();
  if (proposal.base.version.snapshot != tip_.version.snapshot) Rebase(proposal);
  auto result = std::make_shared<const graph::Snapshot>(std::move(proposal.result));
  queued_.push_back(repository_.MakeCommitRecord(tip_.version.commit, authorship, encoded.View()));
  tail_bytes_ += queued_.back().size();
  tip_.since->changes = std::move(proposal.changes);
  tip_.since->next = chain_end;
  const history::LogSeq commit = tip_.version.commit + 1;
  tip_ = {{commit, std::move(result)}, std::move(chain_end)};

  AwaitDurable(lock, commit);
  StartCheckpointIfDue();
  return commit;
}

void Engine::Rebase(Proposal& proposal) const {
  constexpr std::string_view kAdvice = "It was rolled back, and may succeed if it is run again";
  if (proposal.base.since->next != nullptr) proposal.assumptions.AddChanges(proposal.changes);
  for (const CommitChain* link = proposal.base.since.get(); link->next != nullptr; link = link->next.get()) {
    if (proposal.assumptions.AreBrokenBy(link->changes)) {
      Throw(ErrorCode::kConflict, "The transaction conflicts with one that committed after it began. {}", kAdvice);
    }
    if (proposal.reads != nullptr &&
        proposal.reads->IsAlteredBy(link->changes, *proposal.base.version.snapshot, *tip_.version.snapshot)) {
      Throw(ErrorCode::kConflict, "The transaction read what another has changed since it began. {}", kAdvice);
    }
  }
  proposal.result = *tip_.version.snapshot;
  try {
    for (const graph::Change& change : proposal.changes) proposal.result.Apply(change);
    graph::CheckConstraints(proposal.result, proposal.changes, graph::MissingKeys::kRefused);
  } catch (const Error& violation) {
    if (violation.Code() != ErrorCode::kConstraintViolation) throw;
    Throw(ErrorCode::kConflict, "Since the transaction began, {}. {}", violation.what(), kAdvice);
  }
}

void Engine::AwaitDurable(Lock& lock, history::LogSeq commit) {
  while (head_.version.commit < commit) {
    CheckLogIsSound();
    if (is_log_in_use_) {
      changed_.wait(lock);
      continue;
    }
    const std::vector<std::string> batch = std::exchange(queued_, {});
    const history::LogSeq first = head_.version.commit + 1;
    const Fork written = tip_;
    UseLog(lock, [&] { repository_.Append(first, batch); });
    // The tip may have been replaced by its sealed form meanwhile.
    head_ = tip_.version.commit == written.version.commit ? tip_ : written;
  }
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
  CheckLogIsSound();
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

  lock.unlock();
  graph::Snapshot sealed = repository_.WriteCheckpoint(start.version);
  lock.lock();

  for (const CommitChain* link = start.since.get(); link->next != nullptr; link = link->next.get()) {
    for (const graph::Change& change : link->changes) sealed.Apply(change);
  }
  tip_.version.snapshot = std::make_shared<const graph::Snapshot>(std::move(sealed));
  if (head_.version.commit == tip_.version.commit) head_ = tip_;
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
