#pragma once

#include <cstdint>
#include <memory>
#include <string>

#include "graph/snapshot.h"
#include "history/commit.h"
#include "io/object_store.h"

namespace hedgerow::history {

enum class OpenMode : std::uint8_t { kRead, kWrite, kWriteOrCreate };

/// The graph as one commit left it.
struct Version {
  LogSeq commit = 0;
  std::shared_ptr<const graph::Snapshot> snapshot;
};

/// The stored form of one database: its log, manifests and segments, and the names and ids that they have taken.
class Repository {
 public:
  /// For writing, it takes the directory's lock.
  Repository(const std::shared_ptr<io::Directory>& directory, OpenMode mode);

  struct Recovered {
    Version head;
    std::uint64_t tail_bytes;  ///< How much of the log was replayed.
  };
  /// Reads the newest manifest and replays the log after it. Call once, before anything else.
  [[nodiscard]] Recovered Recover();

  [[nodiscard]] bool IsWritable() const { return lock_ != nullptr; }
  [[nodiscard]] CommitLog& Log() { return *log_; }
  [[nodiscard]] graph::IdAllocator& Ids() { return ids_; }
  [[nodiscard]] storage::SegmentPool& Segments() { return segments_; }

  /// The record of a commit whose ChangeSet is encoded in `changes`. Each record carries the names and ids taken since
  /// the one before, so calls must not overlap, and every result must be appended, in order.
  [[nodiscard]] std::string MakeCommitRecord(LogSeq parent, const Authorship& authorship, ByteSpan changes);

  /// Seals the version's delta, publishes its manifest, and returns the sealed snapshot. Commits may go on meanwhile.
  /// Requires: the log has a replay point just after the version.
  [[nodiscard]] graph::Snapshot WriteCheckpoint(const Version& version);

 private:
  std::shared_ptr<void> lock_;
  std::shared_ptr<io::ObjectStore> store_;
  std::unique_ptr<CommitLog> log_;
  storage::SegmentPool segments_;
  std::shared_ptr<graph::TokenTable> tokens_ = std::make_shared<graph::TokenTable>();
  graph::IdAllocator ids_;
  Token logged_tokens_ = 0;
};

}  // namespace hedgerow::history
