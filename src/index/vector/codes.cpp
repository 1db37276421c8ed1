#include "index/vector/codes.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>

#include "base/prefetch.h"
#include "base/simd/distances.h"

namespace hedgerow::index {
namespace {

constexpr double kGreatestCode = 127;
constexpr std::size_t kCacheLine = 64;
/// The processor follows a longer vector by itself.
constexpr std::size_t kMostPrefetched = 4 * kCacheLine;

float Saturated(double number) {
  constexpr double kGreatest = std::numeric_limits<float>::max();
  return static_cast<float>(std::clamp(number, -kGreatest, kGreatest));
}

}  // namespace

std::size_t Codes::StrideFor(std::size_t dimensions) {
  return (dimensions + simd::kCodeBlock - 1) / simd::kCodeBlock * simd::kCodeBlock;
}

Codes::Codes(Metric metric, std::span<const float> centre, const std::int8_t* bytes, const CodeScale* scales)
    : metric_(metric), centre_(centre), stride_(StrideFor(centre.size())), bytes_(bytes), scales_(scales) {}

CodeScale Codes::Encode(std::span<const float> vector, std::int8_t* bytes) const {
  const auto from_centre = [&](std::size_t i) { return double{vector[i]} - centre_[i]; };
  double reach = 0;
  for (std::size_t i = 0; i < vector.size(); ++i) reach = std::max(reach, std::abs(from_centre(i)));
  const double step = reach / kGreatestCode;
  const double per_step = reach > 0 ? 1 / step : 0;

  int squares = 0;
  double along_centre = 0;
  for (std::size_t i = 0; i < vector.size(); ++i) {
    const double steps = from_centre(i) * per_step;
    const int code = static_cast<int>(steps + std::copysign(0.5, steps));
    bytes[i] = static_cast<std::int8_t>(code);
    squares += code * code;
    along_centre += (from_centre(i) + centre_[i] / 2.0) * centre_[i];
  }
  std::fill(bytes + vector.size(), bytes + stride_, 0);
  // With x and y taken from the centre c: |x - y|² / 2 = |x|² / 2 + |y|² / 2 - x·y, and -(c + x)·(c + y) is
  // -c·(x + c / 2) - c·(y + c / 2) - x·y.
  return {Saturated(step), Saturated(metric_ == Metric::kDot ? -along_centre : step * step * squares / 2)};
}

void Codes::Measure(const std::int8_t* target, CodeScale scale, std::span<const Row> rows, Near* out) const {
  std::array<std::int32_t, 64> products;
  while (!rows.empty()) {
    const std::span<const Row> block = rows.first(std::min(rows.size(), products.size()));
    simd::DotProducts({target, stride_}, bytes_, block, products.data());
    for (std::size_t i = 0; i < block.size(); ++i) {
      const CodeScale other = scales_[block[i]];
      *out++ = {scale.bias + other.bias - scale.step * other.step * static_cast<float>(products[i]), block[i]};
    }
    rows = rows.subspan(block.size());
  }
}

void Codes::Prefetch(std::span<const Row> rows) const {
  const std::size_t wanted = std::min(stride_, kMostPrefetched);
  for (const Row row : rows) {
    for (std::size_t at = 0; at < wanted; at += kCacheLine) hedgerow::Prefetch(bytes_ + row * stride_ + at);
    hedgerow::Prefetch(scales_ + row);
  }
}

}  // namespace hedgerow::index
