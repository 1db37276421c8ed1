#pragma once

#include <span>
#include <vector>

#include "index/vector/metric.h"
#include "index/vector/space.h"

namespace hedgerow::index {

// The dot product is no distance: long vectors are nearest to everything, and a graph built on it has little but links
// to them. With one more coordinate that lifts each vector to a sphere, it orders rows as the Euclidean distance does
// (Bachrach and others).

[[nodiscard]] float LengthOf(std::span<const float> vector);

/// The radius for vectors of these lengths. A few are left outside, so that an outlier does not flatten the rest.
[[nodiscard]] float RadiusFor(std::vector<float> lengths);

/// The least Distance() from the target to anything within the radius.
[[nodiscard]] inline float LeastDistance(Metric metric, std::span<const float> target, float radius) {
  return metric == Metric::kDot ? -radius * LengthOf(target) : 0;
}

/// The rows of a space of dot products, lifted to the sphere.
class Sphere final : public Space {
 public:
  Sphere(const Space& products, std::span<const float> lengths, float radius);

  void Measure(Row origin, std::span<const Row> rows, Near* out) const override;
  void Prefetch(std::span<const Row> rows) const override { products_.Prefetch(rows); }

 private:
  const Space& products_;
  std::vector<float> heights_;
};

}  // namespace hedgerow::index
