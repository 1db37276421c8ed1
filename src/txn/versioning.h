#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "history/changes.h"
#include "txn/engine.h"

namespace hedgerow::txn {

/// All that a user does with branches and history, for one call. `reference` is where the user stands: it is the
/// branch that is merged into, and what an empty reference means. All that it refers to must outlive it.
class Versioning {
 public:
  Versioning(Engine& engine, std::string_view reference, history::Authorship authorship, ThreadPool& pool,
             const Interrupt& interrupt)
      : engine_(engine),
        reference_(reference),
        authorship_(std::move(authorship)),
        pool_(pool),
        interrupt_(interrupt) {}

  /// The same user, standing elsewhere unless `reference` is empty.
  [[nodiscard]] Versioning At(std::string_view reference) const {
    return {engine_, Or(reference), authorship_, pool_, interrupt_};
  }
  [[nodiscard]] history::Authorship& Author() { return authorship_; }

  // versioning.cpp
  enum class Kind : bool { kBranch, kTag };
  ReferenceInfo Create(Kind kind, const std::string& name, std::string_view from);
  /// Returns what it was.
  ReferenceInfo Delete(Kind kind, const std::string& name);
  ReferenceInfo Protect(const std::string& branch, bool is_protected);
  [[nodiscard]] std::vector<ReferenceInfo> List(Kind kind) const;

  /// Each visitor returns whether to go on.
  void Log(const LogOptions& options, FunctionRef<bool(CommitInfo)> visit) const;
  void Diff(std::string_view from, std::string_view to, const DiffOptions& options,
            FunctionRef<bool(Change)> visit) const;
  void Feed(const FeedOptions& options, FunctionRef<bool(FeedEntry)> visit) const;
  void HistoryOf(EntityKind kind, EntityId id, FunctionRef<bool(FeedEntry)> visit) const;
  [[nodiscard]] Versions CurrentVersions() const { return VersionsOf(engine_.Head(reference_)); }

  /// Verifies the graph of every branch and tag, and the files of all history. Returns the version where the user
  /// stands.
  [[nodiscard]] history::Version Check() const;
  OptimizeReport Optimize();
  CleanupReport CleanUp(const CleanupOptions& options);
  BackupReport BackUp(const std::string& destination) const;
  /// Nullopt is for good.
  [[nodiscard]] std::optional<std::chrono::milliseconds> Retention() const;
  void SetRetention(std::optional<std::chrono::milliseconds> period);

  // merging.cpp
  MergeResult Merge(std::string_view source, const MergeOptions& options, const Versions& expected);
  /// Undoes a commit of the branch's history, as a merge of its first parent from the commit as the base.
  MergeResult Revert(std::string_view commit, const MergeOptions& options, const Versions& expected);

 private:
  class Merging;

  [[nodiscard]] std::string_view Or(std::string_view reference) const {
    return reference.empty() ? reference_ : reference;
  }
  void RequireAdmin(std::string_view action) const;
  MergeResult RunMerge(std::string_view other, bool reverts, const MergeOptions& options, const Versions& expected);
  [[nodiscard]] std::vector<std::string> IndexImportKeys();

  Engine& engine_;
  std::string_view reference_;
  history::Authorship authorship_;
  ThreadPool& pool_;
  const Interrupt& interrupt_;
};

}  // namespace hedgerow::txn
