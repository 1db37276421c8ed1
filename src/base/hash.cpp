#include "base/hash.h"

#define XXH_INLINE_ALL
#include <xxhash.h>

namespace hedgerow {

std::uint64_t Checksum(std::span<const std::byte> bytes, std::uint64_t seed) noexcept {
  return XXH3_64bits_withSeed(bytes.data(), bytes.size(), seed);
}

}  // namespace hedgerow
