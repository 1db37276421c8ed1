#pragma once

#include <array>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <span>

#include "base/ids.h"

namespace hedgerow {

inline constexpr std::size_t kWordBits = 64;

constexpr std::size_t WordsFor(std::size_t bits) { return (bits + kWordBits - 1) / kWordBits; }
constexpr std::uint64_t BitOf(std::size_t index) { return std::uint64_t{1} << (index % kWordBits); }
constexpr bool TestBit(const std::uint64_t* words, std::size_t index) {
  return (words[index / kWordBits] & BitOf(index)) != 0;
}
constexpr void SetBit(std::uint64_t* words, std::size_t index) { words[index / kWordBits] |= BitOf(index); }
constexpr void ClearBit(std::uint64_t* words, std::size_t index) { words[index / kWordBits] &= ~BitOf(index); }

/// Word `word` of the mask whose first `count` bits are set.
constexpr std::uint64_t PrefixWord(std::size_t count, std::size_t word) {
  if (word < count / kWordBits) return ~std::uint64_t{0};
  return word == count / kWordBits ? BitOf(count) - 1 : 0;
}

/// Calls visit(index) for each set bit, in ascending order.
template <class Visit>
void ForEachBit(std::span<const std::uint64_t> words, const Visit& visit) {
  for (std::size_t word = 0; word < words.size(); ++word) {
    for (std::uint64_t rest = words[word]; rest != 0; rest &= rest - 1) {
      visit(static_cast<std::uint32_t>(word * kWordBits + std::countr_zero(rest)));
    }
  }
}

/// One bit for each slot of a group.
struct SlotMask {
  static constexpr std::size_t kWords = kGroupSlots / kWordBits;

  [[nodiscard]] bool Test(Slot slot) const { return TestBit(words.data(), slot); }
  void Set(Slot slot) { SetBit(words.data(), slot); }
  void Clear(Slot slot) { ClearBit(words.data(), slot); }
  [[nodiscard]] std::size_t Count() const {
    std::size_t count = 0;
    for (const std::uint64_t word : words) count += word == 0 ? 0 : std::popcount(word);
    return count;
  }
  template <class Visit>
  void ForEach(const Visit& visit) const {
    ForEachBit(words, visit);
  }

  std::array<std::uint64_t, kWords> words{};
};

/// Tests a mask that is absent when it would be empty.
inline bool IsMarked(const SlotMask* mask, Slot slot) { return mask != nullptr && mask->Test(slot); }

}  // namespace hedgerow
