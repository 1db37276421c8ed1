// Finishes or undoes the work of intents whose owners are gone.
//
// Invariants:
// 1. The commit that records what was done carries the intent's id, as the work's own commit would. So an intent is
//    settled once, however often recovery is cut off.
// 2. Files are removed only after that commit, which an owner that is still alive would conflict with.
#include <array>
#include <set>

#include "base/error.h"
#include "graph/well_formed.h"
#include "history/cleanup.h"
#include "history/manifest.h"
#include "txn/branch.h"

namespace hedgerow::txn {
namespace {

using history::IntentFile;
using history::Operation;

constexpr std::string_view kRecoveryActor = "hedgerow:recovery";
constexpr std::array kOperationNames = {"import", "index build", "merge", "optimize"};

/// Whether a record since the intent began satisfies `holds`. One that has been pruned counts as if it did.
bool HasLaterRecord(const history::History& history, const IntentFile& intent,
                    FunctionRef<bool(const history::Record&)> holds) {
  if (intent.position + 1 < history.FirstRecord()) return true;
  for (history::LogSeq at = intent.position + 1; at <= history.Now().position; ++at) {
    if (holds(history.RecordAt(at))) return true;
  }
  return false;
}

/// Returns whether the manifest that an optimize made holds, or has held.
bool FinishOptimize(const IntentFile& intent, const history::History& history) {
  const history::Ledger& ledger = history.Now();
  history::Repository& repository = history.Store();
  const history::History optimized(
      history::DecodeManifest(AsBytes(intent.outcome), intent.Name(), ledger.tokens, repository.Segments()),
      repository);
  const history::Stored& stored = *optimized.Now().stored;
  if (stored.manifest == ledger.stored->manifest) return true;
  if (stored.position != ledger.stored->position || stored.manifest < ledger.stored->manifest) return false;
  for (const auto& [commit, location] : stored.states) location.segment->VerifyAll();
  repository.Publish(stored.manifest, intent.outcome);
  return true;
}

}  // namespace

void Engine::RecoverIntents() {
  for (const IntentFile& intent : history::ReadIntents(repository_.Objects())) {
    if (repository_.IsShared() && !intent.IsAbandoned()) continue;
    try {
      RecoverIntent(intent);
    } catch (const Error& error) {
      // Another process is at work on the branch, or on this intent. What is left is for the next to open.
      if (error.Code() != ErrorCode::kConflict) throw;
    }
  }
}

void Engine::RecoverIntent(const IntentFile& intent) {
  const history::History history = View();
  const auto settles = [&](const history::Record& record) {
    return record.AsCommit() != nullptr && record.AsCommit()->intent == intent.id;
  };
  if (intent.operation != Operation::kCheckpoint && !HasLaterRecord(history, intent, settles)) {
    const history::Reference* reference = history.Now().Find(intent.branch);
    const bool has_branch = reference != nullptr && !reference->is_tag;
    Proposal proposal(ForkHead(has_branch ? intent.branch : kMainBranch));
    const bool is_finished = has_branch && !intent.outcome.empty() && RollForward(intent, history, proposal);
    if (!is_finished) proposal = Proposal(proposal.base);
    proposal.header.intent = intent.id;
    proposal.assumptions.RelyOnEverything();
    const auto& [actor, message, is_admin] = intent.authorship;
    Commit(std::move(proposal),
           {std::string(kRecoveryActor),
            fmt::format("Rolled {} an interrupted {} on {}{}{}{}{}", is_finished ? "forward" : "back",
                        kOperationNames[static_cast<std::size_t>(intent.operation)], intent.branch,
                        actor.empty() ? "" : " by ", actor, message.empty() ? "" : ": ", message)},
           nullptr);
  }
  CatchUp(true);
  history::RemoveIntent(intent, CurrentHistory());
}

bool Engine::RollForward(const IntentFile& intent, const history::History& history, Proposal& proposal) {
  try {
    if (intent.operation == Operation::kOptimize) {
      if (!FinishOptimize(intent, history)) return false;
      Lock lock(mutex_);
      AwaitLog(lock);
      const history::ManifestId newest = history::NewestManifest(repository_.Objects());
      if (!repository_.IsShared() && newest != ledger_.stored->manifest)
        ledger_.RestOn(
            history::ReadManifest(newest, repository_.Objects(), ledger_.tokens, repository_.Segments()).stored);
      StartGeneration();
      return true;
    }
    const std::string source = repository_.Objects().PathOf(intent.Name());
    const history::Record record = history::Record::Decode(AsBytes(intent.outcome), source);
    const auto takes_ids = [](const history::Record& later) { return !later.allocations.claims.empty(); };
    if (record.AsCommit() == nullptr || record.AsCommit()->parent != proposal.base.version.Id() ||
        (repository_.IsShared() && HasLaterRecord(history, intent, takes_ids)) ||
        !record.allocations.RestoreNames(proposal.result.Tokens())) {
      return false;
    }
    proposal.header = *record.AsCommit();
    proposal.changes = history.ChangesOf(record);
    std::set<const storage::Segment*> verified;
    for (const graph::Change& change : proposal.changes) {
      graph::ForEachSegment(change, [&](const storage::Segment& segment) {
        if (verified.insert(&segment).second) intent.Owns(segment.Id()) ? segment.VerifyAll() : segment.Open();
      });
      graph::CheckWellFormed(change, proposal.result);
      proposal.result.Apply(change);
    }
    for (const graph::GroupClaim& claim : record.allocations.claims) proposal.base.ids->Restore(claim);
    proposal.base.ids->RenewClaims();
    proposal.has_new_ids = true;
    return true;
  } catch (const Error& error) {
    // An output that is damaged or gone means undoing the work; one that cannot be read just now does not.
    if (error.Code() == ErrorCode::kIo && !history::LacksOutput(intent, repository_.Objects())) throw;
    return false;
  }
}

}  // namespace hedgerow::txn
