// Turns the delta into pieces, folding in the newest pieces that are about as small.
#include <algorithm>
#include <tuple>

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

/// How many pieces come before the first that must be rewritten.
template <class Piece>
std::size_t MostKept(const std::vector<Piece>& pieces, const SealOptions& options) {
  if (!options.is_old) return pieces.size();
  const auto is_old = [&](const Piece& piece) { return options.is_old(*piece.Where().segment); };
  return static_cast<std::size_t>(std::ranges::find_if(pieces, is_old) - pieces.begin());
}

void SealRows(EntityKind kind, const Group& group, Pieces& pieces, storage::SegmentWriter& segment,
              const SealOptions& options) {
  const std::size_t most_kept = MostKept(pieces.rows, options);
  if (group.Changed() == nullptr && most_kept == pieces.rows.size()) return;
  SlotMask slots = group.Changed() != nullptr ? *group.Changed() : SlotMask();
  const std::size_t kept = storage::PiecesToKeep(most_kept, slots.Count(), [&](std::size_t i) {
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

using Edges = std::vector<storage::Edge>;

void AppendEdges(Slot slot, const DeltaEdges* listed, Edges& edges) {
  if (listed == nullptr) return;
  listed->ForEachFrom(DeltaEdge{}, [&](const DeltaEdge& edge) {
    edges.push_back({edge.neighbour, edge.relationship, edge.type, static_cast<std::uint16_t>(slot), edge.direction});
    return true;
  });
}

void AppendEdges(const storage::CsrList& list, Edges& edges) {
  for (std::size_t number = 0; number < list.Layouts().size(); ++number) {
    const storage::Csr& csr = list.At(number);
    csr.Slots().ForEach([&](Slot slot) {
      const auto [begin, end] = csr.RangeOf(slot);
      for (std::size_t i = begin; i < end; ++i) {
        edges.push_back({csr.Edges().Neighbour(i), csr.Edges().Relationship(i), csr.TypeAt(i),
                         static_cast<std::uint16_t>(slot), csr.Layout().direction});
      }
    });
  }
}

/// Takes out of both lists the edges that cancel each other.
void Cancel(Edges& added, Edges& removed) {
  if (removed.empty()) return;
  const auto key = [](const storage::Edge& edge) {
    return std::tuple(edge.slot, edge.relationship, edge.neighbour, edge.direction);
  };
  std::ranges::sort(removed, {}, key);
  SlotMask slots;
  for (const storage::Edge& edge : removed) slots.Set(edge.slot);
  std::vector<bool> is_used(removed.size());
  std::erase_if(added, [&](const storage::Edge& edge) {
    if (!slots.Test(edge.slot)) return false;
    auto i = static_cast<std::size_t>(std::ranges::lower_bound(removed, key(edge), {}, key) - removed.begin());
    for (; i < removed.size() && key(removed[i]) == key(edge); ++i) {
      if (!is_used[i]) return static_cast<bool>(is_used[i] = true);
    }
    return false;
  });
  std::size_t kept = 0;
  for (std::size_t i = 0; i < removed.size(); ++i) {
    if (!is_used[i]) removed[kept++] = removed[i];
  }
  removed.resize(kept);
}

std::uint64_t SizeOf(const storage::AdjacencyPiece& piece) {
  std::uint64_t size = 0;
  for (const storage::CsrList* list : {&piece.Added(), &piece.Removed()}) {
    for (const storage::CsrLayout& layout : list->Layouts()) size += layout.edges;
  }
  return size;
}

void SealAdjacency(GroupNumber number, const Group& group, Pieces& pieces, storage::SegmentWriter& segment,
                   const SealOptions& options) {
  const std::size_t most_kept = MostKept(pieces.adjacency, options);
  if (group.Relinked() == nullptr && most_kept == pieces.adjacency.size()) return;
  Edges added;
  Edges removed;
  if (group.Relinked() != nullptr) {
    group.Relinked()->ForEach([&](Slot slot) {
      AppendEdges(slot, group.EdgesOf(slot), added);
      AppendEdges(slot, group.RemovedEdgesOf(slot), removed);
    });
  }
  const std::size_t kept = storage::PiecesToKeep(most_kept, added.size() + removed.size(),
                                                 [&](std::size_t i) { return SizeOf(*pieces.adjacency[i]); });
  for (const auto& folded : std::span(pieces.adjacency).subspan(kept)) {
    AppendEdges(folded->Added(), added);
    AppendEdges(folded->Removed(), removed);
  }
  KeepFirst(pieces.adjacency, kept);
  Cancel(added, removed);
  if (!added.empty() || !removed.empty())
    pieces.adjacency.emplace_back(storage::WriteAdjacency(number, added, removed, segment));
}

struct GroupToSeal {
  EntityKind kind;
  GroupNumber number;
  const Group* group;
  Pieces pieces;
};

}  // namespace

Snapshot Snapshot::Seal(storage::SegmentWriter& segment, const SealOptions& options) const {
  std::vector<GroupToSeal> groups;
  for (const GroupTable& table : tables_) {
    table.ForEach([&](GroupNumber number, const Group& group) {
      if (options.is_old || group.Changed() != nullptr || group.Relinked() != nullptr)
        groups.push_back({table.Kind(), number, &group, group.Sealed().AllPieces()});
    });
  }
  options.pool->ForEach(groups.size(), [&](std::size_t i) {
    options.interrupt.Check();
    GroupToSeal& each = groups[i];
    SealRows(each.kind, *each.group, each.pieces, segment, options);
    SealAdjacency(each.number, *each.group, each.pieces, segment, options);
  });

  Snapshot sealed = *this;
  sealed.revision_ = NewRevision();
  for (GroupToSeal& each : groups) sealed.MutableGroup(each.kind, each.number) = Group(std::move(each.pieces));
  for (Index& index : sealed.indexes_.Mutable()) {
    options.interrupt.Check();
    index.entries =
        index.entries.Seal([&](std::string_view key, EntityId id) { return HasKey(*index.definition, key, id); },
                           segment, MostKept(index.entries.Runs(), options));
  }
  for (SearchIndex& index : sealed.search_indexes_.Mutable()) {
    index.MutableEntries().Seal({segment, *options.pool, options.interrupt},
                                [&](const storage::Segment& each) { return options.is_old && options.is_old(each); });
  }
  return sealed;
}

std::uint64_t Snapshot::DeltaSize() const {
  std::uint64_t size = 0;
  for (const GroupTable& table : tables_) {
    table.ForEach([&](GroupNumber, const Group& group) {
      for (const SlotMask* mask : {group.Changed(), group.Relinked()}) size += mask != nullptr ? mask->Count() : 0;
    });
  }
  return size;
}

}  // namespace hedgerow::graph
