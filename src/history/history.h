#pragma once

#include <optional>
#include <string_view>

#include "history/repository.h"

namespace hedgerow::history {

/// The graph as one commit left it.
struct Version {
  [[nodiscard]] CommitId Id() const { return {commit, line}; }

  LogSeq commit = 0;
  SnapshotPtr snapshot;
  LogSeq line = 0;
  ManifestId form;  ///< On whose states the snapshot rests.
};

/// Reads the commits of a ledger. It must not outlive the repository. Thread-safe.
class History {
 public:
  History(Ledger ledger, Repository& repository) : ledger_(std::move(ledger)), repository_(&repository) {}

  [[nodiscard]] const Ledger& Now() const { return ledger_; }
  [[nodiscard]] const CommitGraph& Graph() const { return *ledger_.graph; }
  [[nodiscard]] Repository& Store() const { return *repository_; }

  /// Throws Error(kPruned) unless the ledger retains it.
  void CheckRetained(LogSeq commit) const;

  /// The record of a retained commit, perhaps without its changes. It is valid as long as this.
  /// Throws Error(kPruned), or Error(kReferenceNotFound) if no commit has the number.
  [[nodiscard]] Record CommitAt(LogSeq commit) const;

  /// The oldest position of which it has the record.
  [[nodiscard]] LogSeq FirstRecord() const;
  /// Requires: the position lies from there to the end.
  [[nodiscard]] Record RecordAt(LogSeq position) const;
  [[nodiscard]] graph::ChangeSet ChangesOf(const Record& record) const;
  [[nodiscard]] const Archive& ArchiveOf(const Span& span) const;

  /// Replays from the nearest graph at hand. Throws Error(kPruned).
  [[nodiscard]] Version Open(CommitId commit) const;
  /// Does not ask whether it is retained.
  [[nodiscard]] SnapshotPtr StateAt(LogSeq commit) const;
  /// Returns nullptr unless its graph is stored, in the manifest or in its own archive.
  [[nodiscard]] const storage::Location* FindState(LogSeq commit) const;
  [[nodiscard]] graph::Snapshot ReadState(const storage::Location& location) const;

  /// Spare a later replay: the first for a while, and the second until the next checkpoint.
  void Remember(const Version& version) const;
  void Hold(const Version& version) const;

 private:
  /// Returns nullptr for a position in the tail or before the archives.
  [[nodiscard]] const Span* SpanOf(LogSeq position) const;
  [[nodiscard]] bool IsOwn(const Version& version) const;
  void Replay(LogSeq position, const Record& record, graph::Snapshot& snapshot) const;

  Ledger ledger_;
  Repository* repository_;
};

}  // namespace hedgerow::history
