#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "base/bits.h"
#include "base/paged_array.h"
#include "storage/packed_ints.h"

namespace hedgerow::index {

/// An entity's place in a run. Rows are in the order of their ids.
using Row = std::uint32_t;
inline constexpr Row kNoRow = UINT32_MAX;

/// The entities of a run. Thread-safe.
class RunIds {
 public:
  /// Requires: `ids` ascend, and are not empty.
  static void Write(std::span<const EntityId> ids, storage::SegmentWriter& segment, ByteWriter& directory);
  RunIds(const storage::Segment& segment, ByteReader& directory);

  [[nodiscard]] Row Size() const noexcept { return size_; }
  [[nodiscard]] EntityId operator[](Row row) const noexcept { return ids_[row]; }

  [[nodiscard]] std::optional<Row> Find(EntityId id) const noexcept;
  /// The rows of those `ids` that are here. Requires: they ascend.
  [[nodiscard]] std::vector<Row> FindAll(std::span<const EntityId> ids) const;

 private:
  [[nodiscard]] Row LowerBound(EntityId id, Row low, Row high) const noexcept;

  Row size_;
  storage::PackedInts ids_;
};

/// The rows of a run whose entities have left it or changed since. Copies share structure.
class DeadRows {
 public:
  [[nodiscard]] Row Count() const noexcept { return count_; }
  [[nodiscard]] bool Has(Row row) const noexcept {
    const Page* page = pages_.Find(row / kPageRows);
    return page != nullptr && TestBit(page->data(), row % kPageRows);
  }
  /// Returns whether the row was alive.
  bool Add(Row row);

  /// Calls visit(row) in ascending order.
  template <class Visit>
  void ForEach(const Visit& visit) const {
    pages_.ForEach([&](std::size_t number, const Page& page) {
      ForEachBit(page, [&](Row bit) { visit(static_cast<Row>(number * kPageRows + bit)); });
    });
  }

  void Encode(ByteWriter& out) const;
  static DeadRows Decode(ByteReader& in);

 private:
  static constexpr Row kPageRows = 4096;
  using Page = std::array<std::uint64_t, WordsFor(kPageRows)>;

  PagedArray<Page> pages_;
  Row count_ = 0;
};

}  // namespace hedgerow::index
