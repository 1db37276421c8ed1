#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "exec/row_buffer.h"

namespace hedgerow::exec {

/// Numbers the distinct combinations of some columns in order of first appearance. Values that Cypher holds
/// equivalent, such as 1 and 1.0, are one key, whatever the types of their vectors.
class KeyTable {
 public:
  using Columns = std::span<const Vector* const>;
  static constexpr std::uint32_t kAbsent = UINT32_MAX;

  KeyTable(MemoryBudget& budget, std::size_t width) : keys_(budget, width), charge_(budget) {}

  [[nodiscard]] std::size_t Size() const noexcept { return keys_.Size(); }
  /// Row i holds key number i.
  [[nodiscard]] const RowBuffer& Keys() const noexcept { return keys_; }

  /// Returns the number of each row's key, adding those that are new. Valid until the next call.
  std::span<const std::uint32_t> Add(Columns columns, std::size_t rows);
  /// The rows that brought new keys in the last Add().
  [[nodiscard]] Selection Newcomers() const noexcept { return Selection::Of(newcomers_); }

  /// Like Add(), but gives kAbsent for a new key.
  std::span<const std::uint32_t> Find(Columns columns, std::size_t rows);

  void Clear();

 private:
  struct Bucket {
    std::uint64_t hash = 0;
    std::uint32_t number = kAbsent;
  };

  void HashRows(Columns columns, std::size_t rows);
  void MakeRoomFor(std::size_t keys);
  [[nodiscard]] bool HashDecides(Columns columns) const;
  [[nodiscard]] bool Matches(Columns columns, std::size_t row, std::uint32_t number) const;
  template <bool kAdds, class IsMatch>
  void Probe(std::size_t rows, const IsMatch& is_match);
  template <bool kAdds>
  void ProbeAll(Columns columns, std::size_t rows);

  RowBuffer keys_;
  std::vector<Bucket> buckets_;  // Open addressing, at most half full.
  MemoryCharge charge_;
  std::vector<std::uint64_t> hashes_;
  std::vector<std::uint32_t> numbers_;
  std::vector<std::uint32_t> newcomers_;
};

}  // namespace hedgerow::exec
