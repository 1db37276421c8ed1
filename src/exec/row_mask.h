#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "base/bits.h"
#include "base/simd/kernels.h"
#include "exec/vector.h"

namespace hedgerow::exec {

/// One bit for each row of a batch, for the SIMD kernels to clear.
class RowMask {
 public:
  /// All rows are set.
  explicit RowMask(std::size_t rows) : rows_(rows) {
    for (std::size_t i = 0; i < WordsFor(rows); ++i) words_[i] = PrefixWord(rows, i);
  }

  [[nodiscard]] std::uint64_t* Words() noexcept { return words_.data(); }
  [[nodiscard]] bool Test(std::size_t row) const noexcept { return TestBit(words_.data(), row); }

  void Invert() noexcept {
    for (std::size_t i = 0; i < WordsFor(rows_); ++i) words_[i] ^= PrefixWord(rows_, i);
  }

  /// Sets `positions` to the rows that are set.
  void ListTo(std::vector<std::uint32_t>& positions) const {
    positions.resize(rows_ + simd::kOutputSlack);
    positions.resize(simd::PositionsOfBits(std::span(words_).first(WordsFor(rows_)), positions.data()));
  }

 private:
  std::size_t rows_;
  std::array<std::uint64_t, WordsFor(kBatchRows)> words_;
};

/// The double that equals `integer`, if every integer of that size has one.
[[nodiscard]] inline std::optional<double> ExactFloat(std::int64_t integer) {
  constexpr std::int64_t kLimit = std::int64_t{1} << 53;
  return integer >= -kLimit && integer <= kLimit ? std::optional(static_cast<double>(integer)) : std::nullopt;
}

}  // namespace hedgerow::exec
