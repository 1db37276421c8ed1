// Keeps the branches that are in use in step with the ledger, and the ledger with other processes.
#include <algorithm>

#include "base/error.h"
#include "history/references.h"
#include "txn/branch.h"

namespace hedgerow::txn {
namespace {

Point Extend(const Point& from, history::LogSeq commit, graph::ChangeSet changes) {
  from.since->changes = std::make_shared<const graph::ChangeSet>(std::move(changes));
  from.since->commit = commit;
  return {{}, from.since->next = std::make_shared<CommitChain>()};
}

/// Tells the transactions that began at `old` of the commits that have come from elsewhere. Where those are not at
/// hand, they hear that everything has changed.
std::shared_ptr<CommitChain> ChainUpTo(const history::Version& head, Point old, const history::History& history) {
  constexpr std::size_t kMostCommits = 1000;
  std::vector<history::LogSeq> commits;
  history::LogSeq at = head.commit;
  while (at > old.version.commit && at >= history.FirstRecord() && commits.size() < kMostCommits)
    commits.push_back(std::exchange(at, history.RecordAt(at).GetCommit().parent.number));
  std::vector<graph::ChangeSet> changes;
  for (std::size_t i = commits.size(); at == old.version.commit && i-- > 0;)
    changes.push_back(history.ChangesOf(history.RecordAt(commits[i])));
  if (at != old.version.commit) return Extend(old, head.commit, {graph::Adopt{head.snapshot}}).since;
  for (std::size_t i = 0; i < changes.size(); ++i)
    old = Extend(old, commits[commits.size() - 1 - i], std::move(changes[i]));
  return old.since;
}

}  // namespace

history::History Engine::CurrentHistory() {
  const Lock lock(mutex_);
  return {ledger_, repository_};
}

history::History Engine::View() {
  CatchUp();
  return CurrentHistory();
}

history::Version Engine::Head(std::string_view reference) {
  CatchUp();
  {
    const Lock lock(head_mutex_);
    const auto found = branches_.find(reference);
    if (found != branches_.end() && found->second->generation == generation_) return found->second->head.version;
  }
  return ForkCaughtUp(reference).version;
}

Fork Engine::ForkIfCurrent(std::string_view reference) {
  const Lock lock(head_mutex_);
  const auto found = branches_.find(reference);
  if (found == branches_.end() || found->second->generation != generation_) return {};
  return {found->second->head.version, found->first, found->second, found->second->head.since, ids_};
}

Fork Engine::ForkHead(std::string_view reference) {
  CatchUp();
  return ForkCaughtUp(reference);
}

Fork Engine::ForkCaughtUp(std::string_view reference) {
  while (true) {
    if (Fork fork = ForkIfCurrent(reference); fork.branch != nullptr) return fork;
    const history::ManifestId manifest = CurrentHistory().Now().stored->manifest;
    try {
      if (Fork fork = ForkFromLedger(reference); fork.version.snapshot != nullptr) return fork;
    } catch (const Error& error) {
      // A clean-up may have removed files that a newer manifest has replaced.
      if (error.Code() != ErrorCode::kIo) throw;
      CatchUp(true);
      if (CurrentHistory().Now().stored->manifest == manifest) throw;
    }
  }
}

// For a branch it returns nothing, having brought it into use.
Fork Engine::ForkFromLedger(std::string_view reference) {
  Lock lock(mutex_);
  const history::History history(ledger_, repository_);
  if (const auto old = branches_.find(reference); old != branches_.end()) history.Remember(old->second->head.version);
  lock.unlock();
  // Any long replay happens here, where it holds up no commit.
  history::Version version = history.Open(history::Resolve(history, reference));
  const history::Reference* named = history.Now().Find(reference);
  if (named == nullptr || named->is_tag) return {std::move(version), std::string(reference)};

  lock.lock();
  auto found = branches_.find(reference);
  if (found == branches_.end()) {
    const Lock publishing(head_mutex_);
    found =
        branches_.emplace(reference, std::make_shared<Branch>(Branch{std::string(reference), named->created})).first;
  }
  const std::shared_ptr<Branch> branch = found->second;
  Refresh(*branch);
  return {};
}

bool Engine::Refresh(Branch& branch) {
  if (branch.generation == generation_) return true;
  const history::Reference* reference = ledger_.Find(branch.name);
  if (reference == nullptr || reference->created != branch.created) {
    const Lock publishing(head_mutex_);
    const auto found = branches_.find(branch.name);
    if (found != branches_.end() && found->second.get() == &branch) branches_.erase(found);
    return false;
  }
  const history::History history(ledger_, repository_);
  const bool is_new = branch.head.since == nullptr;
  if (!is_new) history.Remember(branch.head.version);
  Point head{history.Open(reference->head), branch.head.since};
  if (is_new || !IsWritable()) {
    head.since = std::make_shared<CommitChain>();
  } else if (head.version.commit != branch.head.version.commit) {
    head.since = ChainUpTo(head.version, branch.head, history);
  }
  Point tip = head;
  if (head.since->next == nullptr) {
    branch.owns_line = reference->owns_line;
  } else {
    graph::Snapshot queued = *head.version.snapshot;
    for (; tip.since->next != nullptr; tip.since = tip.since->next) {
      for (const graph::Change& change : *tip.since->changes) queued.Apply(change);
      queued.MutableVersions().Stamp(tip.since->commit);
    }
    tip.version = {branch.tip.version.commit, std::make_shared<const graph::Snapshot>(std::move(queued)),
                   branch.tip.version.line, head.version.form};
  }
  const Lock publishing(head_mutex_);
  std::swap(branch.head, head);
  std::swap(branch.tip, tip);
  branch.is_protected = reference->is_protected;
  branch.generation = generation_;
  return true;
}

void Engine::StartGeneration() {
  const Lock publishing(head_mutex_);
  ++generation_;
}

void Engine::CatchUp(bool wants_newest_manifest) {
  if (!repository_.Follows()) return;
  Lock lock(mutex_);
  // One look at the log serves all who came before it began.
  const std::uint64_t arrival = polls_started_;
  const auto is_served = [&] { return last_poll_done_ > arrival && !wants_newest_manifest; };
  changed_.wait(lock, [&] { return !is_log_in_use_ || is_served(); });
  if (is_served()) return;
  const std::uint64_t poll = ++polls_started_;
  std::optional<history::Ledger> next;
  if (const std::exception_ptr failure = UseLog(lock, [&] { next = repository_.Poll(ledger_, wants_newest_manifest); }))
    std::rethrow_exception(failure);
  last_poll_done_ = poll;
  if (next) TakeForeignLedger(std::move(*next));
}

void Engine::TakeForeignLedger(history::Ledger ledger) {
  const bool has_other_ids = ids_ == nullptr || *ledger.claims != *ledger_.claims;
  const bool has_other_manifest = ledger.stored != ledger_.stored;
  std::swap(ledger_, ledger);
  ++foreign_changes_;
  if (has_other_ids && IsWritable()) {
    auto ids = std::make_shared<graph::IdAllocator>();
    for (const auto& [owner, claim] : *ledger_.claims) ids->Restore(claim);
    const Lock publishing(head_mutex_);
    ids_ = std::move(ids);
  }
  DropQueue();
  if (!has_other_manifest) return;
  weight_when_checkpoint_failed_ = 0;
  // Idle branches would hold on to their old deltas and files.
  const Lock publishing(head_mutex_);
  std::erase_if(branches_,
                [](const auto& entry) { return entry.second.use_count() == 1 && entry.first != kMainBranch; });
}

}  // namespace hedgerow::txn
