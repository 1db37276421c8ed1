#pragma once

#include <algorithm>
#include <bit>
#include <cstdint>
#include <span>
#include <vector>

#include "base/bits.h"
#include "storage/segment.h"

namespace hedgerow::storage {

/// A position in the arrays of a piece.
using Row = std::uint32_t;
inline constexpr Row kNoRow = UINT32_MAX;

/// A view of a sealed set of numbers below kGroupSlots. It takes no space if it is all numbers from zero up, is a
/// sorted list if that is small, and otherwise is a bitmap with the rank of each word.
class SlotSet {
 public:
  [[nodiscard]] std::uint32_t Size() const noexcept { return size_; }
  /// One more than the greatest member.
  [[nodiscard]] Slot End() const noexcept { return end_; }
  /// Whether every member is its own rank.
  [[nodiscard]] bool IsPrefix() const noexcept { return size_ == end_; }

  /// How many members are below `slot`, or kNoRow if it is not a member.
  [[nodiscard]] Row Rank(Slot slot) const noexcept {
    if (slot >= end_) return kNoRow;
    if (IsPrefix()) return slot;
    if (words_ == nullptr) {
      const std::uint16_t* found = std::lower_bound(numbers_, numbers_ + size_, slot);
      return *found == slot ? static_cast<Row>(found - numbers_) : kNoRow;
    }
    if (!TestBit(words_, slot)) return kNoRow;
    return numbers_[slot / kWordBits] + std::popcount(words_[slot / kWordBits] & (BitOf(slot) - 1));
  }

  [[nodiscard]] bool Contains(Slot slot) const noexcept {
    return words_ != nullptr ? slot < end_ && TestBit(words_, slot) : Rank(slot) != kNoRow;
  }

  template <class Visit>
  void ForEach(const Visit& visit) const {
    if (words_ != nullptr) return ForEachBit({words_, WordsFor(end_)}, visit);
    for (std::uint32_t i = 0; i < size_; ++i) visit(IsPrefix() ? i : Slot{numbers_[i]});
  }

  [[nodiscard]] bool IsSubsetOf(const SlotSet& other) const noexcept;

  void AddTo(SlotMask& mask) const noexcept;
  void RemoveFrom(SlotMask& mask) const noexcept;

 private:
  friend struct SlotSetLayout;

  /// Whether the arrays agree with the size and the end.
  [[nodiscard]] bool IsConsistent() const noexcept;

  std::uint32_t size_ = 0;
  Slot end_ = 0;
  const std::uint64_t* words_ = nullptr;
  const std::uint16_t* numbers_ = nullptr;  // The members, or with `words_` the ranks.
};

/// How a directory describes a SlotSet.
struct SlotSetLayout {
  /// Requires: `members` is strictly ascending.
  static SlotSetLayout Write(const std::vector<std::uint16_t>& members, SegmentWriter& segment);

  void Encode(ByteWriter& out) const;
  static SlotSetLayout Decode(ByteReader& in);

  [[nodiscard]] SlotSet Pin(const Segment& segment) const;

  std::uint32_t size = 0;
  Slot end = 0;
  Extent words;
  Extent numbers;
};

}  // namespace hedgerow::storage
