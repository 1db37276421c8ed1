#include "index/vector/metric.h"

#include <cmath>
#include <limits>

#include "base/simd/distances.h"

namespace hedgerow::index {

bool Prepare(Metric metric, std::span<float> vector) {
  if (vector.empty() || vector.size() > kMostDimensions) return false;
  double squares = 0;  // No finite floats overflow or underflow it.
  for (const double coordinate : vector) squares += coordinate * coordinate;
  if (!std::isfinite(squares)) return false;
  if (metric != Metric::kCosine) return true;
  if (squares == 0) return false;
  const double scale = 1 / std::sqrt(squares);
  for (float& coordinate : vector) coordinate = static_cast<float>(coordinate * scale);
  return true;
}

float Distance(Metric metric, std::span<const float> left, std::span<const float> right) {
  if (metric == Metric::kEuclidean) return simd::SquaredDistance(left, right);
  // Of unit vectors this is one minus their dot product, but it keeps its digits where they nearly agree.
  if (metric == Metric::kCosine) return simd::SquaredDistance(left, right) / 2;
  const float product = simd::DotProduct(left, right);
  return std::isnan(product) ? std::numeric_limits<float>::infinity() : -product;
}

}  // namespace hedgerow::index
