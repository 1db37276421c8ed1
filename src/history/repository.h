#pragma once

#include <chrono>
#include <concepts>
#include <cstdint>
#include <memory>
#include <optional>
#include <string>

#include "history/beacon.h"
#include "history/ledger.h"
#include "history/object_log.h"
#include "io/object_store.h"

namespace hedgerow::history {

enum class OpenMode : std::uint8_t { kRead, kWrite, kWriteOrCreate };

/// Where a database lives: in a directory, which one process writes to, or in a store that several share.
struct Home {
  // NOLINTBEGIN(google-explicit-constructor): it is either.
  template <std::derived_from<io::Directory> T>
  Home(const std::shared_ptr<T>& local) : directory(local), objects(io::MakeDirectoryStore(local)) {}
  template <std::derived_from<io::SharedStore> T>
  Home(const std::shared_ptr<T>& store) : shared(store), objects(store) {}
  // NOLINTEND(google-explicit-constructor)

  std::shared_ptr<io::Directory> directory;  ///< One of these two is null.
  std::shared_ptr<io::SharedStore> shared;
  std::shared_ptr<io::ObjectStore> objects;
  ObjectLogTimes log_times;
};

inline constexpr std::string_view kInMemory = ":memory:";

/// `path` is a directory, also as a file:// URL, or s3://bucket/prefix, or kInMemory. With `create`, it makes a
/// directory that is missing.
[[nodiscard]] Home OpenHome(const std::string& path, bool create);

/// The stored form of one database: its log, manifests and segments.
/// Recover(), Poll(), Append() and the log are for one thread at a time; the rest is thread-safe.
class Repository {
 public:
  /// A shared log is worth a checkpoint at this many records, since each takes a request to read.
  static constexpr std::uint64_t kLongSharedTail = 256;

  /// For writing, it takes a directory's lock and upgrades the format.
  Repository(Home home, OpenMode mode);

  /// Reads the newest manifest and the log after it. Call once, before anything else.
  [[nodiscard]] Ledger Recover();

  /// Returns the newest ledger if other processes have changed it. It may have another table of tokens. While nothing
  /// changes, it takes one small read. Requires: Follows(), and `ledger` is the last that was read or appended to.
  [[nodiscard]] std::optional<Ledger> Poll(const Ledger& ledger, bool wants_newest_manifest = false);

  [[nodiscard]] bool IsWritable() const { return is_writable_; }
  [[nodiscard]] bool IsShared() const { return home_.shared != nullptr; }
  /// Whether another process may write.
  [[nodiscard]] bool Follows() const { return IsShared() || !IsWritable(); }
  [[nodiscard]] CommitLog& Log() { return *log_; }
  [[nodiscard]] io::ObjectStore& Objects() const { return *home_.objects; }
  [[nodiscard]] storage::SegmentPool& Segments() { return segments_; }

  /// As CommitLog::Append(), and then tells the readers.
  void Append(LogSeq first, std::span<const std::string> records);

  /// Makes a manifest the one that holds. Requires: the log has a replay point just after it.
  void Publish(ManifestId id, std::string_view manifest);
  /// Likewise, for one that lies beyond the log's end. Nothing may be appended afterwards.
  void PublishAhead(ManifestId id, std::string_view manifest);

 private:
  [[nodiscard]] Ledger Load(ManifestId id, std::shared_ptr<graph::TokenTable> tokens);
  [[nodiscard]] Ledger LoadNewest(std::shared_ptr<graph::TokenTable> tokens);
  [[nodiscard]] Ledger RecoverBesideWriter();
  [[nodiscard]] Ledger RecoverShared(std::shared_ptr<graph::TokenTable> tokens);
  [[nodiscard]] std::optional<Ledger> PollBeacon(const Ledger& ledger);
  [[nodiscard]] std::optional<Ledger> PollShared(const Ledger& ledger, bool wants_newest_manifest);
  void ReadOn(Ledger& ledger, LogSeq last);

  Home home_;
  bool is_writable_;
  std::shared_ptr<void> lock_;
  std::unique_ptr<CommitLog> log_;
  Beacon beacon_;
  storage::SegmentPool segments_;
  std::optional<Progress> followed_to_;  // What the beacon showed when a reader last caught up.
  bool has_lost_place_ = false;          // A reader failed part of the way through the log.
  std::chrono::steady_clock::time_point manifests_listed_;
};

}  // namespace hedgerow::history
