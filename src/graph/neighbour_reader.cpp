#include "graph/neighbour_reader.h"

#include <algorithm>

namespace hedgerow::graph {

NeighbourReader::NeighbourReader(std::vector<Token> types, Direction direction)
    : types_(std::move(types)), direction_(direction) {
  std::sort(types_.begin(), types_.end());
  types_.erase(std::unique(types_.begin(), types_.end()), types_.end());
}

bool NeighbourReader::Wants(Token type) const { return types_.empty() || std::ranges::binary_search(types_, type); }

void NeighbourReader::Describe(const Group* group, Entry& entry) const {
  entry.only = nullptr;
  entry.group = group;
  entry.sources.clear();
  if (group == nullptr) return;
  entry.relinked = group->Relinked();
  entry.unlinked = group->Sealed().Unlinked();
  for (const auto& piece : group->Sealed().AllPieces().adjacency) {
    for (std::size_t i = 0; i < piece->Layouts().size(); ++i) {
      const storage::CsrLayout& layout = piece->Layouts()[i];
      if (!Wants(layout.direction)) continue;
      const auto is_held = [&](Token type) { return std::ranges::binary_search(layout.types, type); };
      const std::size_t wanted = types_.empty() ? layout.types.size() : std::ranges::count_if(types_, is_held);
      if (wanted == 0) continue;
      entry.sources.push_back(
          {&piece->CsrAt(i), wanted < layout.types.size(),
           layout.has_self_loops && layout.direction != direction_ && layout.direction == Direction::kIncoming});
    }
  }
  if (entry.sources.size() == 1 && !entry.sources[0].has_other_types && !entry.sources[0].repeats_self_loops) {
    entry.only = entry.sources[0].csr;
  }
}

std::span<const NeighbourRun> NeighbourReader::Gather(const Entry& entry, EntityId node,
                                                      std::optional<EntityId> neighbour) {
  runs_.clear();
  if (entry.group == nullptr) return {};
  copied_.clear();
  const Slot slot = SlotOf(node);
  const bool is_unlinked = IsMarked(entry.unlinked, slot) || IsMarked(entry.group->Unlinked(), slot);
  for (const Source& source : entry.sources) GatherSealed(source, node, neighbour, is_unlinked);
  if (const DeltaEdges* edges = entry.group->EdgesOf(slot)) {
    for (const Direction direction : {Direction::kOutgoing, Direction::kIncoming}) {
      if (Wants(direction)) GatherDelta(*edges, direction, node, neighbour);
    }
  }
  if (!copied_.empty()) AddCopiedRun();
  return runs_;
}

void NeighbourReader::GatherSealed(const Source& source, EntityId node, std::optional<EntityId> neighbour,
                                   bool is_unlinked) {
  const NeighbourRun& edges = source.csr->Edges();
  const storage::Csr::Range range = source.csr->RangeOf(SlotOf(node));
  std::size_t begin = range.begin;
  std::size_t end = range.end;
  if (neighbour) {
    const std::size_t limit = end;
    end = begin += edges.Slice(begin, end).LowerBound(*neighbour);
    while (end < limit && edges.Neighbour(end) == *neighbour) ++end;
  }
  if (begin == end) return;
  const NeighbourRun run = edges.Slice(begin, end);
  const bool drops_self_loops = source.repeats_self_loops && run.LowerBound(node) != run.LowerBound(node + 1);
  if (!is_unlinked && !source.has_other_types && !drops_self_loops) return runs_.push_back(run);

  for (std::size_t i = begin; i < end; ++i) {
    if (drops_self_loops && edges.Neighbour(i) == node) continue;
    if (source.has_other_types && !Wants(source.csr->TypeAt(i))) continue;
    if (is_unlinked && !cache_.Graph().Find(EntityKind::kRelationship, edges.Relationship(i)).Exists()) continue;
    copied_.emplace_back(edges.Neighbour(i), edges.Relationship(i));
  }
}

void NeighbourReader::GatherDelta(const DeltaEdges& edges, Direction direction, EntityId node,
                                  std::optional<EntityId> neighbour) {
  const bool drops_self_loops = direction != direction_ && direction == Direction::kIncoming;
  const auto gather_type = [&](Token type) {
    edges.ForEachFrom(DeltaEdge{direction, type, neighbour.value_or(0), 0}, [&](const DeltaEdge& edge) {
      if (edge.direction != direction || edge.type != type || (neighbour && edge.neighbour != *neighbour)) return false;
      if (!drops_self_loops || edge.neighbour != node) copied_.emplace_back(edge.neighbour, edge.relationship);
      return true;
    });
  };
  for (const Token type : types_) gather_type(type);
  if (!types_.empty()) return;
  for (const DeltaEdge* next = edges.LowerBound(DeltaEdge{direction}); next != nullptr && next->direction == direction;
       next = edges.LowerBound(DeltaEdge{direction, next->type + 1})) {
    gather_type(next->type);
  }
}

void NeighbourReader::AddCopiedRun() {
  if (!std::is_sorted(copied_.begin(), copied_.end())) std::sort(copied_.begin(), copied_.end());
  const bool is_narrow = copied_.back().first <= UINT32_MAX;
  narrow_neighbours_.clear();
  wide_neighbours_.clear();
  relationships_.clear();
  for (const auto& [neighbour, relationship] : copied_) {
    if (is_narrow) {
      narrow_neighbours_.push_back(static_cast<std::uint32_t>(neighbour));
    } else {
      wide_neighbours_.push_back(neighbour);
    }
    relationships_.push_back(relationship);
  }
  runs_.push_back({.narrow = is_narrow ? narrow_neighbours_.data() : nullptr,
                   .wide = wide_neighbours_.data(),
                   .size = copied_.size(),
                   .relationships = storage::PackedInts::Over(relationships_.data())});
}

}  // namespace hedgerow::graph
