// Merges and reverts, as commits.
#include <algorithm>

#include "base/error.h"
#include "history/edge_search.h"
#include "history/merge/bases.h"
#include "history/references.h"
#include "txn/versioning.h"

namespace hedgerow::txn {
namespace {

/// A mistyped id would leave its conflict to the preferred side, which is the one that the choice was meant to avoid.
void RefuseStrayChoices(MergeOptions merge, FunctionRef<MergeResult(const MergeOptions&)> run) {
  if (!merge.prefer || merge.choices.empty()) return;
  merge.dry_run = true;
  std::map<std::string, Side> stray = merge.choices;
  bool uses_preference = false;
  for (const Conflict& conflict : run(merge).conflicts) uses_preference |= stray.erase(conflict.id) == 0;
  if (!uses_preference || stray.empty()) return;
  // One choice may have made another needless.
  for (const Conflict& conflict : run({.dry_run = true}).conflicts) stray.erase(conflict.id);
  if (!stray.empty())
    Throw(ErrorCode::kArgument,
          "There is a choice for `{}`, but no conflict has that id. A side may have changed since",
          stray.begin()->first);
}

}  // namespace

/// One attempt.
class Versioning::Merging {
 public:
  Merging(const Versioning& user, std::string_view other, const MergeOptions& options, const Versions& expected)
      : user_(user),
        engine_(user.engine_),
        other_name_(other),
        options_(options),
        lock_(options.dry_run ? nullptr
                              : std::make_unique<Engine::WriteLock>(engine_, user.interrupt_, user.reference_)),
        proposal_(engine_.ForkHead(user.reference_)),
        ours_(proposal_.base.version),
        other_(engine_.Head(other)),
        history_(engine_.View()),
        result_{.commit = ours_.commit} {
    if (!options.dry_run) engine_.CheckWritable(proposal_.base, user.authorship_);
    CheckExpected(expected, ours_, user.reference_);
    if (&other_.snapshot->Tokens() != &ours_.snapshot->Tokens() ||
        history_.Now().tokens.get() != &ours_.snapshot->Tokens())
      ThrowOvertaken();
    proposal_.assumptions.RelyOnEverything();
  }

  MergeResult Merge() && {
    const std::array ends = {ours_.Id(), other_.Id()};
    history::CommitGraph::Divergence parted = history_.Graph().Compare({&ends[0], 1}, {&ends[1], 1});
    if (parted.bases.front() == other_.Id()) return std::move(result_);
    if (parted.bases.front() == ours_.Id()) return std::move(*this).FastForward();

    history::MergeSide base = history::MergeBases(history_, parted.bases, parted.aliases, scratch_, user_.interrupt_);
    history::MergeSettings settings = Settings();
    history::GainedRelationships gained(history_, parted.bases.front(), ours_);
    if (parted.bases.size() == 1) settings.gained_at = [&](EntityId node) { return gained.At(node); };
    history::Merger merger(std::move(base), history::MergeSide(*ours_.snapshot), history::MergeSide(*other_.snapshot),
                           parted.aliases, settings);
    proposal_.header.merged = other_.Id();
    // It is the base of the next merge of these two.
    history_.Hold(other_);
    return std::move(*this).Finish(merger, fmt::format("Merge {} into {}", other_name_, user_.reference_));
  }

  MergeResult Revert() && {
    if (other_.commit == 0 || !history_.Graph().IsAncestor(other_.Id(), ours_.Id()))
      Throw(ErrorCode::kArgument, "Commit {} is not in the history of `{}`, so it cannot be reverted there",
            other_.commit, user_.reference_);
    const history::Record record = history_.CommitAt(other_.commit);
    const history::Version parent = history_.Open(record.AsCommit()->parent);
    const std::array ends = {ours_.Id(), parent.Id()};
    history::MergeSettings settings = Settings();
    settings.keeps_our_ids = true;
    history::Merger merger(history::MergeSide(*other_.snapshot), history::MergeSide(*ours_.snapshot),
                           history::MergeSide(*parent.snapshot),
                           history_.Graph().Compare({&ends[0], 1}, {&ends[1], 1}).aliases, settings);
    const std::string& message = record.authorship.message;
    return std::move(*this).Finish(
        merger, fmt::format("Revert commit {}{}{}", other_.commit, message.empty() ? "" : ": ", message));
  }

