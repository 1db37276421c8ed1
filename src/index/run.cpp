#include "index/run.h"

namespace hedgerow::index {
namespace {

using storage::PackedLayout;
using storage::StringsLayout;

std::size_t CountBelow(const storage::PackedStrings& keys, std::size_t count, std::string_view key) {
  std::size_t low = 0;
  for (std::size_t high = count; low < high;) {
    const std::size_t middle = (low + high) / 2;
    if (keys[middle] < key) {
      low = middle + 1;
    } else {
      high = middle;
    }
  }
  return low;
}

}  // namespace

Run::Run(const storage::Location& location) : segment_(location.segment) {
  ByteReader in = segment_->Read(location.directory);
  size_ = in.Number();
  const StringsLayout first_keys = StringsLayout::Decode(in);
  const StringsLayout leaf_layouts = StringsLayout::Decode(in);
  const std::uint64_t leaves = size_ / kLeafEntries + (size_ % kLeafEntries != 0 ? 1 : 0);
  if (first_keys.count != leaves || leaf_layouts.count != leaves || leaf_layouts.bytes.size < leaves) {
    in.Fail("an index has the wrong number of leaves");
  }
  first_keys_ = first_keys.Pin(*segment_);
  leaf_layouts_ = leaf_layouts.Pin(*segment_);
  leaves_.resize(first_keys.count);
}

std::uint64_t Run::LowerBound(std::string_view key) const {
  const std::size_t leaves_below = CountBelow(first_keys_, leaves_.size(), key);
  if (leaves_below == 0) return 0;
  const std::uint64_t first = (leaves_below - 1) * kLeafEntries;
  return first + CountBelow(LeafAt(leaves_below - 1).keys, std::min(kLeafEntries, size_ - first), key);
}

Run::Leaf Run::PinLeaf(std::size_t number) const {
  ByteReader in(AsBytes(leaf_layouts_[number]), segment_->Path());
  const StringsLayout keys = StringsLayout::Decode(in);
  if (keys.count != std::min(kLeafEntries, size_ - number * kLeafEntries) || keys.bytes.size < keys.count) {
    in.Fail("a leaf of an index has the wrong size");
  }
  return {keys.Pin(*segment_), PackedLayout::Decode(in).Pin(*segment_, keys.count)};
}

void RunWriter::Add(std::string_view key, EntityId id) {
  keys_.Add(key);
  ids_.push_back(id);
  ++size_;
  if (ids_.size() == Run::kLeafEntries) WriteLeaf();
}

void RunWriter::WriteLeaf() {
  ByteWriter layout;
  StringsLayout::Write(keys_, segment_).Encode(layout);
  PackedLayout::Write(ids_, segment_).Encode(layout);
  leaf_layouts_.Add(AsText(layout.View()));
  first_keys_.Add(keys_[0]);
  keys_ = {};
  ids_.clear();
}

std::optional<storage::Location> RunWriter::Finish() {
  if (size_ == 0) return std::nullopt;
  if (!ids_.empty()) WriteLeaf();
  ByteWriter directory;
  directory.Number(size_);
  StringsLayout::Write(first_keys_, segment_).Encode(directory);
  StringsLayout::Write(leaf_layouts_, segment_).Encode(directory);
  return segment_.AppendDirectory(directory);
}

}  // namespace hedgerow::index
