#pragma once

#include <cstddef>
#include <cstdint>

namespace hedgerow::storage {

/// When `fresh` new entries are sealed on top of `count` pieces or runs, says how many of the oldest to leave alone;
/// the others are rewritten with the new entries. Sizes thus fall by half or more along the list, so that the list
/// stays short, an entry is rewritten O(log n) times, and a few changes never rewrite a big piece.
template <class SizeOf>
std::size_t PiecesToKeep(std::size_t count, std::uint64_t fresh, const SizeOf& size_of) {
  constexpr std::size_t kMaxPieces = 8;
  constexpr std::uint64_t kAlwaysFolded = 256;
  std::uint64_t folded = fresh;
  while (count > 0) {
    const std::uint64_t size = size_of(count - 1);
    if (count < kMaxPieces && size > 2 * folded && size > kAlwaysFolded) break;
    folded += size;
    --count;
  }
  return count;
}

}  // namespace hedgerow::storage
