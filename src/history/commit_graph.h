#pragma once

#include <memory>
#include <span>
#include <vector>

#include "history/record.h"

namespace hedgerow::history {

/// The shape of the history, which is never pruned. It holds only where lines start and where merges join them, so
/// its size and the cost of a search do not grow with the commits in between.
class CommitGraph {
 public:
  /// The commits of a line whose numbers lie from `first` to `last`.
  struct Stretch {
    LogSeq line;
    LogSeq first;
    LogSeq last;
  };

  struct Divergence {
    std::vector<CommitId> bases;  ///< The common ancestors of which no other descends, newest first.
    std::vector<Alias> aliases;   ///< Of the merges since.
  };

  struct Junctions {
    std::vector<LogSeq> commits;
    LogSeq settled = 0;  ///< Below it, the sources have all ancestors in common.
  };

  /// Whether the line exists and had begun by then.
  [[nodiscard]] bool Has(CommitId commit) const;

  /// Requires: `first` is greater than any line so far, and Has(parent).
  void StartLine(LogSeq first, CommitId parent);
  void EndLine(CommitId last);
  void AddMerge(CommitId commit, CommitId merged, const std::vector<Alias>& aliases);
  void ForgetAliases(LogSeq settled);

  [[nodiscard]] Divergence Compare(std::span<const CommitId> ours, std::span<const CommitId> theirs) const;
  /// A commit is its own ancestor.
  [[nodiscard]] bool IsAncestor(CommitId ancestor, CommitId descendant) const;

  /// `head`, its first parent and so on, as far as they come after `after`.
  [[nodiscard]] std::vector<Stretch> FirstParents(CommitId head, LogSeq after) const;

  /// `head` and all its ancestors, as one stretch for each line.
  [[nodiscard]] std::vector<Stretch> Ancestry(CommitId head) const;

  /// At least the commits before `cutoff` that a merge could need as a base, whether of the sources, of the commits
  /// from `cutoff` on, or of what comes to descend from these.
  [[nodiscard]] Junctions FindJunctions(std::span<const CommitId> sources, LogSeq cutoff = UINT64_MAX) const;

  void Encode(ByteWriter& out) const;
  static CommitGraph Decode(ByteReader& in);

 private:
  class Sweep;

  struct Merge {
    LogSeq commit;
    CommitId merged;
    std::shared_ptr<const std::vector<Alias>> aliases;  // Null if there are none.
  };
  struct Line {
    LogSeq first = 0;
    LogSeq last = UINT64_MAX;  // Until no branch can go on with it.
    CommitId parent;
    std::vector<Merge> merges;
  };

  /// Throws Error(kCorruption) if there is none.
  [[nodiscard]] std::size_t PositionOf(LogSeq line) const;

  std::vector<Line> lines_{Line{.last = 0}};  // By their first commits. The empty graph has one to itself.
};

/// Requires: they are in order of line, as CommitGraph gives them.
[[nodiscard]] bool Contains(std::span<const CommitGraph::Stretch> stretches, CommitId commit);

}  // namespace hedgerow::history
