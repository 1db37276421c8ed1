#pragma once

#include <cstdint>
#include <string_view>
#include <vector>

#include "base/bytes.h"
#include "base/ids.h"
#include "graph/entity.h"
#include "storage/row_piece_builder.h"
#include "transfer/partitions.h"

/// The form in which rows wait between being read and being written to their group.
namespace hedgerow::transfer {

/// Where a row was read: the file's position among all those of the import, and the line.
struct Origin {
  static constexpr unsigned kLineBits = 40;

  [[nodiscard]] static Origin Of(std::uint64_t file, std::uint64_t line) { return {file << kLineBits | line}; }
  [[nodiscard]] std::uint64_t File() const { return packed >> kLineBits; }
  [[nodiscard]] std::uint64_t Line() const { return packed & ((std::uint64_t{1} << kLineBits) - 1); }

  std::uint64_t packed = 0;  ///< Left at zero, which is short to write, unless a constraint may ask.
};

struct RowRecord {
  void AddTo(Scatter& scatter, GroupNumber group) const {
    scatter.Add<5>(group, {{slot, labels, source, target, origin.packed}, properties});
  }

  Slot slot = 0;
  std::uint32_t labels = 0;  ///< A node's number in LabelSets, or a relationship's type.
  EntityId source = 0;
  EntityId target = 0;
  Origin origin;
  std::string_view properties;
};

/// The records point into `contents`.
[[nodiscard]] std::vector<RowRecord> DecodeRecords(const Partitions::Contents& contents);

/// Each adds to what becomes RowRecord::properties.
void EncodeInteger(Token key, std::int64_t value, ByteWriter& out);
void EncodeFloat(Token key, double value, ByteWriter& out);
void EncodeText(Token key, std::string_view value, ByteWriter& out);
/// Throws Error(kType) if the value cannot be stored.
void EncodeValue(Token key, const Value& value, ByteWriter& out);

void CopyProperties(const RowRecord& record, storage::Row row, storage::RowPieceBuilder& builder);
void CopyProperties(const RowRecord& record, graph::EntityRow& row);

}  // namespace hedgerow::transfer
