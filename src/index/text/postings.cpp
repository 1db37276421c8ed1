#include "index/text/postings.h"

#include <algorithm>
#include <bit>

namespace hedgerow::index {
namespace {

/// Writes the width in bits of the greatest number, and then each at that width.
void WriteBits(std::span<const std::uint32_t> numbers, ByteWriter& out) {
  const auto bits = static_cast<unsigned>(std::bit_width(std::ranges::max(numbers)));
  out.Number(bits);
  std::uint64_t pending = 0;
  unsigned filled = 0;
  for (const std::uint64_t number : numbers) {
    pending |= number << filled;
    for (filled += bits; filled >= 8; filled -= 8, pending >>= 8) out.Fixed(static_cast<std::uint8_t>(pending));
  }
  if (filled > 0) out.Fixed(static_cast<std::uint8_t>(pending));
}

struct Bits {
  static Bits Read(ByteReader& in, std::uint64_t count) {
    const unsigned width = in.Bounded(32);
    return {in.Raw((count * width + 7) / 8).data(), width};
  }

  std::uint64_t operator[](std::size_t index) const {
    const std::size_t bit = index * width;
    return LoadUnaligned<std::uint64_t>(data + bit / 8) >> bit % 8 & ((std::uint64_t{1} << width) - 1);
  }

  const std::byte* data;
  unsigned width;
};

}  // namespace

void PostingWriter::Add(Row row, std::span<const std::uint32_t> positions, std::uint32_t field_length) {
  const auto repeats = static_cast<std::uint32_t>(positions.size());
  gaps_.push_back(row - std::exchange(next_row_, row + 1));
  extra_repeats_.push_back(repeats - 1);
  positions_.insert(positions_.end(), positions.begin(), positions.end());
  impact_.Include({repeats, static_cast<float>(field_length) / static_cast<float>(repeats)});
  ++count_;
  if (gaps_.size() == PostingBlock::kRows) WriteBlock();
}

void PostingWriter::WriteBlock() {
  for (std::vector<std::uint32_t>* numbers : {&gaps_, &extra_repeats_, &positions_}) {
    WriteBits(*numbers, bytes_);
    numbers->clear();
  }
  blocks_.push_back({next_row_ - 1, static_cast<std::uint32_t>(bytes_.Size()), std::exchange(impact_, {})});
}

void PostingWriter::Finish(ByteWriter& out) {
  if (!gaps_.empty()) WriteBlock();
  out.Number(count_);
  out.Raw(std::as_bytes(std::span(blocks_)));
  out.Raw(bytes_.View());
  count_ = next_row_ = 0;
  blocks_.clear();
  bytes_.Clear();
}

PostingCursor::PostingCursor(ByteSpan list, Row rows, std::string_view source) : source_(source), row_limit_(rows) {
  ByteReader in(list, source);
  count_ = in.Bounded(rows);
  block_count_ = (std::size_t{count_} + PostingBlock::kRows - 1) / PostingBlock::kRows;
  blocks_ = in.Raw(block_count_ * sizeof(PostingBlock));
  bytes_ = in.Raw(count_ == 0 ? 0 : BlockAt(block_count_ - 1).end);
}

void PostingCursor::SkipBlocksBelow(Row row, std::size_t& number) const {
  constexpr std::size_t kLeap = 16;
  while (number + kLeap < block_count_ && BlockAt(number + kLeap).last_row < row) number += kLeap;
  while (number < block_count_ && BlockAt(number).last_row < row) ++number;
}

PostingBlock PostingCursor::BlockFor(Row row) {
  SkipBlocksBelow(row, block_);
  return block_ < block_count_ ? BlockAt(block_) : PostingBlock{.last_row = kNoRow};
}

Impact PostingCursor::ImpactWithin(Row first, Row end) {
  SkipBlocksBelow(first, impact_block_);
  Impact impact;
  for (std::size_t number = impact_block_; number < block_count_; ++number) {
    impact.Include(BlockAt(number).impact);
    if (BlockAt(number).last_row + 1 >= end) break;
  }
  return impact;
}

void PostingCursor::Unpack(Row row) {
  const PostingBlock block = BlockFor(row);
  is_unpacked_ = true;
  last_unpacked_ = block.last_row;
  at_ = 0;
  rows_[0] = kNoRow;
  if (block_ == block_count_) return;

  const std::uint32_t begin = block_ == 0 ? 0 : BlockAt(block_ - 1).end;
  ByteReader in(bytes_, source_);
  in.Raw(begin);
  const std::size_t count = std::min(PostingBlock::kRows, count_ - block_ * PostingBlock::kRows);
  const Bits gaps = Bits::Read(in, count);
  const Bits extra_repeats = Bits::Read(in, count);
  std::uint64_t next_row = block_ == 0 ? 0 : std::uint64_t{BlockAt(block_ - 1).last_row} + 1;
  std::uint64_t positions = 0;
  starts_[0] = 0;
  for (std::size_t i = 0; i < count; ++i) {
    next_row += gaps[i] + 1;
    positions += extra_repeats[i] + 1;
    rows_[i] = static_cast<Row>(next_row - 1);
    starts_[i + 1] = static_cast<std::uint32_t>(positions);
  }
  const Bits packed = Bits::Read(in, positions);
  // Positions of no width are all zero, so no row has two.
  if (next_row - 1 != block.last_row || block.last_row >= row_limit_ ||
      positions > (packed.width == 0 ? count : UINT32_MAX)) {
    in.Fail("a term's rows are misshapen");
  }
  positions_ = packed.data;
  position_bits_ = packed.width;
}

void PostingCursor::ReadPositions(std::vector<std::uint32_t>& positions) const {
  const Bits packed{positions_, position_bits_};
  positions.resize(Repeats());
  for (std::size_t i = 0; i < positions.size(); ++i)
    positions[i] = static_cast<std::uint32_t>(packed[starts_[at_] + i]);
}

}  // namespace hedgerow::index
