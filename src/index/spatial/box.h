#pragma once

#include <algorithm>
#include <array>
#include <cstddef>

namespace hedgerow::index {

/// What an R-tree holds for an entity: which family of values it is of, such as a reference system, and then up to
/// three coordinates. None is NaN.
using Spot = std::array<double, 4>;
inline constexpr std::size_t kFamily = 0;

/// The spots from `low` to `high` in every dimension, both included.
struct Box {
  [[nodiscard]] bool Meets(const Box& other) const {
    for (std::size_t i = 0; i < low.size(); ++i) {
      if (high[i] < other.low[i] || other.high[i] < low[i]) return false;
    }
    return true;
  }

  void Include(const Box& other) {
    for (std::size_t i = 0; i < low.size(); ++i) {
      low[i] = std::min(low[i], other.low[i]);
      high[i] = std::max(high[i], other.high[i]);
    }
  }

  Spot low;
  Spot high;
};

}  // namespace hedgerow::index
