#pragma once

#include <memory>
#include <mutex>
#include <optional>

#include "history/ledger.h"

namespace hedgerow::history {

/// How far the writer has come.
struct Progress {
  bool operator==(const Progress&) const = default;

  LogSeq commit = 0;        ///< The last that is durable.
  ManifestId manifest;      ///< The newest that is.
  bool has_failed = false;  ///< What the log holds after `commit` may be readable, yet not be stored.
};

/// A small file through which the writer tells readers in other processes of its progress, so that they need neither
/// sync the log nor list the directory. It is written after what it tells of is synced, so it may lag but never lead.
/// No commit depends on it. Thread-safe.
class Beacon {
 public:
  explicit Beacon(std::shared_ptr<io::Directory> directory) : directory_(std::move(directory)) {}

  /// Returns nullopt if the file is missing or damaged, which the next writer mends.
  [[nodiscard]] std::optional<Progress> Read();

  /// The writer calls this first.
  void Start(const Progress& progress);
  void ShowCommit(LogSeq commit);
  void ShowManifest(ManifestId manifest);
  /// Does what it can on a disk that has just failed.
  void ShowFailure() noexcept;

 private:
  [[nodiscard]] bool Exists() const;
  void Write();

  std::shared_ptr<io::Directory> directory_;
  std::mutex mutex_;
  std::unique_ptr<io::File> file_;
  std::unique_ptr<const io::Mapping> watched_;  // Lets a reader see that nothing has changed without a system call.
  std::string seen_;                            // The bytes that `shown_` was read from.
  Progress shown_;
  std::uint64_t sequence_ = 0;  // Of the last write that worked.
};

}  // namespace hedgerow::history
