#pragma once

#include <bit>
#include <compare>
#include <cstdint>
#include <span>

#include "index/rows.h"

namespace hedgerow::index {

/// A row and its distance from something, in one word that orders by distance and then by row.
class Near {
 public:
  Near() = default;
  Near(float distance, Row row)
      : word_(std::uint64_t{Flip(std::bit_cast<std::uint32_t>(distance)) ^ kSign} << 32 | row) {}

  auto operator<=>(const Near&) const = default;

  [[nodiscard]] Row GetRow() const { return static_cast<Row>(word_); }
  [[nodiscard]] float GetDistance() const {
    return std::bit_cast<float>(Flip(static_cast<std::uint32_t>(word_ >> 32) ^ kSign));
  }

 private:
  static constexpr std::uint32_t kSign = 0x8000'0000;
  /// Reverses the order of negative floats.
  static std::uint32_t Flip(std::uint32_t bits) { return (bits & kSign) != 0 ? bits ^ ~kSign : bits; }

  std::uint64_t word_ = 0;
};

/// Measures how far the rows of a run are from one target.
class Ruler {
 public:
  virtual ~Ruler() = default;

  /// Sets out[i] for rows[i].
  virtual void Measure(std::span<const Row> rows, Near* out) const = 0;
};

/// The vectors of a run, as the building of its graph sees them. Thread-safe.
class Space {
 public:
  virtual ~Space() = default;

  /// Sets out[i] to rows[i] and its distance from `origin`.
  virtual void Measure(Row origin, std::span<const Row> rows, Near* out) const = 0;
  /// Says that the rows will be measured soon.
  virtual void Prefetch(std::span<const Row> rows) const = 0;
};

/// Measures from one of a space's own rows.
class RowRuler final : public Ruler {
 public:
  RowRuler(const Space& space, Row origin) : space_(space), origin_(origin) {}

  void Measure(std::span<const Row> rows, Near* out) const override {
    space_.Prefetch(rows);
    space_.Measure(origin_, rows, out);
  }

 private:
  const Space& space_;
  Row origin_;
};

}  // namespace hedgerow::index
