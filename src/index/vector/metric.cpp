#include "index/vector/metric.h"

#include <absl/strings/match.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <string>

#include "base/simd/distances.h"

namespace hedgerow::index {

namespace {

constexpr std::array<std::string_view, 3> kNames = {"COSINE", "EUCLIDEAN", "DOT"};

}  // namespace

std::optional<Metric> MetricNamed(std::string_view name) {
  for (const Metric metric : {Metric::kCosine, Metric::kEuclidean, Metric::kDot}) {
    if (absl::EqualsIgnoreCase(std::string(name), std::string(NameOf(metric)))) return metric;
  }
  return std::nullopt;
}

std::string_view NameOf(Metric metric) { return kNames[static_cast<std::size_t>(metric)]; }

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

float ScoreOf(Metric metric, float distance) {
  if (metric == Metric::kCosine) return std::max(1 - distance / 2, 0.0F);
  return metric == Metric::kDot && distance < 0 ? 1 - distance : 1 / (1 + distance);
}

}  // namespace hedgerow::index
