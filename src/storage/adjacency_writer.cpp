#include "storage/adjacency_writer.h"

#include <algorithm>
#include <map>
#include <numeric>
#include <tuple>

#include "base/error.h"
#include "storage/adjacency_piece.h"

namespace hedgerow::storage {
namespace {

/// Types with fewer edges than this share one Csr, once a direction has more than kMaxRareTypes of them. Otherwise
/// expanding any type would search thousands of tiny ones.
constexpr std::size_t kRareEdges = 1024;
constexpr std::size_t kMaxRareTypes = 8;
/// Every slot gets an offset while at least one in this many has a list.
constexpr std::size_t kSparseRatio = 8;

/// The edges that go into one Csr, as positions in the caller's array.
struct Part {
  std::vector<Token> types;
  std::vector<std::uint32_t> members;
};

std::vector<Part> SplitByType(std::span<const Edge> edges, Direction direction) {
  std::map<Token, std::vector<std::uint32_t>> of_type;
  auto last = of_type.end();
  for (std::uint32_t i = 0; i < edges.size(); ++i) {
    if (edges[i].direction != direction) continue;
    if (last == of_type.end() || last->first != edges[i].type) last = of_type.try_emplace(edges[i].type).first;
    last->second.push_back(i);
  }
  const auto is_rare = [](const auto& entry) { return entry.second.size() < kRareEdges; };
  const bool shares = static_cast<std::size_t>(std::ranges::count_if(of_type, is_rare)) > kMaxRareTypes;
  std::vector<Part> parts(shares ? 1 : 0);
  for (auto& entry : of_type) {
    if (shares && is_rare(entry)) {
      parts[0].types.push_back(entry.first);
      parts[0].members.insert(parts[0].members.end(), entry.second.begin(), entry.second.end());
    } else {
      parts.push_back({{entry.first}, std::move(entry.second)});
    }
  }
  return parts;
}

/// Returns the part's edges by slot and then neighbour, and sets where each slot's list starts.
std::vector<Edge> SortPart(std::span<const Edge> edges, const Part& part, std::vector<std::uint32_t>& starts) {
  Slot end = 0;
  for (const std::uint32_t member : part.members) end = std::max(end, Slot{edges[member].slot} + 1);
  starts.assign(end + 1, 0);
  for (const std::uint32_t member : part.members) ++starts[edges[member].slot + 1];
  std::partial_sum(starts.begin(), starts.end(), starts.begin());

  std::vector<Edge> sorted(part.members.size());
  std::vector<std::uint32_t> next = starts;
  for (const std::uint32_t member : part.members) sorted[next[edges[member].slot]++] = edges[member];
  const auto precedes = [](const Edge& left, const Edge& right) {
    return std::tie(left.neighbour, left.relationship) < std::tie(right.neighbour, right.relationship);
  };
  for (Slot slot = 0; slot < end; ++slot) {
    const std::span list(sorted.begin() + starts[slot], sorted.begin() + starts[slot + 1]);
    if (!std::is_sorted(list.begin(), list.end(), precedes)) std::sort(list.begin(), list.end(), precedes);
  }
  return sorted;
}

void WriteOffsets(const std::vector<std::uint32_t>& starts, CsrLayout& layout, SegmentWriter& segment) {
  const auto end = static_cast<Slot>(starts.size() - 1);
  std::vector<std::uint16_t> slots;
  std::vector<std::uint32_t> offsets;
  for (Slot slot = 0; slot < end; ++slot) {
    if (starts[slot] == starts[slot + 1]) continue;
    slots.push_back(static_cast<std::uint16_t>(slot));
    offsets.push_back(starts[slot]);
  }
  offsets.push_back(starts.back());
  const bool is_sparse = slots.size() * kSparseRatio < end;
  layout.slots = is_sparse ? SlotSetLayout::Write(slots, segment) : SlotSetLayout{.size = end, .end = end};
  layout.offsets = segment.AppendArray(is_sparse ? offsets : starts);
}

template <class T, class Field>
std::vector<T> Extract(const std::vector<Edge>& edges, Field field) {
  std::vector<T> values(edges.size());
  for (std::size_t i = 0; i < edges.size(); ++i) values[i] = static_cast<T>(edges[i].*field);
  return values;
}

CsrLayout WriteCsr(GroupNumber group, std::span<const Edge> edges, const Part& part, SegmentWriter& segment) {
  std::vector<std::uint32_t> starts;
  const std::vector<Edge> sorted = SortPart(edges, part, starts);
  CsrLayout layout{.direction = sorted.front().direction,
                   .types = part.types,
                   .edges = static_cast<std::uint32_t>(sorted.size()),
                   .has_consecutive_ids = true,
                   .relationships = {.base = sorted.front().relationship},
                   .type_of = {.base = part.types.front()}};
  for (std::size_t i = 0; i < sorted.size(); ++i) {
    layout.has_self_loops |= layout.direction != kMembership && sorted[i].neighbour == MakeId(group, sorted[i].slot);
    layout.is_wide |= sorted[i].neighbour > UINT32_MAX;
    layout.has_consecutive_ids &= sorted[i].relationship == sorted.front().relationship + i;
  }
  WriteOffsets(starts, layout, segment);
  layout.neighbours = layout.is_wide ? segment.AppendArray(Extract<std::uint64_t>(sorted, &Edge::neighbour))
                                     : segment.AppendArray(Extract<std::uint32_t>(sorted, &Edge::neighbour));
  if (!layout.has_consecutive_ids) {
    layout.relationships = PackedLayout::Write(Extract<std::uint64_t>(sorted, &Edge::relationship), segment);
  }
  if (part.types.size() > 1) layout.type_of = PackedLayout::Write(Extract<std::uint64_t>(sorted, &Edge::type), segment);
  return layout;
}

void WriteCsrs(GroupNumber group, std::span<const Edge> edges, ByteWriter& directory, SegmentWriter& segment) {
  if (edges.size() > UINT32_MAX) Throw(ErrorCode::kInternal, "One piece cannot hold {} edges", edges.size());
  std::vector<CsrLayout> layouts;
  for (const Direction direction : {Direction::kOutgoing, Direction::kIncoming, kMembership}) {
    for (const Part& part : SplitByType(edges, direction)) layouts.push_back(WriteCsr(group, edges, part, segment));
  }
  directory.Sequence(layouts, [&](const CsrLayout& layout) { layout.Encode(directory); });
}

}  // namespace

Location WriteAdjacency(GroupNumber group, std::span<const Edge> added, std::span<const Edge> removed,
                        SegmentWriter& segment) {
  SlotMask mask;
  for (const std::span<const Edge> edges : {added, removed}) {
    for (const Edge& edge : edges) mask.Set(edge.slot);
  }
  std::vector<std::uint16_t> touched;
  mask.ForEach([&](Slot slot) { touched.push_back(static_cast<std::uint16_t>(slot)); });
  ByteWriter directory;
  SlotSetLayout::Write(touched, segment).Encode(directory);
  for (const std::span<const Edge> edges : {added, removed}) WriteCsrs(group, edges, directory, segment);
  return segment.AppendDirectory(directory);
}

}  // namespace hedgerow::storage
