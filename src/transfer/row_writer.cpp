#include "transfer/row_writer.h"

#include <algorithm>

namespace hedgerow::transfer {
namespace {

/// Origins are read only to explain an error, so they need little memory.
constexpr std::size_t kOriginBytes = std::size_t{16} << 20;

bool AreSame(const graph::EntityRow& left, const graph::EntityRow& right) {
  const auto same = [](const graph::Property& a, const graph::Property& b) {
    return a.key == b.key && a.value == b.value;
  };
  return left.labels == right.labels && std::ranges::equal(left.properties, right.properties, same);
}

}  // namespace

RowWriter::RowWriter(const LoadContext& context, const LabelSets* label_sets)
    : context_(context),
      label_sets_(label_sets),
      kind_(label_sets != nullptr ? EntityKind::kNode : EntityKind::kRelationship),
      waiting_(context.NewPartitions(label_sets != nullptr ? BufferShare::kNodeRows : BufferShare::kRelationshipRows)),
      origins_(kOriginBytes, context.options.scratch_directory) {}

void RowWriter::Write(GroupNumber group, std::span<const RowRecord> records) {
  context_.meter.CheckInterrupt();
  if (context_.keeps_origins) KeepOrigins(group, records);
  storage::RowPieceBuilder builder;
  if (const graph::Group* old = context_.Base().FindGroup(kind_, group)) {
    for (auto first = records.begin(), last = first; first != records.end(); first = last) {
      last = std::find_if(first, records.end(), [&](const RowRecord& record) { return record.slot != first->slot; });
      AddMerged(old->Find(first->slot), {first, last}, builder);
    }
  } else {
    for (const RowRecord& record : records) AddNew(record, builder);
  }
  context_.load.AddRows(kind_, group, builder);
}

void RowWriter::WriteWaiting(std::string_view stage) {
  const std::vector<Partitions::Size> sizes = waiting_.Sizes();
  context_.ForEachGroup(stage, sizes, [&](std::size_t i) {
    const Partitions::Contents contents = waiting_.Take(sizes[i].group);
    std::vector<RowRecord> records = DecodeRecords(contents);
    if (!std::ranges::is_sorted(records, {}, &RowRecord::slot)) std::ranges::stable_sort(records, {}, &RowRecord::slot);
    Write(sizes[i].group, records);
  });
}

void RowWriter::AddNew(const RowRecord& record, storage::RowPieceBuilder& builder) const {
  const storage::Row row = kind_ == EntityKind::kNode
                               ? builder.AddNode(record.slot, label_sets_->Labels(record.labels))
                               : builder.AddRelationship(record.slot, record.labels, record.source, record.target);
  CopyProperties(record, row, builder);
}

void RowWriter::AddMerged(const graph::EntityView& old, std::span<const RowRecord> records,
                          storage::RowPieceBuilder& builder) const {
  const graph::EntityRow before = old.ToRow();
  graph::EntityRow merged = before;
  for (const RowRecord& record : records) {
    CopyProperties(record, merged);
    if (kind_ != EntityKind::kNode) continue;
    for (const Token label : label_sets_->Labels(record.labels)) merged.SetLabel(label, true);
  }
  if (AreSame(before, merged)) return;
  graph::AddRow(kind_, records.front().slot, graph::EntityView(merged), builder);
}

void RowWriter::KeepOrigins(GroupNumber group, std::span<const RowRecord> records) {
  Scatter scatter;
  for (const RowRecord& record : records) {
    RowRecord{.slot = record.slot, .origin = record.origin}.AddTo(scatter, group);
  }
  origins_.Add(scatter);
}

std::vector<std::optional<Origin>> RowWriter::TakeOrigins(std::span<const EntityId> ids) {
  std::vector<std::optional<Origin>> origins(ids.size());
  for (const EntityId id : ids) {
    const Partitions::Contents contents = origins_.Take(GroupOf(id));
    for (const RowRecord& record : DecodeRecords(contents)) {
      const auto found = std::ranges::find(ids, MakeId(GroupOf(id), record.slot));
      if (found != ids.end()) origins[static_cast<std::size_t>(found - ids.begin())] = record.origin;
    }
  }
  return origins;
}

}  // namespace hedgerow::transfer
