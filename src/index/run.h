#pragma once

#include <cstdint>
#include <optional>
#include <string_view>
#include <vector>

#include "base/ids.h"
#include "base/lazy.h"
#include "storage/packed_ints.h"

namespace hedgerow::index {

/// A sealed, sorted list of keys with their entities. It is cut into leaves, each pinned on first use, so that a
/// look-up reads little of it. Thread-safe.
class Run {
 public:
  explicit Run(const storage::Location& location);

  [[nodiscard]] std::uint64_t Size() const noexcept { return size_; }

  /// The first position whose key is not below `key`.
  [[nodiscard]] std::uint64_t LowerBound(std::string_view key) const;

  [[nodiscard]] std::string_view KeyAt(std::uint64_t position) const {
    return LeafAt(position / kLeafEntries).keys[position % kLeafEntries];
  }
  [[nodiscard]] EntityId IdAt(std::uint64_t position) const {
    return LeafAt(position / kLeafEntries).ids[position % kLeafEntries];
  }

  static constexpr std::uint64_t kLeafEntries = 1024;

 private:
  struct Leaf {
    storage::PackedStrings keys;
    storage::PackedInts ids;
  };

  [[nodiscard]] const Leaf& LeafAt(std::size_t number) const {
    return leaves_[number].Get([&] { return PinLeaf(number); });
  }
  [[nodiscard]] Leaf PinLeaf(std::size_t number) const;

  std::shared_ptr<const storage::Segment> segment_;
  std::uint64_t size_;
  storage::PackedStrings first_keys_;  // Of each leaf.
  storage::PackedStrings leaf_layouts_;
  std::vector<Lazy<Leaf>> leaves_;
};

/// Writes a Run, holding one leaf in memory.
class RunWriter {
 public:
  explicit RunWriter(storage::SegmentWriter& segment) : segment_(segment) {}

  /// Requires: keys come in ascending order.
  void Add(std::string_view key, EntityId id);

  /// Returns nullopt if nothing was added.
  [[nodiscard]] std::optional<storage::Location> Finish();

 private:
  void WriteLeaf();

  storage::SegmentWriter& segment_;
  std::uint64_t size_ = 0;
  storage::StringsBuilder keys_;
  std::vector<std::uint64_t> ids_;
  storage::StringsBuilder first_keys_;
  storage::StringsBuilder leaf_layouts_;
};

}  // namespace hedgerow::index
