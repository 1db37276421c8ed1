#pragma once

#include <cstddef>
#include <cstdint>
#include <span>

namespace hedgerow::index {

enum class Metric : std::uint8_t { kCosine, kEuclidean, kDot };

inline constexpr std::size_t kMostDimensions = 4096;

/// Puts a vector in the form that Distance() takes: for the cosine, at unit length. Returns false if it has no such
/// form, because it is empty or too long, is not finite, or has no direction.
[[nodiscard]] bool Prepare(Metric metric, std::span<float> vector);

/// One minus the cosine, the square of the Euclidean distance, or minus the dot product. Where that overflows it is
/// infinite, and never NaN. Requires: both are prepared, and as long as each other.
[[nodiscard]] float Distance(Metric metric, std::span<const float> left, std::span<const float> right);

}  // namespace hedgerow::index
