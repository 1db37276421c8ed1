#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "base/hash.h"
#include "base/ids.h"
#include "transfer/number_text.h"

namespace hedgerow::transfer {

/// Data frames write a column of integers as 7.0 once it has a gap.
constexpr std::string_view WithoutPointZero(std::string_view id) {
  return id.ends_with(".0") ? id.substr(0, id.size() - 2) : id;
}

/// What a pass over some ids has shown.
struct IdCensus {
  void Add(std::string_view id) {
    ++ids;
    const std::optional<std::int64_t> number = ParsePlainInteger(id);
    if (!number) return;
    ++integers;
    min = std::min(min, *number);
    max = std::max(max, *number);
  }
  void Add(const IdCensus& other);

  std::uint64_t ids = 0;
  std::uint64_t integers = 0;  ///< Those that are plain integers, from `min` to `max`.
  std::int64_t min = std::numeric_limits<std::int64_t>::max();
  std::int64_t max = std::numeric_limits<std::int64_t>::min();
};

/// Finds a node by its id as a file spells it. Dense integers index an array; other ids are in an open-addressing
/// table over an arena. Threads may share one that no longer changes.
class IdMap {
 public:
  static constexpr EntityId kAbsent = std::numeric_limits<EntityId>::max();

  /// The census only chooses the layout: any id may be added.
  explicit IdMap(const IdCensus& census = {});

  [[nodiscard]] EntityId Find(std::string_view id) const {
    const std::size_t position = DensePosition(id);
    return position < dense_.size() ? dense_[position] : FindInTable(id, HashText(id));
  }

  /// Faster than one at a time, since the cache misses overlap.
  void FindAll(std::span<const std::string_view> ids, std::span<EntityId> nodes) const;

  /// The id's node, for the caller to set; kAbsent if the id is new. Valid until the next call.
  [[nodiscard]] EntityId& At(std::string_view id);

 private:
  [[nodiscard]] std::size_t DensePosition(std::string_view id) const {
    const std::optional<std::int64_t> number = dense_.empty() ? std::nullopt : ParsePlainInteger(id);
    return number ? static_cast<std::uint64_t>(*number) - first_dense_ : dense_.size();
  }
  [[nodiscard]] EntityId FindInTable(std::string_view id, std::uint64_t hash) const;
  /// The bucket that holds the id, or the empty one where it belongs.
  [[nodiscard]] std::size_t Probe(std::string_view id, std::uint64_t hash) const;
  [[nodiscard]] std::string_view IdIn(std::uint64_t bucket) const;
  void Resize(std::size_t buckets);

  std::uint64_t first_dense_ = 0;
  std::vector<EntityId> dense_;
  std::vector<std::uint64_t> buckets_;  // Zero, or some bits of the hash above the position of an entry in the arena.
  std::vector<std::uint64_t> arena_;    // An entry is a word for the node, then a 32-bit length and the text.
  std::size_t entries_ = 0;
};

}  // namespace hedgerow::transfer
