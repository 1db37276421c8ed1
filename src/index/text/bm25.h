#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>

namespace hedgerow::index {

/// What scores need to know of one field in some rows.
struct FieldTotals {
  void Add(std::uint64_t length) {
    rows += length > 0 ? 1 : 0;
    terms += length;
  }
  void Remove(std::uint64_t length) {
    rows -= length > 0 ? 1 : 0;
    terms -= length;
  }
  void operator+=(const FieldTotals& more) {
    rows += more.rows;
    terms += more.terms;
  }
  [[nodiscard]] double AverageLength() const {
    return rows > 0 ? static_cast<double>(terms) / static_cast<double>(rows) : 1;
  }

  std::uint64_t rows = 0;  ///< That have any term in it.
  std::uint64_t terms = 0;
};

/// Scores one term in one field as Lucene's BM25 does, but with exact lengths, which Lucene rounds to a byte.
class Bm25 {
 public:
  /// How much it says of a row that it has a term which `having` of `rows` have. Positive.
  static double Rarity(std::uint64_t having, std::uint64_t rows) {
    return std::log((static_cast<double>(rows) + 1) / (static_cast<double>(having) + 0.5));
  }

  Bm25(double weight, double average_length)
      : weight_(static_cast<float>(weight)),
        per_length_(static_cast<float>(kSaturation * kLengthShare / average_length)) {}

  [[nodiscard]] float Score(float repeats, float length) const {
    return weight_ * repeats / (repeats + kFixed + per_length_ * length);
  }

  /// No score is above this where repeats and length over repeats are within these limits.
  [[nodiscard]] float Bound(std::uint32_t most_repeats, float least_dilution) const {
    constexpr float kForRounding = 1.00001F;
    const auto repeats = static_cast<float>(most_repeats);
    return Score(repeats, least_dilution * repeats) * kForRounding;
  }

 private:
  static constexpr float kSaturation = 1.2F;    // k1
  static constexpr float kLengthShare = 0.75F;  // b
  static constexpr float kFixed = kSaturation * (1 - kLengthShare);

  float weight_;
  float per_length_;
};

}  // namespace hedgerow::index
