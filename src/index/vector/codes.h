#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "index/vector/metric.h"
#include "index/vector/space.h"

namespace hedgerow::index {

/// What turns a vector's bytes back into distances. The vector is about the run's centre plus `step` times its bytes.
/// Each has a step of its own, so that one far outlier does not blur the rest.
struct CodeScale {
  float step;
  float bias;  ///< The part of every distance that depends on this vector alone.
};

/// A view of a run's vectors at one byte a dimension. Its distances nearly keep the order of Distance(), and take a
/// quarter of the memory traffic. Thread-safe.
class Codes final : public Space {
 public:
  /// How many bytes each vector takes.
  static std::size_t StrideFor(std::size_t dimensions);

  /// `bytes` has a stride for each of `scales`.
  Codes(Metric metric, std::span<const float> centre, const std::int8_t* bytes, const CodeScale* scales);

  /// Writes a stride of bytes.
  CodeScale Encode(std::span<const float> vector, std::int8_t* bytes) const;

  void Measure(const std::int8_t* target, CodeScale scale, std::span<const Row> rows, Near* out) const;
  void Measure(Row origin, std::span<const Row> rows, Near* out) const override {
    Measure(bytes_ + origin * stride_, scales_[origin], rows, out);
  }
  void Prefetch(std::span<const Row> rows) const override;

  [[nodiscard]] std::size_t Stride() const { return stride_; }

 private:
  Metric metric_;
  std::span<const float> centre_;
  std::size_t stride_;
  const std::int8_t* bytes_;
  const CodeScale* scales_;
};

/// Measures codes from a vector that need not be among them.
class CodeRuler final : public Ruler {
 public:
  CodeRuler(const Codes& codes, std::span<const float> target)
      : codes_(codes), target_(codes.Stride()), scale_(codes.Encode(target, target_.data())) {}

  void Measure(std::span<const Row> rows, Near* out) const override {
    codes_.Prefetch(rows);
    codes_.Measure(target_.data(), scale_, rows, out);
  }

 private:
  const Codes& codes_;
  std::vector<std::int8_t> target_;
  CodeScale scale_;
};

}  // namespace hedgerow::index