 private:
  [[noreturn]] static void ThrowOvertaken() { ThrowConflict("Another process changed the database during the merge"); }

  history::MergeSettings Settings() {
    const auto new_segment = [this]() -> storage::SegmentWriter& {
      if (intent_ != nullptr) return intent_->NewSegment();
      intent_ = engine_.Intend(history::Operation::kMerge, user_.reference_, user_.authorship_);
      // The intent protects only what the newest manifest has.
      if (history_.Store().IsShared() && engine_.View().Now().stored->manifest != std::min(ours_.form, other_.form))
        ThrowOvertaken();
      return intent_->NewSegment();
    };
    return {options_, user_.interrupt_,
            options_.dry_run ? scratch_.Source()
                             : history::Spill{new_segment, engine_.Options().most_logged_merge_changes, &user_.pool_},
            scratch_.Source()};
  }

  MergeResult FastForward() && {
    result_.status = MergeStatus::kFastForward;
    if (options_.dry_run) return std::move(result_);
    engine_.Amend(user_.authorship_, [&](const history::History& history) {
      history::Reference target = history::Lookup(history.Now(), user_.reference_);
      if (target.head != ours_.Id() || (target.is_protected && !user_.authorship_.is_admin)) ThrowOvertaken();
      history.CheckRetained(other_.commit);
      history.Hold(other_);
      target.head = other_.Id();
      return history::ReferenceUpdate{std::string(user_.reference_), target};
    });
    result_.commit = other_.commit;
    return std::move(result_);
  }

  MergeResult Finish(history::Merger& merger, std::string default_message) && {
    merger.Run();
    result_.conflicts = merger.TakeConflicts();
    const bool is_clean =
        std::ranges::all_of(result_.conflicts, [](const Conflict& each) { return each.resolution.has_value(); });
    result_.status = is_clean ? MergeStatus::kMerged : MergeStatus::kConflicted;
    if (!is_clean) return std::move(result_);
    for (const history::Alias& alias : merger.Aliases())
      result_.unified.emplace_back(NodeId{alias.gave_way}, NodeId{alias.kept});
    if (!proposal_.header.merged && merger.Result().IsUnchanged()) result_.status = MergeStatus::kUpToDate;
    if (options_.dry_run || result_.status == MergeStatus::kUpToDate) return std::move(result_);

    proposal_.changes = merger.Result().Finish(*ours_.snapshot);
    proposal_.result = merger.Result().Graph();
    if (proposal_.header.merged) proposal_.header.aliases = merger.Aliases();
    proposal_.intent = intent_.get();
    history::Authorship authorship = user_.authorship_;
    if (authorship.message.empty()) authorship.message = std::move(default_message);
    user_.interrupt_.Check();
    result_.commit = engine_.Commit(std::move(proposal_), authorship, lock_.get(), user_.interrupt_);
    return std::move(result_);
  }

  const Versioning& user_;
  Engine& engine_;
  std::string_view other_name_;
  const MergeOptions& options_;
  std::unique_ptr<Engine::WriteLock> lock_;
  Proposal proposal_;
  const history::Version ours_;
  const history::Version other_;
  const history::History history_;
  history::ScratchSegments scratch_;
  std::unique_ptr<history::Intent> intent_;
  MergeResult result_;
};

MergeResult Versioning::RunMerge(std::string_view other, bool reverts, const MergeOptions& options,
                                 const Versions& expected) {
  const auto no_cleanup = engine_.HoldOffCleanup();
  for (int attempt = 0;; ++attempt) {
    try {
      Merging merging(*this, other, options, expected);
      return reverts ? std::move(merging).Revert() : std::move(merging).Merge();
    } catch (const Error& error) {
      if (error.Code() != ErrorCode::kConflict || attempt >= engine_.Retries()) throw;
    }
  }
}

MergeResult Versioning::Merge(std::string_view source, const MergeOptions& options, const Versions& expected) {
  RefuseStrayChoices(options, [&](const MergeOptions& trial) { return RunMerge(source, false, trial, expected); });
  return RunMerge(source, false, options, expected);
}

MergeResult Versioning::Revert(std::string_view commit, const MergeOptions& options, const Versions& expected) {
  RefuseStrayChoices(options, [&](const MergeOptions& trial) { return RunMerge(commit, true, trial, expected); });
  return RunMerge(commit, true, options, expected);
}

}  // namespace hedgerow::txn
