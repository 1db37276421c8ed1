#include "index/spatial/r_tree.h"

#include <bit>

namespace hedgerow::index {
namespace {

/// A power of two, so that Arrange() makes each node of whole halves.
constexpr std::size_t kChildren = 16;

struct Entry {
  Spot spot;
  Row row;
};

/// Halves the entries again and again, so that neighbours in their order lie close. Families part first. The other
/// dimensions take turns, since their units need not compare.
void Arrange(std::span<Entry> entries, std::size_t last_split) {
  if (entries.size() <= kChildren) return;
  Box box{entries.front().spot, entries.front().spot};
  for (const Entry& entry : entries) box.Include({entry.spot, entry.spot});
  std::size_t split = kFamily;
  for (std::size_t tried = 1; tried < box.low.size() && box.low[split] == box.high[split]; ++tried) {
    split = last_split = last_split % (box.low.size() - 1) + 1;
  }
  const std::size_t half = std::bit_floor(entries.size() - 1);
  std::ranges::nth_element(entries, entries.begin() + static_cast<std::ptrdiff_t>(half), {},
                           [&](const Entry& entry) { return entry.spot[split]; });
  Arrange(entries.first(half), last_split);
  Arrange(entries.subspan(half), last_split);
}

Box BoxOf(const Box& box) { return box; }
Box BoxOf(const Spot& spot) { return {spot, spot}; }

template <class T>
std::vector<Box> ParentsOf(const std::vector<T>& children) {
  std::vector<Box> parents;
  for (std::size_t i = 0; i < children.size(); ++i) {
    if (i % kChildren == 0) parents.push_back(BoxOf(children[i]));
    parents.back().Include(BoxOf(children[i]));
  }
  return parents;
}

}  // namespace

storage::Location RTree::Write(std::span<const EntityId> ids, std::span<const Spot> spots,
                               storage::SegmentWriter& segment) {
  std::vector<Entry> entries(spots.size());
  for (Row row = 0; row < spots.size(); ++row) entries[row] = {spots[row], row};
  Arrange(entries, 0);
  std::vector<std::uint64_t> rows(entries.size());
  std::vector<Spot> arranged(entries.size());
  std::ranges::transform(entries, rows.begin(), &Entry::row);
  std::ranges::transform(entries, arranged.begin(), &Entry::spot);

  ByteWriter directory;
  RunIds::Write(ids, segment, directory);
  storage::PackedLayout::Write(rows, segment).Encode(directory);
  segment.AppendArray(arranged).Encode(directory);
  for (std::vector<Box> level = ParentsOf(arranged); level.size() > 1; level = ParentsOf(level)) {
    segment.AppendArray(level).Encode(directory);
  }
  return segment.AppendDirectory(directory);
}

RTree::RTree(const storage::Location& location) : RTree(location.segment, location.segment->Read(location.directory)) {}

RTree::RTree(std::shared_ptr<const storage::Segment> segment, ByteReader in)
    : segment_(std::move(segment)), ids_(*segment_, in), rows_(storage::PackedLayout::Decode(in)) {
  std::uint64_t nodes = ids_.Size();
  do {
    const storage::Extent level = storage::Extent::Decode(in);
    if (level.size != nodes * (levels_.empty() ? sizeof(Spot) : sizeof(Box)))
      in.Fail("a level of an R-tree is misshapen");
    levels_.push_back(level);
    nodes = (nodes + kChildren - 1) / kChildren;
  } while (nodes > 1);
}

template <class T>
std::span<const T> RTree::PinChildren(Node node) const {
  const storage::Extent level = levels_[node.level - 1];
  const std::uint64_t first = node.number * kChildren;
  const std::size_t count = std::min(kChildren, level.size / sizeof(T) - first);
  return segment_->PinArray<T>({level.offset + first * sizeof(T), count * sizeof(T)}, count);
}

void RTree::ForEachChild(Node node, FunctionRef<void(Node, const Box&)> visit) const {
  const auto visit_each = [&](const auto& children) {
    auto number = static_cast<Row>(node.number * kChildren);
    for (const auto& child : children) visit({node.level - 1, number++}, BoxOf(child));
  };
  if (node.level == 1) return visit_each(PinChildren<Spot>(node));
  visit_each(PinChildren<Box>(node));
}

Row RTree::RowOf(Node node) const {
  const std::uint64_t row = rows_.Peek(*segment_, node.number);
  if (row >= ids_.Size()) segment_->Fail(rows_.extent.offset, "a spot of an R-tree is of no entity");
  return static_cast<Row>(row);
}

std::vector<Spot> RTree::SpotsByRow() const {
  const std::span<const Spot> arranged = segment_->PinArray<Spot>(levels_.front(), ids_.Size());
  std::vector<Spot> spots(arranged.size());
  for (Row number = 0; number < arranged.size(); ++number) spots[RowOf({0, number})] = arranged[number];
  return spots;
}

}  // namespace hedgerow::index
