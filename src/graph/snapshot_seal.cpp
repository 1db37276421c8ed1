// Turns the delta into pieces, folding in the newest pieces that are about as small.
#include <algorithm>

#include "graph/snapshot.h"
#include "storage/adjacency_writer.h"
#include "storage/fold_policy.h"
#include "storage/row_piece_builder.h"

namespace hedgerow::graph {
namespace {

template <class Piece>
void KeepFirst(std::vector<Piece>& pieces, std::size_t count) {
  pieces.erase(pieces.begin() + static_cast<std::ptrdiff_t>(count), pieces.end());
}

void AddRow(EntityKind kind, Slot slot, const EntityView& entity, storage::RowPieceBuilder& builder) {
  const storage::Row row = kind == EntityKind::kNode
                               ? builder.AddNode(slot, entity.Labels())
                               : builder.AddRelationship(slot, entity.Type(), entity.Source(), entity.Target());
  for (const Property& property : entity.Properties()) builder.ColumnOf(property.key).Add(row, property.value);
}

void SealRows(EntityKind kind, const Group& group, Pieces& pieces, storage::SegmentWriter& segment) {
  SlotMask slots = *group.Changed();
  const std::size_t kept = storage::PiecesToKeep(pieces.rows.size(), slots.Count(), [&](std::size_t i) {
    return pieces.rows[i]->Covered().Size() + pieces.rows[i]->Removed().Size();
  });
  for (const auto& folded : std::span(pieces.rows).subspan(kept)) {
    folded->Covered().AddTo(slots);
    folded->Removed().AddTo(slots);
  }
  KeepFirst(pieces.rows, kept);

  storage::RowPieceBuilder builder;
  slots.ForEach([&](Slot slot) {
    if (const EntityView entity = group.Find(slot); entity.Exists()) {
      AddRow(kind, slot, entity, builder);
    } else if (std::ranges::any_of(pieces.rows, [&](const auto& older) { return older->Covered().Contains(slot); })) {
      builder.Remove(slot);
    }
  });
  if (!builder.IsEmpty()) pieces.rows.emplace_back(builder.Write(segment));
}

std::vector<storage::Edge> DeltaEdgesOf(const Group& group) {
  std::vector<storage::Edge> edges;
  group.Relinked()->ForEach([&](Slot slot) {
    const DeltaEdges* added = group.EdgesOf(slot);
    if (added == nullptr) return;
    added->ForEachFrom(DeltaEdge{}, [&](const DeltaEdge& edge) {
      edges.push_back({edge.neighbour, edge.relationship, edge.type, static_cast<std::uint16_t>(slot), edge.direction});
      return true;
    });
  });
  return edges;
}

/// Only the lists of `unlinked` slots can hold deleted relationships.
void AppendLiveEdges(const storage::Csr& csr, const SlotMask& unlinked, const Snapshot& snapshot,
                     std::vector<storage::Edge>& edges) {
  csr.Slots().ForEach([&](Slot slot) {
    const auto [begin, end] = csr.RangeOf(slot);
    for (std::size_t i = begin; i < end; ++i) {
      const EntityId relationship = csr.Edges().Relationship(i);
      if (unlinked.Test(slot) && !snapshot.Find(EntityKind::kRelationship, relationship).Exists()) continue;
      edges.push_back({csr.Edges().Neighbour(i), relationship, csr.TypeAt(i), static_cast<std::uint16_t>(slot),
                       csr.Layout().direction});
    }
  });
}

std::uint64_t SizeOf(const storage::AdjacencyPiece& piece) {
  std::uint64_t size = piece.Unlinked().Size();
  for (const storage::CsrLayout& layout : piece.Layouts()) size += layout.edges;
  return size;
}

void SealAdjacency(const Snapshot& snapshot, GroupNumber number, const Group& group, Pieces& pieces,
                   storage::SegmentWriter& segment) {
  std::vector<storage::Edge> edges = DeltaEdgesOf(group);
  SlotMask unlinked = group.Unlinked() != nullptr ? *group.Unlinked() : SlotMask();
  const std::size_t kept = storage::PiecesToKeep(pieces.adjacency.size(), edges.size() + unlinked.Count(),
                                                 [&](std::size_t i) { return SizeOf(*pieces.adjacency[i]); });
  const auto folded = std::span(pieces.adjacency).subspan(kept);
  for (const auto& piece : folded) piece->Unlinked().AddTo(unlinked);
  for (const auto& piece : folded) {
    for (std::size_t i = 0; i < piece->Layouts().size(); ++i)
      AppendLiveEdges(piece->CsrAt(i), unlinked, snapshot, edges);
  }
  KeepFirst(pieces.adjacency, kept);

  std::vector<std::uint16_t> still_unlinked;
  if (kept > 0) unlinked.ForEach([&](Slot slot) { still_unlinked.push_back(static_cast<std::uint16_t>(slot)); });
  if (edges.empty() && still_unlinked.empty()) return;
  pieces.adjacency.emplace_back(storage::WriteAdjacency(number, edges, still_unlinked, segment));
}

}  // namespace

Snapshot Snapshot::Seal(storage::SegmentWriter& segment) const {
  Snapshot sealed = *this;
  sealed.revision_ = NewRevision();
  for (const EntityKind kind : kBothKinds) {
    TableOf(kind).ForEach([&](GroupNumber number, const Group& group) {
      if (group.Changed() == nullptr && group.Relinked() == nullptr) return;
      Pieces pieces = group.Sealed().AllPieces();
      if (group.Changed() != nullptr) SealRows(kind, group, pieces, segment);
      if (group.Relinked() != nullptr) SealAdjacency(*this, number, group, pieces, segment);
      sealed.MutableGroup(kind, number) = Group(std::move(pieces));
    });
  }
  for (Index& index : sealed.indexes_.Mutable()) {
    index.entries = index.entries.Seal(
        [&](std::string_view key, EntityId id) { return HasKey(*index.definition, key, id); }, segment);
  }
  return sealed;
}

}  // namespace hedgerow::graph
