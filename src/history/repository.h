#pragma once

#include <cstdint>
#include <memory>
#include <string>

#include "graph/snapshot.h"
#include "history/beacon.h"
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

  /// For a reader: returns the writer's last durable version. `head` is what this or Recover() last returned.
  /// Calls must not overlap. While nothing changes, each takes one small read.
  [[nodiscard]] Version Follow(const Version& head);

  [[nodiscard]] bool IsWritable() const { return lock_ != nullptr; }
  [[nodiscard]] CommitLog& Log() { return *log_; }
  [[nodiscard]] graph::IdAllocator& Ids() { return ids_; }
  [[nodiscard]] storage::SegmentPool& Segments() { return segments_; }

  /// The record of a commit whose ChangeSet is encoded in `changes`. Each record carries the names and ids taken since
  /// the one before, so calls must not overlap, and every result must be appended, in order.
  [[nodiscard]] std::string MakeCommitRecord(LogSeq parent, const Authorship& authorship, ByteSpan changes);

  /// As CommitLog::Append(), and then tells the readers.
  void Append(LogSeq first, std::span<const std::string> records);

  /// Seals the version's delta, publishes its manifest, and returns the sealed snapshot. Commits may go on meanwhile.
  /// Requires: the log has a replay point just after the version.
  [[nodiscard]] graph::Snapshot WriteCheckpoint(const Version& version);

 private:
  [[nodiscard]] graph::Snapshot AdoptManifest(LogSeq position);
  void ApplyRecord(LogSeq position, ByteSpan record, std::string_view source, graph::Snapshot& snapshot);
  /// Replays the whole log after the newest manifest.
  [[nodiscard]] Recovered ReplayTail();
  [[nodiscard]] Recovered RecoverBesideWriter();
  /// Applies the commits after `start`, which left `snapshot`, up to `last`.
  [[nodiscard]] Version ReadOn(graph::Snapshot snapshot, LogSeq start, LogSeq last);

  std::shared_ptr<io::Directory> directory_;
  std::shared_ptr<void> lock_;
  std::shared_ptr<io::ObjectStore> store_;
  std::unique_ptr<CommitLog> log_;
  Beacon beacon_;
  storage::SegmentPool segments_;
  std::shared_ptr<graph::TokenTable> tokens_ = std::make_shared<graph::TokenTable>();
  graph::IdAllocator ids_;
  Token logged_tokens_ = 0;
  LogSeq manifest_ = 0;                  // The last that was read.
  std::optional<Progress> followed_to_;  // What the beacon showed when a reader last caught up.
  bool has_lost_place_ = false;          // A reader failed part of the way through the log.
};

}  // namespace hedgerow::history
