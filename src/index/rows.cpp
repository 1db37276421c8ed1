#include "index/rows.h"

namespace hedgerow::index {

void RunIds::Write(std::span<const EntityId> ids, storage::SegmentWriter& segment, ByteWriter& directory) {
  directory.Number(ids.size());
  storage::PackedLayout::Write(ids, segment).Encode(directory);
}

RunIds::RunIds(const storage::Segment& segment, ByteReader& directory)
    : size_(directory.Bounded()), ids_(storage::PackedLayout::Decode(directory).Pin(segment, size_)) {
  if (size_ == 0 || (size_ > 1 && ids_.width == 0) || !ids_.AreAscending(size_)) {
    directory.Fail("the ids of an index do not ascend");
  }
}

Row RunIds::LowerBound(EntityId id, Row low, Row high) const noexcept {
  while (low < high) {
    const Row middle = low + (high - low) / 2;
    if (ids_[middle] < id) {
      low = middle + 1;
    } else {
      high = middle;
    }
  }
  return low;
}

std::optional<Row> RunIds::Find(EntityId id) const noexcept {
  const Row row = LowerBound(id, 0, size_);
  return row < size_ && ids_[row] == id ? std::optional(row) : std::nullopt;
}

std::vector<Row> RunIds::FindAll(std::span<const EntityId> ids) const {
  std::vector<Row> rows;
  Row row = 0;
  for (const EntityId id : ids) {
    std::uint64_t reach = 1;  // Doubles, so that the cost follows the gap and not the run's size.
    while (row + reach < size_ && ids_[row + reach] < id) reach *= 2;
    row = LowerBound(id, row, static_cast<Row>(std::min<std::uint64_t>(row + reach, size_)));
    if (row == size_) break;
    if (ids_[row] == id) rows.push_back(row++);
  }
  return rows;
}

bool DeadRows::Add(Row row) {
  if (Has(row)) return false;
  SetBit(pages_.Cell(row / kPageRows).Mutable().data(), row % kPageRows);
  ++count_;
  return true;
}

void DeadRows::Encode(ByteWriter& out) const {
  out.Number(count_);
  Row last = 0;
  ForEach([&](Row row) { out.Number(row - std::exchange(last, row)); });
}

DeadRows DeadRows::Decode(ByteReader& in) {
  DeadRows dead;
  Row row = 0;
  for (std::size_t left = in.Count(); left > 0; --left) {
    row += in.Bounded(UINT32_MAX - row);
    if (!dead.Add(row)) in.Fail("an index has lost a row twice");
  }
  return dead;
}

}  // namespace hedgerow::index
