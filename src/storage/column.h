#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string_view>
#include <vector>

#include "hedgerow/value.h"
#include "storage/packed_ints.h"
#include "storage/slot_set.h"

namespace hedgerow::storage {

enum class Encoding : std::uint8_t {
  kInteger,       ///< `words`.
  kFloat,         ///< `words`, as the bits of doubles.
  kBoolean,       ///< `words`, 0 or 1.
  kString,        ///< `strings`.
  kDictionary,    ///< `words` index `strings`, which are sorted.
  kFloatVector,   ///< `elements`: lists of `dimension` numbers that float32 holds exactly.
  kDoubleVector,  ///< `elements`: lists of `dimension` doubles.
  kMixed,         ///< `strings`, each an encoded Value.
};

/// How a directory describes a column.
struct ColumnLayout {
  void Encode(ByteWriter& out) const;
  static ColumnLayout Decode(ByteReader& in);

  /// Reads the value at a position, pinning only that. Returns nullopt for the rarer encodings.
  [[nodiscard]] std::optional<Value> Peek(const Segment& segment, Row position) const;

  Encoding encoding = Encoding::kInteger;
  bool is_sparse = false;  ///< Values lie at the rank of their row in `present`; otherwise at the row itself.
  SlotSetLayout present;
  PackedLayout words;
  StringsLayout strings;
  Extent elements;
  std::uint32_t dimension = 0;
  std::uint64_t min = 0;  ///< For integers and floats, in the form of `words`. Of floats, NaN if any value is.
  std::uint64_t max = 0;
};

/// The values of one property in one piece, read in place.
class Column {
 public:
  /// Pins the column's arrays. `segment` must outlive it.
  Column(const Segment& segment, const ColumnLayout& layout);

  [[nodiscard]] const ColumnLayout& Layout() const noexcept { return layout_; }
  /// The rows that have a value.
  [[nodiscard]] const SlotSet& Present() const noexcept { return present_; }
  [[nodiscard]] const PackedInts& Words() const noexcept { return words_; }

  /// Where the value of `row` lies, or kNoRow if it has none.
  [[nodiscard]] Row PositionOf(Row row) const noexcept {
    if (layout_.is_sparse) return present_.Rank(row);
    return present_.Contains(row) ? row : kNoRow;
  }

  [[nodiscard]] bool HoldsStrings() const noexcept {
    return layout_.encoding == Encoding::kString || layout_.encoding == Encoding::kDictionary;
  }
  /// Requires: HoldsStrings(), and `position` came from PositionOf().
  [[nodiscard]] std::string_view StringAt(Row position) const noexcept {
    return strings_[layout_.encoding == Encoding::kDictionary ? words_[position] : position];
  }

  /// Null if `row` has no value.
  [[nodiscard]] Value Get(Row row) const;
  /// As value::FloatsOf() of that, but in place where it can be.
  [[nodiscard]] std::span<const float> Floats(Row row, std::vector<float>& scratch) const;

 private:
  template <class Element>
  [[nodiscard]] List VectorAt(Row position) const;

  const Segment& segment_;
  ColumnLayout layout_;
  SlotSet present_;
  PackedInts words_;
  PackedStrings strings_;
  const std::byte* elements_ = nullptr;
};

}  // namespace hedgerow::storage
