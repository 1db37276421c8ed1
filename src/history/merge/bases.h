#pragma once

#include <deque>
#include <memory>
#include <span>

#include "history/history.h"
#include "history/merge/merger.h"

namespace hedgerow::history {

/// Segments in memory, for graphs that are only looked at.
class ScratchSegments {
 public:
  ScratchSegments() : pool_(io::MakeDirectoryStore(io::MakeMemoryDirectory())) {}

  /// It must not outlive this.
  [[nodiscard]] Spill Source() {
    return {[this]() -> storage::SegmentWriter& { return *writers_.emplace_back(pool_.NewSegment(writers_.size())); }};
  }

 private:
  storage::SegmentPool pool_;
  std::deque<std::unique_ptr<storage::SegmentWriter>> writers_;
};

/// The graph from which two sides have parted. Where merges have crossed there are several bases, and it is their own
/// merge. Adds to `aliases` those that this took.
[[nodiscard]] MergeSide MergeBases(const History& history, std::span<const CommitId> bases, std::vector<Alias>& aliases,
                                   ScratchSegments& scratch, const Interrupt& interrupt);

}  // namespace hedgerow::history
