#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <string_view>

#include "base/comparison.h"

/// Kernels that pick the best instruction set at run time. None reads or writes outside its arguments, and none
/// needs aligned input. Bit i of a mask is bit i % 64 of word i / 64.
namespace hedgerow::simd {

/// The instruction set in use, such as "AVX3".
[[nodiscard]] std::string_view TargetName();

/// Clears bit i of `mask` unless `values[i] <comparison> operand`. Bits from values.size() on are left alone.
/// Doubles compare as IEEE 754 says.
void KeepWhere(std::span<const std::uint8_t> values, Comparison comparison, std::uint8_t operand, std::uint64_t* mask);
void KeepWhere(std::span<const std::uint16_t> values, Comparison comparison, std::uint16_t operand,
               std::uint64_t* mask);
void KeepWhere(std::span<const std::uint32_t> values, Comparison comparison, std::uint32_t operand,
               std::uint64_t* mask);
void KeepWhere(std::span<const std::int64_t> values, Comparison comparison, std::int64_t operand, std::uint64_t* mask);
void KeepWhere(std::span<const double> values, Comparison comparison, double operand, std::uint64_t* mask);

/// Clears bit i of `mask` unless `left[i] <comparison> right[i]`. Requires: the sizes are equal.
void KeepWherePairs(std::span<const std::int64_t> left, Comparison comparison, std::span<const std::int64_t> right,
                    std::uint64_t* mask);
void KeepWherePairs(std::span<const double> left, Comparison comparison, std::span<const double> right,
                    std::uint64_t* mask);

/// How many elements past their result the kernels below may overwrite.
inline constexpr std::size_t kOutputSlack = 64;

/// Writes the positions of the set bits in ascending order, and returns how many there are.
/// Requires: `positions` has room for them plus kOutputSlack.
std::size_t PositionsOfBits(std::span<const std::uint64_t> mask, std::uint32_t* positions);

/// Writes the positions in `text` of any of the `wanted` bytes in ascending order, and returns how many there are.
/// Requires: `text` is under 4 GiB, and `positions` has room for them plus kOutputSlack.
std::size_t PositionsOfBytes(std::string_view text, std::span<const char, 4> wanted, std::uint32_t* positions);

/// Writes, in ascending order, each position in `left` whose value occurs in `right`, and returns how many.
/// Both lists are sorted and may repeat values. Requires: `positions` has room for left.size() + kOutputSlack.
std::size_t Intersect(std::span<const std::uint32_t> left, std::span<const std::uint32_t> right,
                      std::uint32_t* positions);

/// Sets out[i] to `base + values[i]`, wrapping around.
void Widen(std::span<const std::uint8_t> values, std::uint64_t base, std::uint64_t* out);
void Widen(std::span<const std::uint16_t> values, std::uint64_t base, std::uint64_t* out);
void Widen(std::span<const std::uint32_t> values, std::uint64_t base, std::uint64_t* out);

}  // namespace hedgerow::simd
