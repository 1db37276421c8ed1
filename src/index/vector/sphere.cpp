#include "index/vector/sphere.h"

#include <algorithm>
#include <cmath>
#include <functional>

namespace hedgerow::index {
namespace {

constexpr std::size_t kMostOutside = 9;
/// Its square is a float.
constexpr float kMostRadius = 1e19F;

}  // namespace

float LengthOf(std::span<const float> vector) { return std::sqrt(std::abs(Distance(Metric::kDot, vector, vector))); }

float RadiusFor(std::vector<float> lengths) {
  const auto longest_inside = lengths.begin() + static_cast<std::ptrdiff_t>(std::min(kMostOutside, lengths.size() - 1));
  std::ranges::nth_element(lengths, longest_inside, std::greater{});
  return std::min(*longest_inside, kMostRadius);
}

Sphere::Sphere(const Space& products, std::span<const float> lengths, float radius)
    : products_(products), heights_(lengths.size()) {
  std::ranges::transform(lengths, heights_.begin(), [radius](float length) {
    return length < radius ? std::sqrt((radius - length) * (radius + length)) : 0;
  });
}

void Sphere::Measure(Row origin, std::span<const Row> rows, Near* out) const {
  products_.Measure(origin, rows, out);
  for (Near& near : std::span(out, rows.size())) {
    near = {near.GetDistance() - heights_[origin] * heights_[near.GetRow()], near.GetRow()};
  }
}

}  // namespace hedgerow::index
