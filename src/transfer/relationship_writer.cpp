#include "transfer/relationship_writer.h"

#include <algorithm>
#include <numeric>
#include <utility>

#include "base/error.h"

namespace hedgerow::transfer {
namespace {

/// What orders a record, kept beside its position so that sorting does not wander through the records.
struct SortKey {
  EntityId target : 48;
  EntityId slot : 16;
  Token type;
  std::uint32_t position;
};

/// A stable counting sort.
template <class NumberOf>
void SortBy(std::vector<SortKey>& keys, const NumberOf& number_of) {
  if (std::ranges::is_sorted(keys, {}, number_of)) return;
  std::vector<std::uint32_t> starts(std::size_t{number_of(std::ranges::max(keys, {}, number_of))} + 2);
  for (const SortKey& key : keys) ++starts[number_of(key) + 1];
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
  std::vector<SortKey> sorted(keys.size());
  for (const SortKey& key : keys) sorted[starts[number_of(key)]++] = key;
  keys = std::move(sorted);
}

class RelationshipWriter {
 public:
  RelationshipWriter(const LoadContext& context, RowWriter& rows)
      : context_(context), rows_(rows), by_target_(context.NewPartitions(BufferShare::kByTarget)) {}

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

  void WriteIncoming() { LinkEnds(context_, "Linking relationships", by_target_, Direction::kIncoming); }

 private:
  void WriteRun(GroupNumber group, std::span<const RowRecord> run) {
    Scatter ends;
    for (const RowRecord& record : run) {
      ends.Add<4>(GroupOf(record.target),
                  {{record.source, MakeId(group, record.slot), record.labels, SlotOf(record.target)}});
    }
    by_target_.Add(ends);
    if (run.size() == kGroupSlots) return rows_.Write(group, run);
    // Other source groups fill the rest of this one.
    Scatter part;
    for (const RowRecord& record : run) record.AddTo(part, group);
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
  std::vector<SortKey> keys;
  keys.reserve(records.size());
  for (const RowRecord& record : records) {
    keys.push_back({record.target, SlotOf(record.source), record.labels, static_cast<std::uint32_t>(keys.size())});
  }
  const auto list_of = [](const SortKey& key) { return std::uint64_t{key.type} << kSlotBits | key.slot; };
  if (!std::ranges::is_sorted(keys, {}, list_of)) {
    SortBy(keys, [](const SortKey& key) { return static_cast<Slot>(key.slot); });
    SortBy(keys, [](const SortKey& key) { return key.type; });
  }
  std::vector<std::uint32_t> order;
  order.reserve(keys.size());
  for (auto first = keys.begin(), last = first; first != keys.end(); first = last) {
    last = std::find_if(first, keys.end(), [&](const SortKey& key) { return list_of(key) != list_of(*first); });
    std::sort(first, last, [](const SortKey& left, const SortKey& right) {
      return left.target != right.target ? left.target < right.target : left.position < right.position;
    });
    for (const SortKey& key : std::span(first, last)) order.push_back(key.position);
  }
  return order;
}

void LinkEnds(const LoadContext& context, std::string_view stage, Partitions& ends, Direction direction) {
  const std::vector<Partitions::Size> sizes = ends.Sizes();
  context.ForEachGroup(stage, sizes, [&](std::size_t i) {
    std::vector<storage::Edge> edges;
    edges.reserve(sizes[i].records);
    ends.Take(sizes[i].group).ForEach<4>([&](const Record<4>& end) {
      const auto [neighbour, id, type, slot] = end.numbers;
      edges.push_back({neighbour, id, static_cast<Token>(type), static_cast<std::uint16_t>(slot), direction});
    });
    context.load.AddEdges(sizes[i].group, edges);
  });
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
