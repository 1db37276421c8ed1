#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <string_view>
#include <vector>

#include "base/bytes.h"
#include "index/rows.h"

namespace hedgerow::index {

/// Limits on how well a term fits any of some rows, from which a score that none exceeds follows.
struct Impact {
  void Include(const Impact& other) {
    most_repeats = std::max(most_repeats, other.most_repeats);
    least_dilution = std::min(least_dilution, other.least_dilution);
  }

  std::uint32_t most_repeats = 0;
  float least_dilution = UINT32_MAX;  ///< The field's length over the term's repeats.
};

/// Describes a block of a posting list.
struct PostingBlock {
  static constexpr std::size_t kRows = 128;

  Row last_row;
  std::uint32_t end;  ///< Of its bytes, from the first block's.
  Impact impact;
};

/// Writes the rows that have a term, and where in them it stands.
class PostingWriter {
 public:
  /// Requires: rows ascend, and there are positions.
  void Add(Row row, std::span<const std::uint32_t> positions, std::uint32_t field_length);

  [[nodiscard]] bool IsEmpty() const { return count_ == 0; }
  /// Appends the list, and starts another.
  void Finish(ByteWriter& out);

 private:
  void WriteBlock();

  Row count_ = 0;
  Row next_row_ = 0;
  std::vector<PostingBlock> blocks_;
  ByteWriter bytes_;
  // Of the open block.
  Impact impact_;
  std::vector<std::uint32_t> gaps_;
  std::vector<std::uint32_t> extra_repeats_;
  std::vector<std::uint32_t> positions_;
};

/// Reads a posting list forwards, unpacking only the blocks in which it stops.
class PostingCursor {
 public:
  /// Has no rows.
  PostingCursor() = default;
  /// The list's rows must be below `rows`, and 8 bytes past it must be readable.
  /// What is malformed throws Error(kCorruption), naming `source`.
  PostingCursor(ByteSpan list, Row rows, std::string_view source);

  [[nodiscard]] Row Count() const { return count_; }

  /// Goes to the first row that is not below `row`, and returns it or kNoRow. It never goes back.
  Row Seek(Row row) {
    if (row > last_unpacked_ || !is_unpacked_) Unpack(row);
    while (rows_[at_] < row) ++at_;
    return rows_[at_];
  }
  /// These two are of the row that Seek() found.
  [[nodiscard]] std::uint32_t Repeats() const { return starts_[at_ + 1] - starts_[at_]; }
  void ReadPositions(std::vector<std::uint32_t>& positions) const;

  /// Of the blocks that may have rows from `first` up to `end`. Requires: `first` never falls from call to call.
  [[nodiscard]] Impact ImpactWithin(Row first, Row end);
  /// The block that Seek(row) would stop in; past the last, one with kNoRow. Requires: `row` never falls either.
  [[nodiscard]] PostingBlock BlockFor(Row row);

 private:
  [[nodiscard]] PostingBlock BlockAt(std::size_t number) const {
    return LoadUnaligned<PostingBlock>(blocks_.data() + number * sizeof(PostingBlock));
  }
  void SkipBlocksBelow(Row row, std::size_t& number) const;
  void Unpack(Row row);

  std::string_view source_;
  Row row_limit_ = 0;
  Row count_ = 0;
  std::size_t block_count_ = 0;
  ByteSpan blocks_;
  ByteSpan bytes_;
  std::size_t block_ = 0;
  std::size_t impact_block_ = 0;

  bool is_unpacked_ = false;
  Row last_unpacked_ = 0;
  std::size_t at_ = 0;
  std::array<Row, PostingBlock::kRows> rows_{};
  std::array<std::uint32_t, PostingBlock::kRows + 1> starts_{};  // Of each row's positions, and their end.
  const std::byte* positions_ = nullptr;
  unsigned position_bits_ = 0;
};

}  // namespace hedgerow::index
