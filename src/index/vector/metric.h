#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <string_view>

namespace hedgerow::index {

enum class Metric : std::uint8_t { kCosine, kEuclidean, kDot };

inline constexpr std::size_t kMostDimensions = 4096;

/// Takes 'cosine', 'euclidean' and 'dot', in any case.
[[nodiscard]] std::optional<Metric> MetricNamed(std::string_view name);
/// In capitals.
[[nodiscard]] std::string_view NameOf(Metric metric);

/// Puts a vector in the form that Distance() takes: for the cosine, at unit length. Returns false if it has no such
/// form, because it is empty or too long, is not finite, or has no direction.
[[nodiscard]] bool Prepare(Metric metric, std::span<float> vector);

/// One minus the cosine, the square of the Euclidean distance, or minus the dot product. Where that overflows it is
/// infinite, and never NaN. Requires: both are prepared, and as long as each other.
[[nodiscard]] float Distance(Metric metric, std::span<const float> left, std::span<const float> right);

/// A Distance() as Neo4j's score, which is higher for the nearer.
[[nodiscard]] float ScoreOf(Metric metric, float distance);

}  // namespace hedgerow::index
