// Checkpoints, compaction and clean-up, which go on beside commits.
#include <algorithm>

#include "base/error.h"
#include "base/memory_budget.h"
#include "history/checkpoint.h"
#include "history/cleanup.h"
#include "history/manifest.h"
#include "txn/branch.h"

namespace hedgerow::txn {
namespace {

using history::Microseconds;

constexpr std::uint64_t kDefaultKeep = 10;
const history::Authorship kAutomatic{"hedgerow:cleanup"};

}  // namespace

void Engine::Checkpoint() {
  CheckWritable();
  const std::lock_guard one_at_a_time(checkpoint_mutex_);
  CheckpointNow();
}

history::Ledger Engine::CheckpointNow() {
  if (const history::History history = View(); history.Now().TailSize() == 0) return history.Now();
  const std::unique_ptr<history::Intent> intent = Intend(history::Operation::kCheckpoint, kMainBranch, {});
  Lock lock(mutex_);
  AwaitLog(lock);
  CheckLogIsSound();
  const history::History history(ledger_, repository_);
  for (const auto& [name, branch] : branches_) {
    if (branch->head.since != nullptr) history.Hold(branch->head.version);
  }
  weight_when_checkpoint_failed_ = ledger_.tail_weight;
  if (const std::exception_ptr failure = UseLog(lock, [this] { repository_.Log().MarkReplayPoint(); })) {
    log_failure_ = MessageOf(failure);
    CheckLogIsSound();
  }
  lock.unlock();
  history::Ledger sealed = history::WriteCheckpoint(history, *intent);
  Install(sealed, *intent, false);
  return sealed;
}

void Engine::Install(const history::Ledger& sealed, history::Intent& intent, bool may_be_finished) {
  const std::string manifest = history::EncodeManifest(sealed);
  if (may_be_finished) intent.Prepare(manifest);
  intent.CheckHeld();
  intent.SetFate(history::Intent::Fate::kUnknown);
  repository_.Publish(sealed.stored->manifest, manifest);
  intent.SetFate(history::Intent::Fate::kPublished);

  // The old deltas are freed without holding up commits, and after the new heads have taken over their open pieces.
  std::vector<Point> old_heads;
  std::optional<history::Ledger> old_ledger;
  Lock lock(mutex_);
  AwaitLog(lock);
  if (sealed.stored->manifest <= ledger_.stored->manifest || sealed.tokens != ledger_.tokens) return;
  old_ledger = ledger_;
  ledger_.RestOn(sealed.stored);
  weight_when_checkpoint_failed_ = 0;
  StartGeneration();
  for (const auto& [name, branch] : Branches(branches_)) {
    old_heads.push_back(branch->head);
    if (branch.use_count() > 2 || name == kMainBranch) {
      Refresh(*branch);
    } else if (const Lock publishing(head_mutex_); branch.use_count() == 2) {
      branches_.erase(name);
    }
  }
}

bool Engine::Compact(const history::Authorship& authorship, ThreadPool& pool, const Interrupt& interrupt) {
  CheckWritable();
  const std::lock_guard one_at_a_time(checkpoint_mutex_);
  return CompactNow(authorship, pool, interrupt);
}

bool Engine::CompactNow(const history::Authorship& authorship, ThreadPool& pool, const Interrupt& interrupt) {
  const std::unique_ptr<history::Intent> intent = Intend(history::Operation::kOptimize, kMainBranch, authorship);
  const history::History sealed(CheckpointNow(), repository_);
  if (sealed.Now().stored->is_compact || sealed.Now().stored->states.empty()) return false;
  Install(history::RewriteStates(sealed, *intent, pool, interrupt), *intent, true);
  return true;
}

CleanupReport Engine::CleanUp(const CleanupOptions& options, const history::Authorship& authorship, ThreadPool& pool,
                              const Interrupt& interrupt) {
  CheckWritable();
  if (options.keep == 0U) Throw(ErrorCode::kArgument, "A clean-up keeps at least 1 commit of each branch");
  const std::uint64_t keep = options.keep.value_or(options.older_than || options.erase ? 1 : kDefaultKeep);
  if (options.erase && (options.older_than || keep > history::kMostKeptApart)) {
    Throw(ErrorCode::kArgument,
          "Erasing keeps up to {} commits of each branch, and none by age: archives would hold on to old values. Tag "
          "the commits that must stay",
          history::kMostKeptApart);
  }
  const std::lock_guard no_merge(cleanup_mutex_);
  if (repository_.IsShared()) RecoverIntents();
  const std::lock_guard one_at_a_time(checkpoint_mutex_);
  const Microseconds time =
      options.older_than ? history::Now() - history::ToMicroseconds(*options.older_than) : INT64_MAX;
  const auto prune = [&] {
    // So that what is pruned lies in archives of its own.
    CheckpointNow();
    interrupt.Check();
    Amend(authorship, [&](const history::History& history) {
      return std::optional<history::RecordBody>(history::PlanPruning(history, keep, time));
    });
    CheckpointNow();
  };
  prune();
  // Commits that came meanwhile were archived with the old pieces.
  if (options.erase && CompactNow(authorship, pool, interrupt)) prune();

  CleanupReport report;
  const auto newest = [&] {
    CatchUp(true);
    return CurrentHistory();
  };
  history::Sweep(repository_, newest, options.grace, report);
  const history::History history = CurrentHistory();
  report.oldest_commit = std::max<history::LogSeq>(history.Now().pruning->cutoff, 1);
  report.kept = history.Now().pruning->kept;
  return report;
}

void Engine::CleanUpIfDue() {
  const history::Ledger ledger = CurrentHistory().Now();
  const auto& spans = ledger.stored->spans;
  // A backup keeps its history for as long as nobody writes to it.
  if (spans.empty() || !ledger.retention || ledger.backed_up_at == ledger.position) return;
  Microseconds period = *ledger.retention;
  if (options_.keeps_little_history && spans.size() > 1)
    period = std::min(period, history::Now() - spans[spans.size() - 2]->last_time);
  // An archive that holds only the last pruning is not worth another.
  const auto is_due = [&](const auto& span) {
    return span->last_time <= history::Now() - period && span->last > ledger.pruning->cutoff;
  };
  if (std::ranges::none_of(spans, is_due)) return;
  CleanUp({kDefaultKeep, std::chrono::milliseconds(period / 1000)}, kAutomatic, ThreadPool::Alone(), {});
}

void Engine::StartCheckpointIfDue() {
  if (is_checkpointer_running_ || !IsCheckpointDue(false)) return;
  if (checkpointer_.joinable()) checkpointer_.join();
  const auto run = [this] {
    // What is committed meanwhile may call for another, and no later commit may come to start that.
    for (bool goes_on = true; goes_on;) {
      try {
        Checkpoint();
        CleanUpIfDue();
        ReturnFreedMemory();
      } catch (const std::exception&) {
        goes_on = false;  // The log has it all, and a later one may work.
      }
      const Lock lock(mutex_);
      is_checkpointer_running_ = goes_on = goes_on && ledger_.TailSize() > 0 && IsCheckpointDue(false);
    }
  };
  try {
    checkpointer_ = std::thread(run);
    is_checkpointer_running_ = true;
  } catch (const std::system_error&) {  // NOLINT(bugprone-empty-catch): the commit stands, and the next one retries.
  }
}

}  // namespace hedgerow::txn
