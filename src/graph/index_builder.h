#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "graph/snapshot.h"

namespace hedgerow::graph {

/// Writes many entries as sorted runs, in bounded memory.
class RunSorter {
 public:
  explicit RunSorter(storage::SegmentWriter& segment) : segment_(segment) {}

  void Add(EntityId id, const std::string& entry);

  /// The runs can be read once the segment is finished.
  [[nodiscard]] std::vector<index::SealedRun> Finish();

 private:
  struct Entry {
    std::uint64_t head;  // The key's first bytes, which settle most comparisons.
    std::uint32_t key;   // A position in `keys_`.
    EntityId id;
  };

  void WriteRun();

  storage::SegmentWriter& segment_;
  storage::StringsBuilder keys_;
  std::vector<Entry> entries_;
  std::vector<index::SealedRun> runs_;
};

/// The same for the entries of entities in a range or text index.
class IndexBuilder {
 public:
  IndexBuilder(const IndexDefinition& definition, storage::SegmentWriter& segment)
      : definition_(definition), sorter_(segment) {}

  /// Skips an entity that does not belong in the index.
  void Add(EntityId id, const EntityView& entity);
  [[nodiscard]] std::vector<index::SealedRun> Finish() { return sorter_.Finish(); }

 private:
  const IndexDefinition& definition_;
  RunSorter sorter_;
  std::string key_;
};

/// Visits the entities that have one of the index's labels, in order of id.
void ForEachCovered(const Snapshot& graph, const IndexDefinition& definition, const Interrupt& interrupt,
                    FunctionRef<void(EntityId, const EntityView&)> visit);

/// Writes the entries of an index that has just been created, and finishes the segment. Returns nullopt, having asked
/// for no segment, if no entity has its labels.
[[nodiscard]] std::optional<Attachment> BuildIndex(const Snapshot& graph, const IndexDefinition& definition,
                                                   FunctionRef<storage::SegmentWriter&()> new_segment, ThreadPool& pool,
                                                   const Interrupt& interrupt);

/// Throws UniquenessViolation if the index is unique and a key in `runs`, which it has, belongs to two entities.
void CheckRunsAreUnique(const Snapshot& snapshot, const Index& index, std::span<const index::SealedRun> runs);

}  // namespace hedgerow::graph
