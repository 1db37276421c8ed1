#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "hedgerow/options.h"
#include "hedgerow/result.h"
#include "hedgerow/transaction.h"
#include "hedgerow/transfer.h"

namespace hedgerow {

namespace api {
class Instance;
}

/// Receives one row of a result. Both spans are valid during the call.
using RowHandler = std::function<void(std::span<const std::string> columns, Result::Row row)>;

/// What Database::Check() went through.
struct CheckReport {
  std::uint64_t commit = 0;
  std::uint64_t nodes = 0;
  std::uint64_t relationships = 0;
  std::uint64_t indexes = 0;
  std::uint64_t hyperedges = 0;
};

/// A handle on an open database, which closes when its last handle and transaction are gone. Each handle stands at a
/// branch, at first `main`, or at one commit, where it can only read. Thread-safe. Failures throw Error.
///
/// A reference is a branch, a tag, a commit's number, `main~3` or `main:2026-03-01T12:00:00Z`. An empty one is the
/// handle's own.
class Database {
 public:
  /// `path` is a directory, s3://bucket/prefix, or ":memory:" for a database that lasts until it is closed.
  [[nodiscard]] static Database Open(const std::string& path, const OpenOptions& options = {});

  /// Runs one Cypher statement as a transaction of its own, and returns once what it wrote is durable.
  /// It does not fail for contention with other writers. If it throws, it has changed nothing, apart from
  /// the batches that `CALL {} IN TRANSACTIONS` has committed.
  Result Execute(std::string_view statement, const Map& parameters = {}, const RunOptions& options = {});

  /// Like Execute(), but hands the rows to `on_row`, on the calling thread, and keeps none in the result.
  /// Rows of a statement that only reads arrive as they are found; those of one that writes, after its commit.
  Result Stream(std::string_view statement, const Map& parameters, const RowHandler& on_row,
                const RunOptions& options = {});

  [[nodiscard]] Transaction Begin(const TransactionOptions& options = {});

  /// Every name that has been used for a label, a type or a key, as for completion.
  [[nodiscard]] std::vector<std::string> Names() const;

  /// Loads CSV or JSON Lines files and Arrow tables as one commit, during which the branch's other writers wait. If it
  /// throws, it has changed nothing. The error for a file that is wrong or ambiguous names file, line, column and
  /// cause.
  ImportSummary Import(ImportOptions import, const RunOptions& options = {});

  /// Writes the graph as it is now, with its indexes and constraints, so that it reads back equal.
  ExportSummary Export(const ExportOptions& destination, const RunOptions& options = {});

  /// Moves recent commits from the log into columns. It also happens by itself, and no commit depends on it.
  void Checkpoint();

  /// Reads everything, and throws Error(kCorruption) if a checksum fails or two parts disagree.
  CheckReport Check(const RunOptions& options = {});

  /// Another handle on the same database. It follows a branch, and stays at the commit of any other reference.
  [[nodiscard]] Database At(std::string_view reference) const;
  /// The handle's branch, or the number of its commit.
  [[nodiscard]] const std::string& Reference() const { return reference_; }

  Database CreateBranch(const std::string& name, std::string_view from = {}, const RunOptions& options = {});
  void DeleteBranch(const std::string& name, const RunOptions& options = {});
  /// A server then lets only admins change it, and nobody can delete it.
  void ProtectBranch(const std::string& name, bool is_protected = true, const RunOptions& options = {});
  [[nodiscard]] std::vector<ReferenceInfo> Branches() const;
  void CreateTag(const std::string& name, std::string_view at = {}, const RunOptions& options = {});
  void DeleteTag(const std::string& name, const RunOptions& options = {});
  [[nodiscard]] std::vector<ReferenceInfo> Tags() const;

  /// The retained commits that led here, newest first.
  [[nodiscard]] std::vector<CommitInfo> Log(const LogOptions& log = {}, const RunOptions& options = {}) const;
  [[nodiscard]] std::vector<Change> Diff(std::string_view from, std::string_view to, const DiffOptions& diff = {},
                                         const RunOptions& options = {}) const;
  /// The changes that led here, oldest first. Throws Error(kPruned) rather than leave a gap after the cursor.
  [[nodiscard]] std::vector<FeedEntry> Changes(const FeedOptions& feed = {}, const RunOptions& options = {}) const;
  [[nodiscard]] std::vector<FeedEntry> History(NodeId node, const RunOptions& options = {}) const;
  [[nodiscard]] std::vector<FeedEntry> History(RelationshipId relationship, const RunOptions& options = {}) const;
  /// To expect in a later write.
  [[nodiscard]] Versions CurrentVersions() const;

  /// Merges `source` into the handle's branch. A conflict is no exception: it changes nothing, and is in the result.
  [[nodiscard]] MergeResult Merge(std::string_view source, const MergeOptions& merge = {},
                                  const RunOptions& options = {});
  /// Undoes a commit with a new one. In a conflict, theirs is the state before that commit.
  [[nodiscard]] MergeResult Revert(std::string_view commit, const MergeOptions& merge = {},
                                   const RunOptions& options = {});

  /// Indexes the keys of imports, and rewrites data and indexes compactly. Readers and writers go on meanwhile.
  OptimizeReport Optimize(const RunOptions& options = {});
  /// Prunes old commits and removes the files that only they needed.
  CleanupReport CleanUp(const CleanupOptions& cleanup = {}, const RunOptions& options = {});
  /// How long the automatic clean-up keeps commits: 7 days at first, and with nullopt for good. It is stored.
  [[nodiscard]] std::optional<std::chrono::milliseconds> Retention() const;
  void SetRetention(std::optional<std::chrono::milliseconds> period, const RunOptions& options = {});
  /// Makes `path` a copy of the whole database, or brings an earlier copy up to date.
  BackupReport BackUp(const std::string& path, const RunOptions& options = {}) const;

 private:
  Database(std::shared_ptr<api::Instance> instance, std::string reference)
      : instance_(std::move(instance)), reference_(std::move(reference)) {}

  std::shared_ptr<api::Instance> instance_;
  std::string reference_;
};

}  // namespace hedgerow
