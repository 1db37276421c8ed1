#pragma once

#include <cstdint>
#include <string_view>
#include <vector>

#include "storage/column.h"

namespace hedgerow::storage {

/// Collects one property's values and picks their encoding. Rows come in strictly ascending order.
class ColumnBuilder {
 public:
  void AddInteger(Row row, std::int64_t value) {
    if (!Accept(row, Encoding::kInteger)) return AddEncoded(value);
    words_.push_back(static_cast<std::uint64_t>(value));
  }
  void AddFloat(Row row, double value) {
    if (!Accept(row, Encoding::kFloat)) return AddEncoded(value);
    words_.push_back(std::bit_cast<std::uint64_t>(value));
  }
  void AddString(Row row, std::string_view value) {
    if (!Accept(row, Encoding::kString)) return AddEncoded(value);
    strings_.Add(value);
  }
  /// Ignores null. Requires: the value is storable.
  void Add(Row row, const Value& value);

  [[nodiscard]] bool IsEmpty() const { return rows_.empty(); }

  [[nodiscard]] ColumnLayout Write(SegmentWriter& segment) const;

 private:
  /// Notes the row. Returns whether its value can be kept in `encoding`; if not, the column is now mixed.
  bool Accept(Row row, Encoding encoding) {
    if (rows_.empty()) encoding_ = encoding;
    if (encoding != encoding_) BecomeMixed();
    rows_.push_back(static_cast<std::uint16_t>(row));
    return encoding == encoding_;
  }
  void BecomeMixed();
  void AddEncoded(const Value& value);
  [[nodiscard]] Value ValueAt(std::size_t index) const;
  [[nodiscard]] bool FitsVectors(const Value& value) const;

  /// Puts each word at its row, unless the column is sparse.
  [[nodiscard]] std::vector<std::uint64_t> Spread(const std::vector<std::uint64_t>& words, bool is_sparse) const;
  void WriteWords(ColumnLayout& layout, SegmentWriter& segment) const;
  [[nodiscard]] bool WriteDictionary(ColumnLayout& layout, SegmentWriter& segment) const;
  void WriteVectors(ColumnLayout& layout, SegmentWriter& segment) const;

  Encoding encoding_ = Encoding::kInteger;  // Never kDictionary or kFloatVector, which Write() chooses.
  std::vector<std::uint16_t> rows_;
  std::vector<std::uint64_t> words_;  // One a row, or for vectors `dimension_` a row.
  StringsBuilder strings_;
  std::size_t dimension_ = 0;
};

}  // namespace hedgerow::storage
