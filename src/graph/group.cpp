#include "graph/group.h"

namespace hedgerow::graph {
namespace {

void Mark(Cow<SlotMask>& mask, Slot slot) {
  if (!IsMarked(mask.Get(), slot)) mask.Mutable().Set(slot);
}

/// Takes the edge out of `opposite` if it is there, and otherwise puts it into `edges`.
void Toggle(Slot slot, const DeltaEdge& edge, PagedArray<DeltaEdges>& opposite, PagedArray<DeltaEdges>& edges) {
  if (opposite.Find(slot) != nullptr && opposite.Cell(slot).Mutable().Erase(edge)) return;
  edges.Cell(slot).Mutable().Insert(edge);
}

}  // namespace

Group::Group() : Group(Pieces()) {}

Group::Group(Pieces pieces) : sealed_(std::make_shared<const SealedGroup>(std::move(pieces))) {}

void Group::Select(std::optional<Token> label, SlotMask& slots) const {
  slots = {};
  sealed_->Select(label, slots);
  rows_.ForEach([&](std::size_t index, const EntityRow& row) {
    const auto slot = static_cast<Slot>(index);
    if (!row.is_deleted && (!label || EntityView(row).HasLabel(*label))) {
      slots.Set(slot);
    } else {
      slots.Clear(slot);
    }
  });
}

bool Group::MayHave(Token label) const {
  return Changed() != nullptr || std::ranges::any_of(sealed_->AllPieces().rows, [&](const auto& piece) {
           return piece->SlotsWith(label) != nullptr;
         });
}

void Group::Put(Slot slot, Cow<EntityRow> row) {
  rows_.Cell(slot) = std::move(row);
  Mark(changed_, slot);
}

EntityRow& Group::MutableRow(Slot slot) {
  if (rows_.Find(slot) == nullptr) Put(slot, Cow<EntityRow>(sealed_->Find(slot).ToRow()));
  return rows_.Cell(slot).Mutable();
}

void Group::Link(Slot slot, const DeltaEdge& edge) {
  Toggle(slot, edge, removed_edges_, edges_);
  Mark(relinked_, slot);
  mended_.Clear();
}

void Group::Unlink(Slot slot, const DeltaEdge& edge) {
  Toggle(slot, edge, edges_, removed_edges_);
  Mark(relinked_, slot);
  mended_.Clear();
}

void Group::Attach(const Pieces& pieces) {
  mended_.Clear();
  Pieces all = sealed_->AllPieces();
  all.rows.insert(all.rows.end(), pieces.rows.begin(), pieces.rows.end());
  all.adjacency.insert(all.adjacency.end(), pieces.adjacency.begin(), pieces.adjacency.end());
  sealed_ = std::make_shared<const SealedGroup>(std::move(all));
}

}  // namespace hedgerow::graph
