#pragma once

#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "history/edge_index.h"
#include "history/history.h"

namespace hedgerow::history {

/// Returns nullopt unless the change makes a relationship appear or vanish.
[[nodiscard]] std::optional<EdgeEvent> EdgeEventOf(LogSeq commit, const graph::Change& change);

/// The edge index segments of one archive for some stretches of commits.
class EdgeSearch {
 public:
  /// Returns nullopt if one is missing or damaged; the records then have to be read.
  [[nodiscard]] static std::optional<EdgeSearch> Open(const History& history, const Span& span,
                                                      std::span<const CommitGraph::Stretch> stretches);

  /// The records of those commits that match. The query's own range is not used.
  [[nodiscard]] std::vector<EdgeRecord> Find(EdgeQuery query) const;

 private:
  explicit EdgeSearch(const History& history) : history_(&history) {}

  const History* history_;
  std::vector<std::pair<CommitGraph::Stretch, EdgeIndexSegment>> segments_;
};

/// Finds the relationships that have appeared at a node on the way from one commit to another, without reading the
/// node's lists. For one thread.
class GainedRelationships {
 public:
  /// `head` must be no newer in form than `history`. Both must outlive this.
  GainedRelationships(const History& history, CommitId base, const Version& head)
      : history_(history), base_(base), head_(head) {}

  /// May give more. Returns nullopt if the edge index does not cover the way.
  [[nodiscard]] std::optional<std::vector<EntityId>> At(EntityId node);

 private:
  [[nodiscard]] bool OpenSegments();

  const History& history_;
  CommitId base_;
  const Version& head_;
  std::optional<bool> is_covered_;
  std::vector<EdgeSearch> searches_;
};

}  // namespace hedgerow::history
