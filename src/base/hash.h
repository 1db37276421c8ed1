#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <string_view>

namespace hedgerow {

/// XXH3-64. File formats depend on it.
[[nodiscard]] std::uint64_t Checksum(std::span<const std::byte> bytes, std::uint64_t seed = 0) noexcept;

[[nodiscard]] inline std::uint64_t HashText(std::string_view text) noexcept {
  return Checksum(std::as_bytes(std::span(text)));
}

/// Spreads a word over all 64 bits.
[[nodiscard]] constexpr std::uint64_t HashWord(std::uint64_t word) noexcept {
  word = (word ^ (word >> 32)) * 0x9e3779b97f4a7c15;
  word = (word ^ (word >> 29)) * 0xbf58476d1ce4e5b9;
  return word ^ (word >> 32);
}

[[nodiscard]] constexpr std::uint64_t CombineHashes(std::uint64_t first, std::uint64_t second) noexcept {
  return HashWord((first * 0x94d049bb133111eb) + second);
}

}  // namespace hedgerow
