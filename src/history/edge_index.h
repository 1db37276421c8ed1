#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "base/function_ref.h"
#include "base/ids.h"
#include "history/commit_log.h"
#include "io/object_store.h"

/// Which relationships and hyperedges appeared or vanished over a range of commits. docs/edge-index.md has the format.
namespace hedgerow::history {

/// The nodes of an edge. A member of a hyperedge may be in both lists.
struct EdgeEnds {
  std::vector<EntityId> sources;
  std::vector<EntityId> targets;
};

struct EdgeEvent {
  LogSeq commit;
  EntityId edge;
  Token type;  ///< kNoToken if it is not known.
  EdgeEnds ends;
  bool is_tombstone;
};

struct EdgeIndexOptions {
  bool has_filters = true;
  bool has_node_references = true;
  /// Keeps only one share of the edges, chosen by type. The segments of all shares together answer as one would.
  std::uint32_t shard = 0;
  std::uint32_t shard_count = 1;
};

/// `events` are in the order in which they happened. An edge may appear and vanish many times, also within a commit.
/// One that moves within a commit may be found at its old and new nodes by all of that commit's records.
/// Requires: their commits lie in [first, last].
[[nodiscard]] std::string EncodeEdgeIndex(std::uint64_t segment_id, LogSeq first, LogSeq last,
                                          std::span<const EdgeEvent> events, const EdgeIndexOptions& options = {});

/// Asks for the records with after < commit <= snapshot that match all that is set.
struct EdgeQuery {
  LogSeq after = 0;
  LogSeq snapshot = UINT64_MAX;
  std::optional<EntityId> edge;
  std::optional<Token> type;
  std::optional<EntityId> node;
  Direction direction = Direction::kBoth;  ///< As seen from `node`.
};

struct EdgeRecord {
  LogSeq commit;
  EntityId edge;
  Token type;
  bool is_tombstone;

  bool operator==(const EdgeRecord&) const = default;
};

/// Asks the graph for the nodes. Only a node query on a segment without node references calls it.
using EndpointsOf = FunctionRef<EdgeEnds(const EdgeRecord&)>;

/// Thread-safe.
class EdgeIndexSegment {
 public:
  /// Returns nullopt without a valid footer. Safe on any bytes. Damaged acceleration data counts as absent.
  [[nodiscard]] static std::optional<EdgeIndexSegment> Open(std::unique_ptr<const io::Object> object);

  EdgeIndexSegment(EdgeIndexSegment&&) noexcept;
  EdgeIndexSegment& operator=(EdgeIndexSegment&&) noexcept;
  ~EdgeIndexSegment();

  [[nodiscard]] std::uint64_t Id() const;
  [[nodiscard]] LogSeq First() const;
  [[nodiscard]] LogSeq Last() const;

  /// Ordered by commit, then by edge, then as they happened. An edge or a node costs binary searches, not a scan.
  [[nodiscard]] std::vector<EdgeRecord> Find(const EdgeQuery& query, EndpointsOf endpoints_of) const;

 private:
  class Sections;
  explicit EdgeIndexSegment(std::unique_ptr<const Sections> sections);

  std::unique_ptr<const Sections> sections_;
};

/// The edges with a matching record that no later tombstone of their id hides, sorted. Segments come in any order.
[[nodiscard]] std::vector<EntityId> LiveEdges(std::span<const EdgeIndexSegment* const> segments, const EdgeQuery& query,
                                              EndpointsOf endpoints_of);

}  // namespace hedgerow::history
