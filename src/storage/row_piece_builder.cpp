#include "storage/row_piece_builder.h"

#include <algorithm>

#include "base/error.h"

namespace hedgerow::storage {

Row RowPieceBuilder::AddNode(Slot slot, std::span<const Token> labels) {
  if (!label_set_of_.empty() && std::ranges::equal(label_sets_[label_set_of_.back()], labels)) {
    label_set_of_.push_back(label_set_of_.back());
  } else {
    const auto [entry, is_new] = label_set_numbers_.try_emplace({labels.begin(), labels.end()}, label_sets_.size());
    if (is_new) label_sets_.push_back(entry->first);
    label_set_of_.push_back(entry->second);
  }
  covered_.push_back(static_cast<std::uint16_t>(slot));
  return static_cast<Row>(covered_.size() - 1);
}

Row RowPieceBuilder::AddRelationship(Slot slot, Token type, EntityId source, EntityId target) {
  sources_.push_back(source);
  targets_.push_back(target);
  return AddNode(slot, {&type, 1});
}

Row RowPieceBuilder::AddHyperedge(Slot slot, Token type, const MemberList& members, const Value& properties) {
  for (std::uint32_t position = 0; position < members.Size(); ++position) members_.push_back(members[position]);
  member_offsets_.push_back(members_.size());
  only_sources_.push_back(members.only_sources);
  only_targets_.push_back(members.only_targets);
  const Row row = AddNode(slot, {&type, 1});
  member_properties_.Add(row, properties);
  return row;
}

MembersLayout RowPieceBuilder::WriteMembers(SegmentWriter& segment) const {
  if (only_sources_.size() != Rows()) Throw(ErrorCode::kCorruption, "A group holds both hyperedges and relationships");
  MembersLayout layout{PackedLayout::Write(member_offsets_, segment), PackedLayout::Write(only_sources_, segment),
                       PackedLayout::Write(only_targets_, segment),
                       std::ranges::any_of(members_, [](EntityId node) { return node > UINT32_MAX; })};
  layout.nodes = layout.is_wide ? segment.AppendArray(members_)
                                : segment.AppendArray(std::vector<std::uint32_t>(members_.begin(), members_.end()));
  if (!member_properties_.IsEmpty()) layout.properties = member_properties_.Write(segment);
  return layout;
}

Location RowPieceBuilder::Write(SegmentWriter& segment) const {
  ByteWriter directory;
  SlotSetLayout::Write(covered_, segment).Encode(directory);
  SlotSetLayout::Write(removed_, segment).Encode(directory);
  WriteLabels(directory, segment);
  PackedLayout::Write(sources_, segment).Encode(directory);
  PackedLayout::Write(targets_, segment).Encode(directory);
  directory.Tag(!only_sources_.empty());
  if (!only_sources_.empty()) WriteMembers(segment).Encode(directory);
  directory.Number(std::ranges::count_if(columns_, [](const auto& entry) { return !entry.second.IsEmpty(); }));
  for (const auto& [key, column] : columns_) {
    if (column.IsEmpty()) continue;
    directory.Number(key);
    column.Write(segment).Encode(directory);
  }
  return segment.AppendDirectory(directory);
}

void RowPieceBuilder::WriteLabels(ByteWriter& directory, SegmentWriter& segment) const {
  directory.Sequence(label_sets_, [&](const std::vector<Token>& labels) { directory.Numbers(labels); });
  PackedLayout::Write(label_set_of_, segment).Encode(directory);

  std::map<Token, std::vector<std::uint16_t>> slots_with;
  std::vector<std::vector<std::vector<std::uint16_t>*>> lists_of_set(label_sets_.size());
  for (std::size_t set = 0; set < label_sets_.size(); ++set) {
    for (const Token label : label_sets_[set]) lists_of_set[set].push_back(&slots_with[label]);
  }
  for (std::size_t row = 0; row < covered_.size(); ++row) {
    for (std::vector<std::uint16_t>* slots : lists_of_set[label_set_of_[row]]) slots->push_back(covered_[row]);
  }
  directory.Sequence(slots_with, [&](const auto& entry) {
    directory.Number(entry.first);
    SlotSetLayout::Write(entry.second, segment).Encode(directory);
  });
}

}  // namespace hedgerow::storage
