#pragma once

#include <cstddef>
#include <cstdint>
#include <span>

/// Kernels on vectors, dispatched as those of kernels.h are. The last bits of a float sum depend on the instruction
/// set.
namespace hedgerow::simd {

/// Requires: the sizes are equal.
[[nodiscard]] float SquaredDistance(std::span<const float> left, std::span<const float> right);
[[nodiscard]] float DotProduct(std::span<const float> left, std::span<const float> right);

/// The length of a byte vector is a multiple of this.
inline constexpr std::size_t kCodeBlock = 32;

/// Sets out[i] to the dot product of `target` and row rows[i] of `table`, whose rows are as long as `target`.
void DotProducts(std::span<const std::int8_t> target, const std::int8_t* table, std::span<const std::uint32_t> rows,
                 std::int32_t* out);

}  // namespace hedgerow::simd
