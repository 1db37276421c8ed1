#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "graph/snapshot.h"

namespace hedgerow::graph {

/// Writes the entries of many entities as sorted runs, in bounded memory.
class IndexBuilder {
 public:
  IndexBuilder(const IndexDefinition& definition, storage::SegmentWriter& segment)
      : definition_(definition), segment_(segment) {}

  /// Skips an entity that does not belong in the index.
  void Add(EntityId id, const EntityView& entity);

  /// The runs can be read once the segment is finished.
  [[nodiscard]] std::vector<index::SealedRun> Finish();

 private:
  struct Entry {
    std::uint64_t head;  // The key's first bytes, which settle most comparisons.
    std::uint32_t key;   // A position in `keys_`.
    EntityId id;
  };

  void WriteRun();

  const IndexDefinition& definition_;
  storage::SegmentWriter& segment_;
  std::string key_;
  storage::StringsBuilder keys_;
  std::vector<Entry> entries_;
  std::vector<index::SealedRun> runs_;
};

/// Writes the entries of all of the graph's entities, and finishes the segment.
[[nodiscard]] std::vector<index::SealedRun> BuildIndex(const Snapshot& graph, const IndexDefinition& definition,
                                                       storage::SegmentWriter& segment, const Interrupt& interrupt);

/// Throws UniquenessViolation if the index is unique and a key in `runs`, which it has, belongs to two entities.
void CheckRunsAreUnique(const Snapshot& snapshot, const Index& index, std::span<const index::SealedRun> runs);

}  // namespace hedgerow::graph
