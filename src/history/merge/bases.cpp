#include "history/merge/bases.h"

#include <algorithm>

namespace hedgerow::history {

MergeSide MergeBases(const History& history, std::span<const CommitId> bases, std::vector<Alias>& aliases,
                     ScratchSegments& scratch, const Interrupt& interrupt) {
  MergeSide merged(*history.Open(bases.front()).snapshot);
  for (std::size_t count = 1; count < bases.size(); ++count) {
    CommitGraph::Divergence parted = history.Graph().Compare(bases.first(count), bases.subspan(count, 1));
    MergeSide base = MergeBases(history, parted.bases, parted.aliases, scratch, interrupt);
    const MergeOptions options;
    const MergeSettings settings{options, interrupt, scratch.Source(), scratch.Source(), true};
    Merger merger(std::move(base), merged, MergeSide(*history.Open(bases[count]).snapshot), parted.aliases, settings);
    merger.Run();
    merged.graph = merger.Result().Graph();
    merged.rules = merger.Rules();
    std::ranges::copy(merger.Aliases(), std::back_inserter(aliases));
  }
  return merged;
}

}  // namespace hedgerow::history
