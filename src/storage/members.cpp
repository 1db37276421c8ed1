#include "storage/members.h"

#include <algorithm>

namespace hedgerow::storage {

bool MemberList::operator==(const MemberList& other) const {
  if (Size() != other.Size() || only_sources != other.only_sources || only_targets != other.only_targets) return false;
  for (std::uint32_t position = 0; position < Size(); ++position) {
    if ((*this)[position] != other[position]) return false;
  }
  return true;
}

void MembersLayout::Encode(ByteWriter& out) const {
  for (const PackedLayout& numbers : {offsets, only_sources, only_targets}) numbers.Encode(out);
  out.Tag(is_wide);
  nodes.Encode(out);
  out.Tag(properties.has_value());
  if (properties) properties->Encode(out);
}

MembersLayout MembersLayout::Decode(ByteReader& in) {
  MembersLayout layout{PackedLayout::Decode(in), PackedLayout::Decode(in), PackedLayout::Decode(in), in.Flag(),
                       Extent::Decode(in)};
  if (in.Flag()) layout.properties = ColumnLayout::Decode(in);
  return layout;
}

MemberColumn::MemberColumn(const Segment& segment, const MembersLayout& layout, std::size_t rows)
    : segment_(segment),
      offsets_(layout.offsets.Pin(segment, rows + 1)),
      only_sources_(layout.only_sources.Pin(segment, rows)),
      only_targets_(layout.only_targets.Pin(segment, rows)) {
  nodes_.size = layout.nodes.size / (layout.is_wide ? sizeof(std::uint64_t) : sizeof(std::uint32_t));
  if (layout.is_wide) {
    nodes_.wide = segment.PinArray<std::uint64_t>(layout.nodes, nodes_.size).data();
  } else {
    nodes_.narrow = segment.PinArray<std::uint32_t>(layout.nodes, nodes_.size).data();
  }
  bool fits = offsets_.AreAscending(rows + 1) && offsets_[rows] <= nodes_.size;
  for (std::size_t row = 0; fits && row < rows; ++row) {
    const std::uint64_t size = offsets_[row + 1] - offsets_[row];
    fits = size <= UINT32_MAX && only_sources_[row] <= size && only_targets_[row] <= size - only_sources_[row];
  }
  if (!fits) segment.Fail(layout.nodes.offset, "the members do not fit their hyperedges");
  if (layout.properties) properties_.emplace(segment, *layout.properties);
}

Value MemberColumn::PropertiesAt(Row row) const {
  Value properties = properties_ ? properties_->Get(row) : Value();
  if (!FitsMembers(properties, At(row).Size()))
    segment_.Fail(properties_->Layout().strings.bytes.offset, "the properties do not fit their members");
  return properties;
}

bool FitsMembers(const Value& properties, std::size_t count) {
  if (!properties.Is(ValueKind::kList)) return properties.IsNull();
  return properties.AsList().size() == count &&
         std::ranges::all_of(properties.AsList(), [](const Value& each) { return each.Is(ValueKind::kMap); });
}

}  // namespace hedgerow::storage
