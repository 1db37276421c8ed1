#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "hedgerow/history.h"
#include "history/history.h"
#include "history/intent.h"
#include "txn/conflicts.h"

namespace hedgerow::txn {

/// The commits of a branch after some version, as a list that grows at its end. Whoever may still have to look at them
/// keeps it alive; the rest frees itself.
struct CommitChain {
  CommitChain() = default;
  CommitChain(const CommitChain&) = delete;
  CommitChain& operator=(const CommitChain&) = delete;
  ~CommitChain();

  /// These are set together.
  std::shared_ptr<const graph::ChangeSet> changes;
  history::LogSeq commit = 0;
  std::shared_ptr<CommitChain> next;
};

struct Branch;

/// Where a transaction starts.
struct Fork {
  history::Version version;
  std::string reference;
  /// The rest is null unless the reference is a branch.
  std::shared_ptr<Branch> branch;
  std::shared_ptr<CommitChain> since;
  std::shared_ptr<graph::IdAllocator> ids;
};

/// A transaction's work, offered for commit.
struct Proposal {
  /// Without changes.
  explicit Proposal(Fork fork) : base(std::move(fork)), result(*base.version.snapshot) {}

  Fork base;
  graph::Snapshot result;  ///< The base with `changes` applied.
  graph::ChangeSet changes;
  Assumptions assumptions;
  std::shared_ptr<graph::ReadSet> reads;  ///< Set if it is serializable.
  std::vector<Versions> expectations;
  bool has_new_ids = false;
  /// Of its record. The engine fills in what follows from the branch and the changes.
  history::Commit header;
  history::Intent* intent = nullptr;  ///< That has written its segments.
};

/// Throws ExpectationError unless `version` has all that is expected.
void CheckExpected(const Versions& expected, const history::Version& version, std::string_view branch);

/// Every label and type that has a version.
[[nodiscard]] Versions VersionsOf(const history::Version& version);

/// Returns `tip` with `changes` applied. Throws Error(kConflict) if a commit since the proposal's base stands in the
/// way.
[[nodiscard]] graph::Snapshot Rebase(Proposal& proposal, const graph::ChangeSet& changes, const graph::Snapshot& tip);

/// Throws Error(kConflict).
[[noreturn]] void ThrowConflict(std::string_view cause);

}  // namespace hedgerow::txn
