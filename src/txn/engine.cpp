#include "txn/engine.h"

#include <algorithm>
#include <utility>

#include "base/error.h"
#include "graph/search/backlog.h"
#include "txn/branch.h"

namespace hedgerow::txn {
namespace {

/// Held versions each keep some pages of a delta of their own.
constexpr std::size_t kMostHeldVersions = 1000;
/// A search index may call for a checkpoint once the log has one part in this many of its usual length.
constexpr std::uint64_t kEarliestShare = 64;

[[noreturn]] void ThrowOutrun(int attempts) {
  ThrowConflict(fmt::format("Other processes came first to the log {} times in a row", attempts));
}

[[noreturn]] void ThrowDeleted(std::string_view branch) {
  Throw(ErrorCode::kReferenceNotFound, "The branch `{}` has been deleted", branch);
}

void CheckRights(const Branch& branch, const history::Authorship& author) {
  if (branch.is_protected && !author.is_admin)
    Throw(ErrorCode::kProtected, "The branch `{}` is protected: only an admin may change it. Write on another branch",
          branch.name);
}

}  // namespace

std::string MessageOf(const std::exception_ptr& failure) {
  try {
    std::rethrow_exception(failure);
  } catch (const history::LostRace&) {
    return {};
  } catch (const std::exception& error) {
    return error.what();
  }
}

Engine::WriteLock::WriteLock(Engine& engine, const Interrupt& interrupt, std::string_view branch) : engine_(engine) {
  const Fork fork = engine.ForkHead(branch);
  engine.CheckWritable(fork);
  branch_ = fork.branch;
  Lock lock(engine.mutex_);
  engine.AwaitWriteLock(lock, *branch_, interrupt);
  if (!engine.Refresh(*branch_)) ThrowDeleted(branch);
  branch_->is_write_locked = true;
  engine.changed_.wait(lock, [&] { return branch_->head.since->next == nullptr || engine.log_failure_; });
}

Engine::WriteLock::~WriteLock() {
  const Lock lock(engine_.mutex_);
  branch_->is_write_locked = false;
  engine_.changed_.notify_all();
}

Engine::Engine(history::Home home, history::OpenMode mode, EngineOptions options)
    : repository_(std::move(home), mode), options_(options), ledger_(repository_.Recover()) {
  TakeForeignLedger(ledger_);
  if (!IsWritable()) return;
  try {
    RecoverIntents();
    static_cast<void>(ForkFromLedger(kMainBranch));
  } catch (...) {
    if (checkpointer_.joinable()) checkpointer_.join();
    throw;
  }
}

Engine::~Engine() {
  if (checkpointer_.joinable()) checkpointer_.join();
  if (!IsWritable() || log_failure_) return;
  is_checkpointer_running_ = true;
  try {
    repository_.Log().Seal();
    if (IsCheckpointDue(true)) Checkpoint();
    if (!options_.keeps_little_history) CleanUpIfDue();
    repository_.Log().Seal();
  } catch (const std::exception&) {  // NOLINT(bugprone-empty-catch): the next open replays the log instead.
  }
}

void Engine::CheckWritable() const {
  if (!IsWritable()) Throw(ErrorCode::kReadOnly, "Writing is not allowed: the database is open read-only");
}

void Engine::CheckWritable(const Fork& fork, const history::Authorship& author) {
  CheckWritable();
  if (fork.branch == nullptr)
    Throw(ErrorCode::kReadOnly, "Writing is not allowed at `{}`, which is no branch. Create a branch from it",
          fork.reference);
  if (author.is_admin) return;
  const Lock lock(head_mutex_);
  CheckRights(*fork.branch, author);
}

void Engine::CheckLogIsSound() const {
  if (!log_failure_) return;
  Throw(ErrorCode::kIo, "{}. Writes have stopped; reopen the database to see whether the last commit was kept",
        *log_failure_);
}

void Engine::AwaitWriteLock(Lock& lock, const Branch& branch, const Interrupt& interrupt) {
  while (branch.is_write_locked) {
    interrupt.Check();
    changed_.wait_for(lock, std::chrono::milliseconds(20));
  }
}

void Engine::AwaitLog(Lock& lock) {
  changed_.wait(lock, [this] { return !is_log_in_use_; });
}

std::unique_ptr<history::Intent> Engine::Intend(history::Operation operation, std::string_view branch,
                                                const history::Authorship& authorship) {
  CheckWritable();
  auto intent = std::make_unique<history::Intent>(
      repository_, history::IntentFile{operation, std::string(branch), authorship, CurrentHistory().Now().position},
      options_.intent_lifetime);
  CatchUp(true);
  return intent;
}

void Engine::Validate(Proposal& proposal, const history::Authorship& authorship) {
  Branch& branch = *proposal.base.branch;
  CheckLogIsSound();
  if (!Refresh(branch)) ThrowDeleted(branch.name);
  CheckRights(branch, authorship);
  for (const Versions& expected : proposal.expectations) CheckExpected(expected, branch.tip.version, branch.name);
  if (proposal.header.merged && !ledger_.Retains(proposal.header.merged->number))
    ThrowConflict("Another process has pruned the commit that was being merged");
  if (&proposal.base.version.snapshot->Tokens() != ledger_.tokens.get() ||
      (proposal.has_new_ids && proposal.base.ids != ids_))
    ThrowConflict("Another process has taken ids or names that the transaction uses");
}

history::Record Engine::NewRecord(history::RecordBody body, const history::Authorship& authorship) {
  last_time_ = std::max(last_time_, history::Now());
  history::Record record{
      last_time_, authorship,
      history::Allocations{queued_tokens_, ledger_.tokens->NamesFrom(queued_tokens_), ids_->TakeNewClaims()},
      std::move(body)};
  queued_tokens_ += static_cast<Token>(record.allocations.names.size());
  return record;
}

history::LogSeq Engine::Commit(Proposal proposal, const history::Authorship& authorship, const WriteLock* held,
                               const Interrupt& interrupt) {
  using Fate = history::Intent::Fate;
  CheckWritable(proposal.base);
  const auto changes = std::make_shared<const graph::ChangeSet>(std::move(proposal.changes));
  ByteWriter encoded;
  graph::EncodeChanges(*changes, encoded);
  history::Commit& header = proposal.header;
  header.branch = proposal.base.reference;
  header.parent = proposal.base.version.Id();
  header.traits = history::traits::Of(*changes);
  header.change_count = changes->size();
  if (proposal.intent != nullptr) {
    header.intent = proposal.intent->Id();
    const history::Allocations all{0, proposal.result.Tokens().NamesFrom(0), proposal.base.ids->AllClaims()};
    proposal.intent->Prepare(history::Record{0, authorship, all, header, encoded.View()}.Encode());
  }
  const auto set_fate = [&](Fate fate) {
    if (proposal.intent != nullptr) proposal.intent->SetFate(fate);
  };

  const std::shared_ptr<Branch> branch = proposal.base.branch;
  for (int attempt = 0; attempt <= options_.commit_retries; ++attempt) {
    if (attempt > 0) CatchUp();
    if (proposal.intent != nullptr) proposal.intent->CheckHeld();
    Point old_tip;  // It is freed once the mutex is released.
    Lock lock(mutex_);
    if (held == nullptr || held->branch_ != branch) AwaitWriteLock(lock, *branch, interrupt);
    Validate(proposal, authorship);
    const history::Version& tip = branch->tip.version;
    const bool is_on_tip = attempt == 0 && proposal.base.version.snapshot == tip.snapshot;
    graph::Snapshot result = is_on_tip ? std::move(proposal.result) : Rebase(proposal, *changes, *tip.snapshot);
    const history::LogSeq commit = last_queued_ + 1;
    result.MutableVersions().Stamp(commit);
    header.parent = tip.Id();
    header.line = branch->owns_line ? tip.line : commit;
    Point next{
        history::Version{commit, std::make_shared<const graph::Snapshot>(std::move(result)), header.line, tip.form},
        std::make_shared<CommitChain>()};
    history::Record record = NewRecord(header, authorship);
    record.changes = encoded.View();
    std::string bytes = record.Encode();
    // A checkpoint is likely to store these, and would otherwise have to replay them.
    const bool is_worth_holding = header.merged || history::WeightOf(record, bytes.size()) >= history::kHeavyCommit;
    const history::Version made = is_worth_holding ? next.version : history::Version();

    branch->tip.since->changes = changes;
    branch->tip.since->commit = commit;
    branch->tip.since->next = next.since;
    branch->owns_line = true;
    old_tip = std::exchange(branch->tip, std::move(next));
    set_fate(Fate::kUnknown);
    const bool is_durable = AppendDurably(lock, std::move(bytes), branch, true);
    set_fate(is_durable ? Fate::kPublished : Fate::kNotPublished);
    if (!is_durable) continue;
    if (is_worth_holding) CurrentHistory().Hold(made);
    return commit;
  }
  ThrowOutrun(options_.commit_retries + 1);
}

void Engine::Amend(const history::Authorship& authorship, Plan plan) {
  CheckWritable();
  const std::lock_guard one_at_a_time(amend_mutex_);
  for (int attempt = 0; attempt <= options_.commit_retries;) {
    CatchUp();
    Lock lock(mutex_);
    const history::History history(ledger_, repository_);
    const std::uint64_t seen = foreign_changes_;
    lock.unlock();
    std::optional<history::RecordBody> body = plan(history);
    if (!body) return;
    lock.lock();
    CheckLogIsSound();
    if (seen != foreign_changes_) continue;
    const auto* update = std::get_if<history::ReferenceUpdate>(&*body);
    const auto in_use = update != nullptr ? branches_.find(update->name) : branches_.end();
    const std::shared_ptr<Branch> branch = in_use != branches_.end() ? in_use->second : nullptr;
    if (AppendDurably(lock, NewRecord(std::move(*body), authorship).Encode(), branch, false)) return;
    ++attempt;
  }
  ThrowOutrun(options_.commit_retries + 1);
}

bool Engine::AppendDurably(Lock& lock, std::string record, const std::shared_ptr<Branch>& changed, bool is_commit) {
  const bool leads = queued_ == nullptr;
  if (leads) queued_ = std::make_shared<Batch>();
  const std::shared_ptr<Batch> batch = queued_;
  batch->records.push_back(std::move(record));
  ++last_queued_;
  if (changed != nullptr) {
    if (batch->changes.empty() || batch->changes.back().branch != changed) batch->changes.push_back({changed});
    batch->changes.back().tip = is_commit ? std::optional(changed->tip) : std::nullopt;
  }
  const std::shared_future<bool> is_durable = batch->is_durable;
  if (leads) WriteQueue(lock, *batch);
  lock.unlock();
  if (is_durable.get()) return true;
  if (batch->failure) Throw(ErrorCode::kIo, "{}", *batch->failure);
  return false;
}

void Engine::WriteQueue(Lock& lock, Batch& batch) {
  changed_.wait(lock, [&] { return !is_log_in_use_ || batch.is_settled; });
  if (batch.is_settled) return;
  queued_ = nullptr;
  const history::LogSeq first = ledger_.position + 1;
  try {
    CheckLogIsSound();
    const std::exception_ptr failure = UseLog(lock, [&] { repository_.Append(first, batch.records); });
    if (failure == nullptr) return Publish(batch);
    const std::string cause = MessageOf(failure);
    if (!repository_.IsShared()) log_failure_ = cause;
    CheckLogIsSound();
    DropQueue();
    if (!cause.empty()) Throw(ErrorCode::kIo, "{}. Whether the commit was kept is unknown: look at the log", cause);
    batch.outcome.set_value(false);
  } catch (const Error& error) {
    batch.failure = error.what();
    batch.outcome.set_value(false);
  }
}

void Engine::Publish(Batch& batch) {
  try {
    for (std::string& record : batch.records) ledger_.Append(std::move(record), "A new record");
  } catch (const std::exception& error) {
    log_failure_ = error.what();
    CheckLogIsSound();
  }
  {
    const Lock publishing(head_mutex_);
    for (Batch::Change& change : batch.changes) {
      Branch& branch = *change.branch;
      // The tip may have been replaced by its sealed form meanwhile. The old head goes with the batch.
      if (change.tip && change.tip->version.commit == branch.tip.version.commit) change.tip = branch.tip;
      if (change.tip) std::swap(branch.head, *change.tip);
      if (!change.tip || branch.head.version.form != ledger_.stored->manifest) branch.generation = 0;
    }
  }
  StartCheckpointIfDue();
  batch.outcome.set_value(true);
}

void Engine::DropQueue() {
  if (const std::shared_ptr<Batch> batch = std::move(queued_)) {
    batch->is_settled = true;
    batch->outcome.set_value(false);
  }
  for (const auto& [name, branch] : branches_) {
    if (branch->head.since != nullptr && IsWritable()) branch->head.since->next = nullptr;
  }
  last_queued_ = ledger_.position;
  last_time_ = ledger_.time;
  queued_tokens_ = ledger_.logged_tokens;
  if (ids_ != nullptr && repository_.IsShared()) ids_->RenewClaims();
  StartGeneration();
}

std::exception_ptr Engine::UseLog(Lock& lock, FunctionRef<void()> use) {
  is_log_in_use_ = true;
  lock.unlock();
  std::exception_ptr failure;
  try {
    use();
  } catch (...) {
    failure = std::current_exception();
  }
  lock.lock();
  is_log_in_use_ = false;
  changed_.notify_all();
  return failure;
}

bool Engine::IsCheckpointDue(bool is_closing) const {
  constexpr std::uint64_t kLongTail = history::Repository::kLongSharedTail;
  if (repository_.IsShared() && weight_when_checkpoint_failed_ == 0 &&
      ledger_.TailSize() >= (is_closing ? kLongTail / 8 : kLongTail))
    return true;
  if (is_closing) return ledger_.tail_weight >= options_.closing_checkpoint_bytes;
  if (weight_when_checkpoint_failed_ > 0)
    return ledger_.tail_weight - std::min(ledger_.tail_weight, weight_when_checkpoint_failed_) >=
           options_.checkpoint_bytes;
  const auto has_backlog = [this](const auto& entry) {
    const history::Version& head = entry.second->head.version;
    return head.snapshot != nullptr && head.commit > ledger_.stored->position &&
           graph::HasSearchBacklog(*head.snapshot);
  };
  return ledger_.tail_weight >= options_.checkpoint_bytes || ledger_.stored->cache->HeldCount() >= kMostHeldVersions ||
         (ledger_.tail_weight >= options_.checkpoint_bytes / kEarliestShare &&
          std::ranges::any_of(branches_, has_backlog));
}

}  // namespace hedgerow::txn
