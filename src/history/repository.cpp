#include "history/repository.h"

#include <chrono>

#include "base/error.h"
#include "history/format_stamp.h"
#include "history/manifest.h"

namespace hedgerow::history {

Repository::Repository(const std::shared_ptr<io::Directory>& directory, OpenMode mode)
    : store_(io::MakeDirectoryStore(directory)),
      log_(OpenLocalLog(directory, mode != OpenMode::kRead)),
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
  Manifest state =
      ReadNewestManifest(*store_, tokens_, segments_).value_or(Manifest{0, Allocations(), graph::Snapshot(tokens_)});
  state.allocations.Restore(*tokens_, ids_, "The manifest");
  std::uint64_t tail_bytes = 0;
  const LogSeq end = log_->Replay(state.position + 1, [&](LogSeq position, ByteSpan record, std::string_view source) {
    ByteReader in(record, source);
    const CommitHeader header = CommitHeader::Decode(in);
    header.allocations.Restore(*tokens_, ids_, source);
    for (const graph::Change& change : graph::DecodeChanges(in, segments_)) {
      try {
        state.snapshot.Apply(change);
      } catch (const Error& error) {
        if (error.Code() == ErrorCode::kIo) throw;
        Throw(ErrorCode::kCorruption, "Commit {} in {} cannot be replayed: {}", position, source, error.what());
      }
    }
    tail_bytes += record.size();
  });
  logged_tokens_ = static_cast<Token>(tokens_->Size());
  return {{end - 1, std::make_shared<const graph::Snapshot>(std::move(state.snapshot))}, tail_bytes};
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

graph::Snapshot Repository::WriteCheckpoint(const Version& version) {
  const std::unique_ptr<storage::SegmentWriter> segment = segments_.NewSegment();
  // The inner braces need their type: without it, g++ 12 destroys them twice if a later initializer throws.
  Manifest manifest{version.commit, Allocations{0, tokens_->NamesFrom(0), ids_.AllClaims()},
                    version.snapshot->Seal(*segment)};
  segment->Finish();
  WriteManifest(manifest, *store_);
  return std::move(manifest.snapshot);
}

}  // namespace hedgerow::history
