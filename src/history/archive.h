#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <vector>

#include "history/record.h"
#include "storage/packed_ints.h"

namespace hedgerow::history {

using References = std::map<std::string, Reference, std::less<>>;
void EncodeReferences(const References& references, ByteWriter& out);
[[nodiscard]] References DecodeReferences(ByteReader& in);

/// Where the graphs of some commits are stored: each as the commit's record, without changes, and then a snapshot.
using States = std::map<LogSeq, storage::Location>;
void EncodeStates(const States& states, ByteWriter& out);
[[nodiscard]] States DecodeStates(ByteReader& in, storage::SegmentPool& segments);

inline constexpr std::string_view kEdgeIndexPrefix = "edges-";
[[nodiscard]] std::string EdgeIndexName(std::uint64_t id);

/// The key of an entity in the filter of an archive.
[[nodiscard]] std::uint64_t FilterKey(EntityKind kind, EntityId id);

/// The records between two checkpoints, and all else that it takes to open or search their commits.
struct Archive {
  /// The arrays must be in the same segment.
  [[nodiscard]] storage::Location Write(storage::SegmentWriter& writer) const;
  static Archive Read(const storage::Location& location, storage::SegmentPool& segments);

  /// Requires: `index` is below the number of records.
  [[nodiscard]] Record RecordAt(std::size_t index) const;
  /// False only if no commit changes the node, or updates the relationship, other than in bulk.
  [[nodiscard]] bool MayChange(EntityKind kind, EntityId id) const;

  References references_before;
  States states;  ///< Of the earlier commits that its own build on, and of those that are slow to replay.
  std::vector<storage::SegmentId> attached;
  std::map<LogSeq, std::uint64_t> edge_indexes;  ///< By line, for those where relationships appear or vanish.
  std::uint32_t traits = 0;                      ///< Of all its commits.
  storage::Extent filter;
  storage::StringsLayout records;

  std::shared_ptr<const storage::Segment> segment;  ///< Set by Read().
};

}  // namespace hedgerow::history
