#pragma once

#include <cstdint>
#include <unordered_set>
#include <vector>

#include "graph/snapshot.h"

namespace hedgerow::txn {

/// What a transaction relies on nobody else having done since its snapshot. Facts are kept as hashes: a collision can
/// only cause a needless rerun.
class Assumptions {
 public:
  /// Notes that the change at `position` creates what a MERGE found absent.
  void AddAbsent(std::size_t position) { merged_.push_back(position); }
  void RelyOnEverything() { relies_on_everything_ = true; }
  /// Works out what the transaction's changes rely on. Most transactions never need that.
  void AddChanges(const graph::ChangeSet& changes);

  /// Whether `committed`, by another transaction, breaks any of them. `after` includes it.
  [[nodiscard]] bool AreBrokenBy(const graph::ChangeSet& committed, const graph::Snapshot& after) const;

 private:
  void AddMerges(const graph::ChangeSet& changes);

  /// Whether it leaves alone all that a build of `created_indexes_` has read or made.
  [[nodiscard]] bool SparesNewIndexes(const graph::Change& committed) const;

  std::vector<std::shared_ptr<const graph::IndexDefinition>> created_indexes_;
  std::vector<std::size_t> merged_;
  std::unordered_set<std::uint64_t> facts_;
  bool has_merged_path_ = false;  // A relationship together with one of its nodes.
  bool relies_on_everything_ = false;
};

}  // namespace hedgerow::txn
