#include "transfer/relationship_writer.h"

#include <algorithm>
#include <numeric>
#include <utility>

#include "base/error.h"

namespace hedgerow::transfer {
namespace {

/// A stable counting sort.
template <class KeyOf>
std::vector<std::uint32_t> SortedBy(const std::vector<std::uint32_t>& positions, const KeyOf& key_of) {
  std::vector<std::uint32_t> keys(positions.size());
  for (std::size_t i = 0; i < keys.size(); ++i) keys[i] = key_of(positions[i]);
  if (std::ranges::is_sorted(keys)) return positions;
  std::vector<std::uint32_t> starts(std::size_t{std::ranges::max(keys)} + 2);
  for (const std::uint32_t key : keys) ++starts[key + 1];
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
  std::vector<std::uint32_t> sorted(positions.size());
  for (std::size_t i = 0; i < keys.size(); ++i) sorted[starts[keys[i]]++] = positions[i];
  return sorted;
}

class RelationshipWriter {
 public:
  RelationshipWriter(const LoadContext& context, RowWriter& rows)
      : context_(context), rows_(rows), by_target_(context.NewPartitions()) {}

  void WriteOutgoing(GroupNumber group, const Partitions::Contents& contents, EntityId first_id) {
    const std::vector<RowRecord> records = DecodeRecords(contents);
    std::vector<storage::Edge> edges;
    edges.reserve(records.size());
    std::vector<RowRecord> run;  // Those of one relationship group.
    EntityId id = first_id;
    for (const std::uint32_t position : AdjacencyOrder(records)) {
      RowRecord& record = run.emplace_back(records[position]);
      record.slot = SlotOf(id);
      edges.push_back(
          {record.target, id, record.labels, static_cast<std::uint16_t>(SlotOf(record.source)), Direction::kOutgoing});
      if (SlotOf(id + 1) == 0 || edges.size() == records.size()) {
        WriteRun(GroupOf(id), run);
        run.clear();
      }
      ++id;
    }
    context_.load.AddEdges(group, edges);
  }

  void WriteIncoming() {
    const std::vector<Partitions::Size> sizes = by_target_.Sizes();
    context_.ForEachGroup("Linking relationships", sizes, [&](std::size_t i) {
      std::vector<storage::Edge> edges;
      edges.reserve(sizes[i].records);
      for (const std::string& block : by_target_.Take(sizes[i].group).blocks) {
        for (ByteReader in(AsBytes(block), "A scratch file"); !in.AtEnd();) {
          edges.push_back(
              {in.Number(), in.Number(), in.Bounded(), static_cast<std::uint16_t>(in.Number()), Direction::kIncoming});
        }
      }
      context_.load.AddEdges(sizes[i].group, edges);
    });
  }

 private:
  void WriteRun(GroupNumber group, std::span<const RowRecord> run) {
    Scatter ends;
    for (const RowRecord& record : run) {
      ByteWriter& out = ends.NewRecord(GroupOf(record.target));
      out.Number(record.source);
      out.Number(MakeId(group, record.slot));
      out.Number(record.labels);
      out.Number(SlotOf(record.target));
    }
    by_target_.Add(ends);
    if (run.size() == kGroupSlots) return rows_.Write(group, run);
    // Other source groups fill the rest of this one.
    Scatter part;
    for (const RowRecord& record : run) record.Encode(part.NewRecord(group));
    rows_.Waiting().Add(part);
  }

  const LoadContext& context_;
  RowWriter& rows_;
  Partitions by_target_;
};

}  // namespace

std::vector<std::uint32_t> AdjacencyOrder(std::span<const RowRecord> records) {
  if (records.size() > UINT32_MAX) {
    Throw(ErrorCode::kInvalidInput, "One import cannot give {} relationships to a group of nodes", records.size());
  }
  std::vector<std::uint32_t> order(records.size());
  std::iota(order.begin(), order.end(), 0);
  order = SortedBy(order, [&](std::uint32_t i) { return SlotOf(records[i].source); });
  order = SortedBy(order, [&](std::uint32_t i) { return records[i].labels; });

  std::vector<std::pair<EntityId, std::uint32_t>> list;
  for (std::size_t begin = 0, end = 0; begin < order.size(); begin = end) {
    const RowRecord& first = records[order[begin]];
    list.clear();
    for (; end < order.size(); ++end) {
      const RowRecord& record = records[order[end]];
      if (record.source != first.source || record.labels != first.labels) break;
      list.emplace_back(record.target, order[end]);
    }
    std::sort(list.begin(), list.end());
    for (std::size_t i = 0; i < list.size(); ++i) order[begin + i] = list[i].second;
  }
  return order;
}

void WriteRelationships(const LoadContext& context, Partitions& by_source, RowWriter& rows) {
  const std::vector<Partitions::Size> sizes = by_source.Sizes();
  std::vector<std::uint64_t> before;
  std::uint64_t total = 0;
  for (const Partitions::Size& size : sizes) before.push_back(std::exchange(total, total + size.records));
  context.summary.relationships_created = total;
  if (total == 0) return;

  const auto groups = static_cast<std::uint32_t>((total + kGroupSlots - 1) / kGroupSlots);
  const EntityId first_id = MakeId(context.load.ReserveGroups(EntityKind::kRelationship, groups), 0);
  RelationshipWriter writer(context, rows);
  context.ForEachGroup("Writing relationships", sizes, [&](std::size_t i) {
    writer.WriteOutgoing(sizes[i].group, by_source.Take(sizes[i].group), first_id + before[i]);
  });
  writer.WriteIncoming();
}

}  // namespace hedgerow::transfer
