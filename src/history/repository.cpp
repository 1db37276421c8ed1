#include "history/repository.h"

#include <chrono>

#include "base/error.h"
#include "graph/well_formed.h"
#include "history/format_stamp.h"
#include "history/manifest.h"

namespace hedgerow::history {

Repository::Repository(const std::shared_ptr<io::Directory>& directory, OpenMode mode)
    : directory_(directory),
      store_(io::MakeDirectoryStore(directory)),
      log_(OpenLocalLog(directory, mode != OpenMode::kRead)),
      beacon_(directory),
      segments_(store_) {
  // Nothing is written, not even the lock, to a directory that is not ours.
  if (!HasFormatStamp(*directory)) {
    if (mode != OpenMode::kWriteOrCreate) {
      Throw(ErrorCode::kDatabaseNotFound, "There is no database at {}", directory->PathOf(""));
    }
    CheckFreeForDatabase(*directory);
  }
  if (mode == OpenMode::kRead) return;
  lock_ = directory->Lock();
  if (!HasFormatStamp(*directory)) CreateDatabase(directory);
  store_->RemoveUnfinished();
  // A writer that died may have renamed a file that we are about to build on.
  directory->Sync();
}

Repository::Recovered Repository::Recover() {
  if (!IsWritable()) return RecoverBesideWriter();
  Recovered recovered = ReplayTail();
  logged_tokens_ = static_cast<Token>(tokens_->Size());
  beacon_.Start({recovered.head.commit, manifest_});
  return recovered;
}

graph::Snapshot Repository::AdoptManifest(LogSeq position) {
  Manifest manifest = ReadManifest(position, *store_, tokens_, segments_);
  manifest.allocations.Restore(*tokens_, ids_, "The manifest");
  manifest_ = position;
  return std::move(manifest.snapshot);
}

void Repository::ApplyRecord(LogSeq position, ByteSpan record, std::string_view source, graph::Snapshot& snapshot) {
  ByteReader in(record, source);
  CommitHeader::Decode(in).allocations.Restore(*tokens_, ids_, source);
  for (const graph::Change& change : graph::DecodeChanges(in, segments_)) {
    try {
      graph::CheckWellFormed(change, snapshot);
      snapshot.Apply(change);
    } catch (const Error& error) {
      if (error.Code() == ErrorCode::kIo) throw;
      Throw(ErrorCode::kCorruption, "Commit {} in {} cannot be replayed: {}", position, source, error.what());
    }
  }
}

Repository::Recovered Repository::ReplayTail() {
  graph::Snapshot snapshot = AdoptManifest(NewestManifest(*store_));
  std::uint64_t tail_bytes = 0;
  const LogSeq end = log_->Replay(manifest_ + 1, [&](LogSeq position, ByteSpan record, std::string_view source) {
    ApplyRecord(position, record, source, snapshot);
    tail_bytes += record.size();
  });
  return {{end - 1, std::make_shared<const graph::Snapshot>(std::move(snapshot))}, tail_bytes};
}

Repository::Recovered Repository::RecoverBesideWriter() {
  constexpr int kMaxAttempts = 8;
  for (int attempt = 1;; ++attempt) {
    followed_to_ = beacon_.Read();
    if (followed_to_ && followed_to_->has_failed) {
      return {ReadOn(AdoptManifest(followed_to_->manifest), followed_to_->manifest, followed_to_->commit), 0};
    }
    try {
      return ReplayTail();
    } catch (const Error&) {
      // The files are not read at one instant: an import may come to follow a manifest that was not yet there.
      if (attempt == kMaxAttempts || beacon_.Read() == followed_to_) throw;
    }
  }
}

Version Repository::ReadOn(graph::Snapshot snapshot, LogSeq start, LogSeq last) {
  log_->Follow(start + 1, last + 1, [&](LogSeq position, ByteSpan record, std::string_view source) {
    ApplyRecord(position, record, source, snapshot);
  });
  return {last, std::make_shared<const graph::Snapshot>(std::move(snapshot))};
}

Version Repository::Follow(const Version& head) {
  const std::optional<Progress> progress = beacon_.Read();
  if (!progress || progress == followed_to_) return head;
  // A reader that has just opened may be ahead of the beacon, having synced the log itself.
  const LogSeq last = std::max(progress->commit, head.commit);
  const LogSeq manifest = std::max(progress->manifest, manifest_);
  Version next;
  if (std::exchange(has_lost_place_, true) || manifest != manifest_) {
    log_ = OpenLocalLog(directory_, false);
    next = ReadOn(AdoptManifest(manifest), manifest, last);
  } else {
    next = ReadOn(*head.snapshot, head.commit, last);
  }
  has_lost_place_ = false;
  followed_to_ = progress;
  return next;
}

std::string Repository::MakeCommitRecord(LogSeq parent, const Authorship& authorship, ByteSpan changes) {
  const auto now = std::chrono::system_clock::now().time_since_epoch();
  const CommitHeader header{.branch = std::string(kMainBranch),
                            .parents = {parent},
                            .time_microseconds = std::chrono::duration_cast<std::chrono::microseconds>(now).count(),
                            .authorship = authorship,
                            .allocations = {logged_tokens_, tokens_->NamesFrom(logged_tokens_), ids_.TakeNewClaims()}};
  ByteWriter record;
  header.Encode(record);
  record.Raw(changes);
  logged_tokens_ += static_cast<Token>(header.allocations.names.size());
  return record.Take();
}

void Repository::Append(LogSeq first, std::span<const std::string> records) {
  try {
    log_->Append(first, records);
  } catch (const Error&) {
    beacon_.ShowFailure();
    throw;
  }
  beacon_.ShowCommit(first + records.size() - 1);
}

graph::Snapshot Repository::WriteCheckpoint(const Version& version) {
  const std::unique_ptr<storage::SegmentWriter> segment = segments_.NewSegment();
  // The inner braces need their type: without it, g++ 12 destroys them twice if a later initializer throws.
  Manifest manifest{version.commit, Allocations{0, tokens_->NamesFrom(0), ids_.AllClaims()},
                    version.snapshot->Seal(*segment)};
  segment->Finish();
  WriteManifest(manifest, *store_);
  beacon_.ShowManifest(version.commit);
  return std::move(manifest.snapshot);
}

}  // namespace hedgerow::history
