#include "storage/adjacency_piece.h"

namespace hedgerow::storage {

void CsrLayout::Encode(ByteWriter& out) const {
  out.Tag(direction);
  out.Numbers(types);
  out.Number(edges);
  out.Tag(has_self_loops);
  out.Tag(is_wide);
  out.Tag(has_consecutive_ids);
  slots.Encode(out);
  offsets.Encode(out);
  neighbours.Encode(out);
  relationships.Encode(out);
  type_of.Encode(out);
}

CsrLayout CsrLayout::Decode(ByteReader& in) {
  return {.direction = in.Tag(kMembership),
          .types = in.Numbers(),
          .edges = in.Bounded(),
          .has_self_loops = in.Flag(),
          .is_wide = in.Flag(),
          .has_consecutive_ids = in.Flag(),
          .slots = SlotSetLayout::Decode(in),
          .offsets = Extent::Decode(in),
          .neighbours = Extent::Decode(in),
          .relationships = PackedLayout::Decode(in),
          .type_of = PackedLayout::Decode(in)};
}

Csr::Csr(const Segment& segment, const CsrLayout& layout)
    : layout_(layout),
      slots_(layout.slots.Pin(segment)),
      offsets_(segment.PinArray<std::uint32_t>(layout.offsets, std::size_t{slots_.Size()} + 1).data()),
      type_of_(layout.type_of.Pin(segment, layout.edges)) {
  const PackedInts offsets{reinterpret_cast<const std::byte*>(offsets_), 0, UINT32_MAX, sizeof(std::uint32_t)};
  if (offsets_[slots_.Size()] != layout.edges || !offsets.AreAscending(std::size_t{slots_.Size()} + 1)) {
    segment.Fail(layout.offsets.offset, "lists do not fill their array");
  }
  if (layout.is_wide) {
    edges_.wide = segment.PinArray<std::uint64_t>(layout.neighbours, layout.edges).data();
  } else {
    edges_.narrow = segment.PinArray<std::uint32_t>(layout.neighbours, layout.edges).data();
  }
  edges_.size = layout.edges;
  edges_.relationships = layout.relationships.Pin(segment, layout.edges);
  edges_.step = layout.has_consecutive_ids ? 1 : 0;
}

CsrList::CsrList(const Segment& segment, ByteReader& directory)
    : segment_(segment),
      layouts_(directory.Sequence([&] { return CsrLayout::Decode(directory); })),
      csrs_(layouts_.size()) {}

const Csr& CsrList::At(std::size_t index) const {
  return csrs_[index].Get([&] { return Csr(segment_, layouts_[index]); });
}

AdjacencyPiece::AdjacencyPiece(std::shared_ptr<const Segment> segment, ByteReader directory)
    : segment_(std::move(segment)),
      touched_(SlotSetLayout::Decode(directory).Pin(*segment_)),
      added_(*segment_, directory),
      removed_(*segment_, directory) {}

}  // namespace hedgerow::storage
