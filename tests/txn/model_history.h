#pragma once

#include <map>
#include <set>
#include <vector>

#include "hedgerow/history.h"
#include "txn/model.h"

namespace hedgerow::test {

using Aliases = std::vector<std::pair<EntityId, EntityId>>;  // What gave way, and what was kept.

struct ModelMerge {
  Model graph;
  Aliases aliases;
  bool has_conflicts = false;
};

/// A history that keeps a whole copy of the graph and the set of all ancestors for each commit, and merges by going
/// through every entity. It knows one constraint: that nodes labelled Keyed have a unique `key`.
class ModelHistory {
 public:
  using Number = std::uint64_t;
  struct Commit {
    Model graph;
    std::vector<Number> parents;
    Aliases aliases;
    std::set<Number> ancestors;  // With itself.
  };

  void Add(Number number, Model graph, std::vector<Number> parents, Aliases aliases = {});
  [[nodiscard]] const Commit& At(Number number) const { return commits_.at(number); }
  [[nodiscard]] const std::map<Number, Commit>& All() const { return commits_; }

  /// Newest first.
  [[nodiscard]] std::vector<Number> BasesOf(const std::set<Number>& ours, const std::set<Number>& theirs) const;
  [[nodiscard]] Aliases AliasesBetween(const std::set<Number>& ours, const std::set<Number>& theirs) const;

  /// Each settles conflicts for `preferred`.
  [[nodiscard]] ModelMerge Merge(Number ours, Number theirs, Side preferred) const;
  [[nodiscard]] ModelMerge Revert(Number ours, Number reverted, Side preferred) const;

 private:
  [[nodiscard]] Model MergeBases(const std::vector<Number>& bases, Aliases& aliases) const;

  std::map<Number, Commit> commits_{{0, Commit{.ancestors = {0}}}};
};

}  // namespace hedgerow::test
