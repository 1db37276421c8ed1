#include "history/history.h"

#include <algorithm>

#include "base/error.h"
#include "graph/well_formed.h"

namespace hedgerow::history {
namespace {

const storage::Location* FindIn(const States& states, LogSeq commit) {
  const auto found = states.find(commit);
  return found != states.end() ? &found->second : nullptr;
}

[[noreturn]] void ThrowPruned(LogSeq commit, LogSeq cutoff) {
  Throw(ErrorCode::kPruned,
        "Commit {} has been pruned by a clean-up. History is whole from commit {} on, and before that has only heads, "
        "tags, merge bases and the commits that were kept",
        commit, cutoff);
}

}  // namespace

void History::CheckRetained(LogSeq commit) const {
  if (!ledger_.Retains(commit)) ThrowPruned(commit, ledger_.pruning->cutoff);
}

LogSeq History::FirstRecord() const {
  const Stored& stored = *ledger_.stored;
  return stored.spans.empty() ? stored.position + 1 : stored.spans.front()->first;
}

const Span* History::SpanOf(LogSeq position) const {
  const auto& spans = ledger_.stored->spans;
  const auto found = std::ranges::lower_bound(spans, position, {}, [](const auto& span) { return span->last; });
  return found != spans.end() && (*found)->first <= position ? found->get() : nullptr;
}

const Archive& History::ArchiveOf(const Span& span) const {
  return span.archive.Get([&] { return Archive::Read(span.location, repository_->Segments()); });
}

Record History::RecordAt(LogSeq position) const {
  if (position > ledger_.stored->position) return Record::Decode(AsBytes(ledger_.TailAt(position)), "The log");
  const Span* span = SpanOf(position);
  if (span == nullptr) ThrowPruned(position, ledger_.pruning->cutoff);
  return ArchiveOf(*span).RecordAt(position - span->first);
}

Record History::CommitAt(LogSeq commit) const {
  if (commit == 0 || commit > ledger_.position) Throw(ErrorCode::kReferenceNotFound, "There is no commit {}", commit);
  CheckRetained(commit);
  const storage::Location* state = commit < FirstRecord() ? FindState(commit) : nullptr;
  Record record = state != nullptr
                      ? Record::Decode(AsBytes(state->segment->Read(state->directory).Text()), state->segment->Path())
                      : RecordAt(commit);
  if (record.AsCommit() == nullptr) {
    Throw(ErrorCode::kReferenceNotFound,
          "There is no commit {}: that number went to a change of a branch, a tag or the upkeep", commit);
  }
  return record;
}

graph::ChangeSet History::ChangesOf(const Record& record) const {
  ByteReader in(record.changes, record.source);
  return graph::DecodeChanges(in, ledger_.tokens, repository_->Segments());
}

const storage::Location* History::FindState(LogSeq commit) const {
  if (const storage::Location* pinned = FindIn(ledger_.stored->states, commit)) return pinned;
  const Span* span = SpanOf(commit);
  return span != nullptr ? FindIn(ArchiveOf(*span).states, commit) : nullptr;
}

graph::Snapshot History::ReadState(const storage::Location& location) const {
  ByteReader in = location.segment->Read(location.directory);
  in.Text();
  return graph::Snapshot::Decode(in, ledger_.tokens, repository_->Segments());
}

void History::Replay(LogSeq position, const Record& record, graph::Snapshot& snapshot) const {
  for (const graph::Change& change : ChangesOf(record)) {
    try {
      graph::CheckWellFormed(change, snapshot);
      snapshot.Apply(change);
    } catch (const Error& error) {
      if (error.Code() == ErrorCode::kIo) throw;
      Throw(ErrorCode::kCorruption, "Commit {} in {} cannot be replayed: {}", position, record.source, error.what());
    }
  }
  snapshot.MutableVersions().Stamp(position);
}

SnapshotPtr History::StateAt(LogSeq commit) const {
  StateCache& cache = *ledger_.stored->cache;
  std::vector<LogSeq> path;  // Newest first.
  std::optional<graph::Snapshot> snapshot;
  bool has_new_segments = false;
  bool is_before_bulk = false;
  for (LogSeq at = commit; at != 0;) {
    // An archive has the states that its commits start from.
    const Span* span = path.empty() ? nullptr : SpanOf(path.back());
    const storage::Location* state = span != nullptr ? FindIn(ArchiveOf(*span).states, at) : nullptr;
    if (state == nullptr) state = FindState(at);
    // Attached rows go on the sealed form, and a graph in the cache may have a delta.
    if (SnapshotPtr cached = state != nullptr && is_before_bulk ? nullptr : cache.Find(at)) {
      if (path.empty()) return cached;
      snapshot = *cached;
      break;
    }
    if (state != nullptr) {
      snapshot = ReadState(*state);
      has_new_segments = true;
      break;
    }
    const Record record = RecordAt(at);
    const Commit* header = record.AsCommit();
    if (header == nullptr || header->parent.number >= at)
      Throw(ErrorCode::kCorruption, "{} is damaged: record {} is no commit that can be replayed", record.source, at);
    has_new_segments |= (header->traits & traits::kSegments) != 0;
    is_before_bulk = (header->traits & traits::kBulk) != 0;
    path.push_back(std::exchange(at, header->parent.number));
  }
  if (!snapshot) snapshot.emplace(ledger_.tokens);
  for (std::size_t i = path.size(); i-- > 0;) Replay(path[i], RecordAt(path[i]), *snapshot);
  // Mapped files stay readable, whatever the writer's clean-up removes.
  if (has_new_segments && repository_->Follows() && !repository_->IsShared())
    snapshot->ForEachSegment([](const storage::Segment& segment) { segment.Open(); });
  auto result = std::make_shared<const graph::Snapshot>(std::move(*snapshot));
  cache.Remember(commit, result);
  return result;
}

Version History::Open(CommitId commit) const {
  CheckRetained(commit.number);
  return {commit.number, StateAt(commit.number), commit.line, ledger_.stored->manifest};
}

// Any other may rest on files that are gone, and must not find its way into a checkpoint.
bool History::IsOwn(const Version& version) const {
  return version.snapshot != nullptr && version.form == ledger_.stored->manifest &&
         &version.snapshot->Tokens() == ledger_.tokens.get();
}

void History::Remember(const Version& version) const {
  if (IsOwn(version)) ledger_.stored->cache->Remember(version.commit, version.snapshot);
}

void History::Hold(const Version& version) const {
  if (IsOwn(version)) ledger_.stored->cache->Hold(version.commit, version.snapshot);
}

}  // namespace hedgerow::history
