#include "graph/sealed_group.h"

namespace hedgerow::graph {
namespace {

void Mark(const storage::SlotSet& slots, std::unique_ptr<SlotMask>& mask) {
  if (slots.Size() == 0) return;
  if (mask == nullptr) mask = std::make_unique<SlotMask>();
  slots.AddTo(*mask);
}

}  // namespace

void Pieces::Encode(ByteWriter& out) const {
  const auto write = [&](const auto& piece) { storage::SegmentPool::EncodeLocation(piece.Where(), out); };
  out.Sequence(rows, write);
  out.Sequence(adjacency, write);
}

Pieces Pieces::Decode(ByteReader& in, storage::SegmentPool& segments) {
  return {in.Sequence([&] { return storage::Sealed<storage::RowPiece>(segments.DecodeLocation(in)); }),
          in.Sequence([&] { return storage::Sealed<storage::AdjacencyPiece>(segments.DecodeLocation(in)); })};
}

void Pieces::ForEachSegment(storage::VisitSegment visit) const {
  for (const auto& piece : rows) visit(*piece.Where().segment);
  for (const auto& piece : adjacency) visit(*piece.Where().segment);
}

const SlotMask* SealedGroup::Patched() const {
  if (pieces_.rows.size() <= 1) return nullptr;
  const auto gather = [this] {
    OptionalMask mask;
    for (const auto& piece : std::span(pieces_.rows).subspan(1)) {
      Mark(piece->Covered(), mask);
      Mark(piece->Removed(), mask);
    }
    return mask;
  };
  return patched_.Get(gather).get();
}

const SlotMask* SealedGroup::TouchedFrom(std::size_t first) const {
  if (first >= pieces_.adjacency.size()) return nullptr;
  const auto gather = [&] {
    OptionalMask mask;
    for (const auto& piece : std::span(pieces_.adjacency).subspan(first)) Mark(piece->Touched(), mask);
    return mask;
  };
  return touched_from_[first].Get(gather).get();
}

EntityView SealedGroup::Find(Slot slot) const {
  std::size_t count = pieces_.rows.size();
  if (count > 1 && !IsMarked(Patched(), slot)) count = 1;
  while (count > 0) {
    const storage::RowPiece& piece = *pieces_.rows[--count];
    if (const storage::Row row = piece.Covered().Rank(slot); row != storage::kNoRow) return {piece, row};
    if (piece.Removed().Contains(slot)) break;
  }
  return {};
}

void SealedGroup::Select(std::optional<Token> label, SlotMask& slots) const {
  for (const auto& piece : pieces_.rows) {
    if (&piece != &pieces_.rows.front()) {
      piece->Covered().RemoveFrom(slots);
      piece->Removed().RemoveFrom(slots);
    }
    if (const storage::SlotSet* members = label ? piece->SlotsWith(*label) : &piece->Covered()) members->AddTo(slots);
  }
}

}  // namespace hedgerow::graph
