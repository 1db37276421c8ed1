#include <algorithm>
#include <cassert>
#include <tuple>

#include "base/xor_filter.h"
#include "history/edge_index.h"
#include "history/edge_index_format.h"

namespace hedgerow::history {
namespace {

using tgki::Role;

/// The shard's events by edge, then as they happened. An edge goes by its first type, so it is never split.
std::vector<EdgeEvent> Arrange(std::span<const EdgeEvent> events, const EdgeIndexOptions& options) {
  std::vector<EdgeEvent> arranged(events.begin(), events.end());
  std::ranges::stable_sort(arranged, {}, [](const EdgeEvent& event) { return std::pair(event.edge, event.commit); });
  std::size_t kept = 0;
  std::optional<EntityId> edge;
  bool is_ours = false;
  for (const EdgeEvent& event : arranged) {
    if (std::exchange(edge, event.edge) != event.edge) {
      is_ours = tgki::TypeKey(event.type) % options.shard_count == options.shard;
    }
    if (is_ours) arranged[kept++] = event;
  }
  arranged.resize(kept);
  return arranged;
}

std::string EncodeFilter(std::span<const EdgeEvent> events) {
  std::vector<std::uint64_t> keys;
  keys.reserve(3 * events.size());
  for (const EdgeEvent& event : events) {
    keys.push_back(tgki::TypeKey(event.type));
    for (const EntityId node : event.ends.sources) keys.push_back(tgki::NodeKey(node, Role::kFrom));
    for (const EntityId node : event.ends.targets) keys.push_back(tgki::NodeKey(node, Role::kTo));
  }
  const std::string payload = BuildXorFilter(std::move(keys));
  ByteWriter out;
  out.Fixed(tgki::FilterHeader{.size_bytes = payload.size()});
  out.Raw(AsBytes(payload));
  while (out.Size() % sizeof(std::uint64_t) != 0) out.Fixed(std::byte{0});
  return out.Take();
}

tgki::Record RecordOf(const EdgeEvent& event) {
  const bool has_type = event.type != kNoToken;
  return {.logseq = event.commit,
          .edge_id = event.edge,
          .edge_type_key = has_type ? event.type : 0,
          .has_edge_type = has_type,
          .role = Role::kBoth,
          .flags = event.is_tombstone ? tgki::kTombstone : std::uint16_t{0}};
}

std::vector<tgki::NodeReference> ReferencesOf(std::span<const EdgeEvent> events) {
  std::vector<tgki::NodeReference> references;
  references.reserve(2 * events.size());
  for (const EdgeEvent& event : events) {
    for (const EntityId node : event.ends.sources) references.push_back({event.commit, node, event.edge, Role::kFrom});
    for (const EntityId node : event.ends.targets) references.push_back({event.commit, node, event.edge, Role::kTo});
  }
  std::ranges::sort(references, {}, [](const tgki::NodeReference& reference) {
    return std::tie(reference.node_id, reference.logseq, reference.edge_id, reference.position);
  });
  references.erase(std::unique(references.begin(), references.end()), references.end());
  return references;
}

}  // namespace

std::string EncodeEdgeIndex(std::uint64_t segment_id, LogSeq first, LogSeq last, std::span<const EdgeEvent> events,
                            const EdgeIndexOptions& options) {
  assert(options.shard < options.shard_count);
  assert(std::ranges::all_of(events, [&](const EdgeEvent& e) { return first <= e.commit && e.commit <= last; }));
  const std::vector<EdgeEvent> arranged = Arrange(events, options);
  const std::string filters = options.has_filters ? EncodeFilter(arranged) : std::string();
  std::vector<tgki::NodeReference> references;
  if (options.has_node_references) references = ReferencesOf(arranged);
  const ByteSpan reference_bytes = std::as_bytes(std::span(references));

  const std::uint64_t records_at = sizeof(tgki::Header) + filters.size();
  const std::uint64_t record_bytes = arranged.size() * sizeof(tgki::Record);
  const std::uint64_t acceleration_bytes = references.empty() ? 0 : reference_bytes.size() + sizeof(std::uint64_t);
  ByteWriter out;
  out.Fixed(tgki::Header{.segment_id = segment_id,
                         .logseq_min = first,
                         .logseq_max = last,
                         .record_count = arranged.size(),
                         .record_area_offset = records_at,
                         .footer_offset = records_at + record_bytes + acceleration_bytes});
  out.Raw(AsBytes(filters));
  for (const EdgeEvent& event : arranged) out.Fixed(RecordOf(event));
  const std::uint64_t checksum = Checksum(out.View());
  if (!references.empty()) {
    out.Raw(reference_bytes);
    out.Fixed(Checksum(reference_bytes, checksum));
  }
  out.Fixed(tgki::Footer{checksum, record_bytes, filters.size()});
  return out.Take();
}

}  // namespace hedgerow::history
