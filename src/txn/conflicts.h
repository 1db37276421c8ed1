#pragma once

#include <cstdint>
#include <span>
#include <unordered_set>
#include <vector>

#include "graph/change_set.h"

namespace hedgerow::txn {

/// What a transaction relies on nobody else having done since its snapshot. Facts are kept as hashes: a collision can
/// only cause a needless rerun.
class Assumptions {
 public:
  /// Notes that a MERGE found no entity like `row`, and so is about to create it.
  void AddAbsent(EntityKind kind, const graph::EntityRow& row);
  /// Notes what the transaction's own changes rely on.
  void AddChanges(const graph::ChangeSet& changes);

  /// Whether `committed`, by another transaction, breaks any of them.
  [[nodiscard]] bool AreBrokenBy(const graph::ChangeSet& committed) const;

 private:
  std::vector<std::uint64_t> pending_;  // Not yet in `facts_`; most transactions never need that.
  std::unordered_set<std::uint64_t> facts_;
  bool relies_on_everything_ = false;
};

}  // namespace hedgerow::txn
