#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "transfer/arrow/interface.h"
#include "value/time_zone.h"

namespace hedgerow::transfer::arrow {

enum class Layout : std::uint8_t {
  kNull,
  kBoolean,
  kSigned,
  kUnsigned,
  kFloat,
  kDecimal,
  kText,
  kBinary,
  kDate,
  kTime,
  kTimestamp,
  kZonedTimestamp,
  kDuration,
  kInterval,
  kList,
  kListView,
  kStruct,
  kMap,
  kDictionary,
  kRunEnds,
  kDenseUnion,
  kSparseUnion,
};

/// How the elements of text, binary and list arrays are delimited.
enum class Extent : std::uint8_t { kOffsets, kFixed, kViews };

/// An ArrowSchema with its format string taken apart.
struct Type {
  /// Throws Error(kUnsupported) for a format that the specification did not have when this was written.
  [[nodiscard]] static Type Of(const ArrowSchema& schema);

  /// The type of the values behind a dictionary or runs.
  [[nodiscard]] const Type& Decoded() const;

  std::string name;
  Layout layout = Layout::kNull;
  /// The bytes of a number, of an offset or of a dictionary's index; or the length of each element under kFixed.
  std::int64_t width = 0;
  Extent extent = Extent::kOffsets;
  bool has_unsigned_index = false;
  std::int64_t unit_nanoseconds = 0;
  int precision = 0;
  int scale = 0;
  value::Zone zone;
  std::vector<int> union_codes;  ///< Of each child.
  std::vector<Type> children;    ///< A dictionary's values are its one child.
};

}  // namespace hedgerow::transfer::arrow
