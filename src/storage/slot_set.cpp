#include "storage/slot_set.h"

namespace hedgerow::storage {

bool SlotSet::IsConsistent() const noexcept {
  if (words_ == nullptr) {
    const std::span members(numbers_, size_);
    return std::ranges::adjacent_find(members, std::greater_equal()) == members.end() && members.back() + 1U == end_;
  }
  std::uint32_t rank = 0;
  for (std::size_t i = 0; i < WordsFor(end_); ++i) {
    if (numbers_[i] != rank || (words_[i] & ~PrefixWord(end_, i)) != 0) return false;
    rank += std::popcount(words_[i]);
  }
  return rank == size_;
}

bool SlotSet::IsSubsetOf(const SlotSet& other) const noexcept {
  if (end_ > other.end_) return false;
  bool is_subset = true;
  if (!other.IsPrefix()) ForEach([&](Slot slot) { is_subset &= other.Contains(slot); });
  return is_subset;
}

void SlotSet::AddTo(SlotMask& mask) const noexcept {
  if (!IsPrefix() && words_ == nullptr) return ForEach([&](Slot slot) { mask.Set(slot); });
  for (std::size_t i = 0; i < WordsFor(end_); ++i) mask.words[i] |= IsPrefix() ? PrefixWord(end_, i) : words_[i];
}

void SlotSet::RemoveFrom(SlotMask& mask) const noexcept {
  if (!IsPrefix() && words_ == nullptr) return ForEach([&](Slot slot) { mask.Clear(slot); });
  for (std::size_t i = 0; i < WordsFor(end_); ++i) mask.words[i] &= ~(IsPrefix() ? PrefixWord(end_, i) : words_[i]);
}

SlotSetLayout SlotSetLayout::Write(const std::vector<std::uint16_t>& members, SegmentWriter& segment) {
  SlotSetLayout layout{.size = static_cast<std::uint32_t>(members.size()),
                       .end = members.empty() ? 0 : Slot{members.back()} + 1};
  if (layout.size == layout.end) return layout;
  if (members.size() <= WordsFor(layout.end)) {
    layout.numbers = segment.AppendArray(members);
    return layout;
  }
  std::vector<std::uint64_t> words(WordsFor(layout.end));
  for (const Slot member : members) SetBit(words.data(), member);
  std::vector<std::uint16_t> ranks(words.size());
  for (std::size_t i = 1; i < words.size(); ++i) {
    ranks[i] = static_cast<std::uint16_t>(ranks[i - 1] + std::popcount(words[i - 1]));
  }
  layout.words = segment.AppendArray(words);
  layout.numbers = segment.AppendArray(ranks);
  return layout;
}

void SlotSetLayout::Encode(ByteWriter& out) const {
  out.Number(size);
  out.Number(end);
  if (size == end) return;
  words.Encode(out);
  numbers.Encode(out);
}

SlotSetLayout SlotSetLayout::Decode(ByteReader& in) {
  SlotSetLayout layout{.size = in.Bounded(kGroupSlots), .end = in.Bounded(kGroupSlots)};
  if (layout.size == layout.end) return layout;
  if (layout.size == 0 || layout.size > layout.end) in.Fail("a set has an impossible size");
  layout.words = Extent::Decode(in);
  layout.numbers = Extent::Decode(in);
  return layout;
}

SlotSet SlotSetLayout::Pin(const Segment& segment) const {
  SlotSet set;
  set.size_ = size;
  set.end_ = end;
  if (set.IsPrefix()) return set;
  const bool is_bitmap = words.size > 0;
  if (is_bitmap) set.words_ = segment.PinArray<std::uint64_t>(words, WordsFor(end)).data();
  set.numbers_ = segment.PinArray<std::uint16_t>(numbers, is_bitmap ? WordsFor(end) : size).data();
  if (!set.IsConsistent()) segment.Fail(numbers.offset, "a set contradicts itself");
  return set;
}

}  // namespace hedgerow::storage
