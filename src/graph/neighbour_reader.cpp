#include "graph/neighbour_reader.h"

#include <algorithm>

namespace hedgerow::graph {
namespace {

/// A list is cut at its holes while that leaves few slices, or long ones; some readers take each pair of runs.
constexpr std::size_t kFewHoles = 3;
constexpr std::size_t kLongSlice = 64;
constexpr std::size_t kLeastGathersToMend = 32;

/// The positions of the slot's edges; with `neighbour`, of those that lead there.
storage::Csr::Range RangeOf(const storage::Csr& csr, Slot slot, std::optional<EntityId> neighbour) {
  const storage::Csr::Range all = csr.RangeOf(slot);
  if (!neighbour) return all;
  const auto begin =
      all.begin + static_cast<std::uint32_t>(csr.Edges().Slice(all.begin, all.end).LowerBound(*neighbour));
  std::uint32_t end = begin;
  while (end < all.end && csr.Edges().Neighbour(end) == *neighbour) ++end;
  return {begin, end};
}

bool AreJust(std::span<const NeighbourRun> runs, const NeighbourRun& list) {
  if (runs.size() != 1) return runs.empty() && list.size == 0;
  return runs[0].size == list.size && runs[0].narrow == list.narrow && runs[0].wide == list.wide;
}

}  // namespace

NeighbourReader::NeighbourReader(std::vector<Token> types, Direction direction)
    : types_(std::move(types)), direction_(direction) {
  std::sort(types_.begin(), types_.end());
  types_.erase(std::unique(types_.begin(), types_.end()), types_.end());
}

bool NeighbourReader::Wants(Token type) const { return types_.empty() || std::ranges::binary_search(types_, type); }

void NeighbourReader::AddSources(const storage::CsrList& list, std::vector<Source>& sources) const {
  for (std::size_t i = 0; i < list.Layouts().size(); ++i) {
    const storage::CsrLayout& layout = list.Layouts()[i];
    if (!Wants(layout.direction)) continue;
    const auto is_held = [&](Token type) { return std::ranges::binary_search(layout.types, type); };
    const std::size_t wanted = types_.empty() ? layout.types.size() : std::ranges::count_if(types_, is_held);
    if (wanted == 0) continue;
    sources.push_back(
        {&list.At(i), wanted < layout.types.size(),
         layout.has_self_loops && layout.direction != direction_ && layout.direction == Direction::kIncoming});
  }
}

void NeighbourReader::Describe(const Group* group, Entry& entry) const {
  entry.only = nullptr;
  entry.group = group;
  entry.mended = nullptr;
  entry.gathers = 0;
  entry.gathers_to_mend = kLeastGathersToMend;
  entry.sources.clear();
  entry.removals.clear();
  if (group == nullptr) return;
  std::size_t plain_pieces = 0;  // Those that have no more than the first source between them.
  for (const auto& piece : group->Sealed().AllPieces().adjacency) {
    AddSources(piece->Added(), entry.sources);
    AddSources(piece->Removed(), entry.removals);
    if (entry.sources.size() > 1 || !entry.removals.empty()) continue;
    ++plain_pieces;
    if (!entry.sources.empty() && !entry.sources[0].has_other_types && !entry.sources[0].repeats_self_loops)
      entry.only = entry.sources[0].csr;
  }
  entry.relinked = group->Relinked();
  entry.patched = entry.only != nullptr ? group->Sealed().TouchedFrom(plain_pieces) : nullptr;
}

std::span<const NeighbourRun> NeighbourReader::GatherOrMend(const Entry& entry, EntityId node,
                                                            std::optional<EntityId> neighbour) {
  if (entry.only == nullptr || ++entry.gathers < entry.gathers_to_mend) return Gather(entry, node, neighbour);
  const MendedCache& cache = entry.group->Mended();
  const MendedCache::Key key(types_, direction_);
  const MendedLists* known = cache.Find(key);
  entry.gathers_to_mend = SIZE_MAX;
  if (known != nullptr) entry.Adopt(*known);
  if (known != nullptr || cache.IsFull()) return Gather(entry, node, neighbour);

  SlotMask changed;
  for (const SlotMask* mask : {entry.relinked, entry.patched}) {
    for (std::size_t i = 0; mask != nullptr && i < SlotMask::kWords; ++i) changed.words[i] |= mask->words[i];
  }
  if (const std::size_t enough = changed.Count() / 2; entry.gathers < enough) {
    entry.gathers_to_mend = enough;
  } else {
    entry.Adopt(*cache.Put(key, Mend(entry, GroupOf(node), changed)));
  }
  return Gather(entry, node, neighbour);
}

std::unique_ptr<MendedLists> NeighbourReader::Mend(const Entry& entry, GroupNumber group, const SlotMask& slots) {
  auto lists = std::make_unique<MendedLists>();
  slots.ForEach([&](Slot slot) {
    const std::span<const NeighbourRun> runs = Gather(entry, MakeId(group, slot), std::nullopt);
    const auto [begin, end] = entry.only->RangeOf(slot);
    if (!AreJust(runs, entry.only->Edges().Slice(begin, end))) lists->Add(slot, runs);
  });
  return lists;
}

std::span<const NeighbourRun> NeighbourReader::Gather(const Entry& entry, EntityId node,
                                                      std::optional<EntityId> neighbour) {
  runs_.clear();
  if (entry.group == nullptr) return {};
  copied_.clear();
  GatherRemoved(entry, SlotOf(node), neighbour);
  for (const Source& source : entry.sources) GatherSealed(source, node, neighbour);
  if (const DeltaEdges* edges = entry.group->EdgesOf(SlotOf(node))) {
    ForEachEdge(*edges, neighbour, [&](const DeltaEdge& edge) {
      const bool is_repeated =
          edge.neighbour == node && edge.direction == Direction::kIncoming && direction_ == Direction::kBoth;
      if (!is_repeated) copied_.emplace_back(edge.neighbour, edge.relationship);
    });
  }
  if (!copied_.empty()) AddCopiedRun();
  return runs_;
}

void NeighbourReader::GatherRemoved(const Entry& entry, Slot slot, std::optional<EntityId> neighbour) {
  removed_.clear();
  for (const Source& removal : entry.removals) {
    const NeighbourRun& edges = removal.csr->Edges();
    const auto [begin, end] = RangeOf(*removal.csr, slot, neighbour);
    for (std::size_t i = begin; i < end; ++i)
      removed_.push_back({edges.Neighbour(i), edges.Relationship(i), removal.csr->Layout().direction});
  }
  if (const DeltaEdges* edges = entry.group->RemovedEdgesOf(slot)) {
    ForEachEdge(*edges, neighbour, [&](const DeltaEdge& edge) {
      removed_.push_back({edge.neighbour, edge.relationship, edge.direction});
    });
  }
  if (removed_.size() > 1) std::sort(removed_.begin(), removed_.end());
}

void NeighbourReader::FindHoles(const NeighbourRun& run, Direction direction) {
  holes_.clear();
  std::erase_if(removed_, [&](const Removed& edge) {
    if (edge.direction != direction) return false;
    const std::size_t position = run.Find(edge.neighbour, edge.relationship);
    // An edge that came back, and went again, is removed once from each of two lists.
    if (position == run.size || (!holes_.empty() && holes_.back() == position)) return false;
    holes_.push_back(position);
    return true;
  });
}

void NeighbourReader::GatherSealed(const Source& source, EntityId node, std::optional<EntityId> neighbour) {
  const auto [begin, end] = RangeOf(*source.csr, SlotOf(node), neighbour);
  if (begin == end) return;
  const NeighbourRun run = source.csr->Edges().Slice(begin, end);
  const bool drops_self_loops = source.repeats_self_loops && run.LowerBound(node) != run.LowerBound(node + 1);
  const bool is_filtered = source.has_other_types || drops_self_loops;
  if (removed_.empty() && !is_filtered) return runs_.push_back(run);

  FindHoles(run, source.csr->Layout().direction);
  const bool is_copied = is_filtered || holes_.size() > std::max(kFewHoles, run.size / kLongSlice);
  holes_.push_back(run.size);
  std::size_t next = 0;
  for (const std::size_t hole : holes_) {
    if (!is_copied && next < hole) runs_.push_back(run.Slice(next, hole));
    for (std::size_t i = next; is_copied && i < hole; ++i) {
      if (drops_self_loops && run.Neighbour(i) == node) continue;
      if (source.has_other_types && !Wants(source.csr->TypeAt(begin + i))) continue;
      copied_.emplace_back(run.Neighbour(i), run.Relationship(i));
    }
    next = hole + 1;
  }
}

void NeighbourReader::ForEachEdge(const DeltaEdges& edges, std::optional<EntityId> neighbour,
                                  FunctionRef<void(const DeltaEdge&)> visit) const {
  for (const Direction direction : {Direction::kOutgoing, Direction::kIncoming, kMembership}) {
    if (!Wants(direction)) continue;
    const auto visit_type = [&](Token type) {
      edges.ForEachFrom(DeltaEdge{direction, type, neighbour.value_or(0), 0}, [&](const DeltaEdge& edge) {
        if (edge.direction != direction || edge.type != type || (neighbour && edge.neighbour != *neighbour))
          return false;
        visit(edge);
        return true;
      });
    };
    for (const Token type : types_) visit_type(type);
    if (!types_.empty()) continue;
    for (const DeltaEdge* next = edges.LowerBound(DeltaEdge{direction});
         next != nullptr && next->direction == direction;
         next = edges.LowerBound(DeltaEdge{direction, next->type + 1})) {
      visit_type(next->type);
    }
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

void AppendHyperedges(std::span<const NeighbourRun> memberships, std::vector<EntityId>& found) {
  const auto first = std::ssize(found);
  for (const NeighbourRun& run : memberships) {
    for (std::size_t i = 0; i < run.size; ++i) found.push_back(run.Neighbour(i));
  }
  if (memberships.size() > 1) std::sort(found.begin() + first, found.end());
  found.erase(std::unique(found.begin() + first, found.end()), found.end());
}

std::vector<EntityId> RelationshipsAt(const Snapshot& graph, EntityId node) {
  NeighbourReader reader({}, Direction::kBoth);
  reader.Use(graph);
  std::vector<EntityId> found;
  for (const NeighbourRun& run : reader.Read(node)) {
    for (std::size_t i = 0; i < run.size; ++i) found.push_back(run.Relationship(i));
  }
  NeighbourReader memberships({}, kMembership);
  memberships.Use(graph);
  AppendHyperedges(memberships.Read(node), found);
  return found;
}

}  // namespace hedgerow::graph
