#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "transfer/key_speller.h"
#include "transfer/load_context.h"
#include "transfer/row_record.h"
#include "transfer/table_source.h"

namespace hedgerow::transfer {

/// One table of an import, with its columns tied to the database's keys.
class InputTable {
 public:
  /// `names` are the labels or the type given for the table. `first_file` counts the files of the tables before it.
  InputTable(const LoadContext& context, TableKind kind, std::unique_ptr<TableSource> reader,
             std::span<const std::string> names, std::size_t first_file, KeySpeller& speller);

  [[nodiscard]] const TableSource& Reader() const { return *reader_; }
  /// If not, advice in messages must not speak of headers and flags.
  [[nodiscard]] bool IsFromFiles() const { return reader_->Format() != SourceFormat::kArrow; }
  [[nodiscard]] const Column& ColumnAt(std::size_t column) const { return reader_->Columns()[column]; }
  [[nodiscard]] const std::vector<Token>& GivenNames() const { return names_; }
  /// kNoToken for a column that is not stored.
  [[nodiscard]] Token KeyOf(std::size_t column) const { return keys_[column]; }

  /// A node's id, or the `~id` of a relationship.
  [[nodiscard]] std::optional<std::size_t> IdColumn() const { return id_column_; }
  /// Whether it is still open how ids are stored, since nobody has said.
  [[nodiscard]] bool IsIdTypeOpen() const { return is_id_type_open_; }
  void SettleIdType(bool is_integer) { has_integer_ids_ = is_integer; }
  /// The row's id; if ids are integers, in its plain form, which `spare` may then hold.
  [[nodiscard]] std::string_view IdOf(const RowBatch& batch, std::size_t row, std::string& spare) const;

  /// One pass over the rows, which advances the meter by the table's raw size.
  void Scan(const std::function<void(std::span<const RowBatch>)>& consume);
  /// Calls `visit` on the pool with each position in `wave`, and adds what it scatters to `partitions` in file order.
  /// Of several errors it throws the earliest.
  void ScatterWave(std::span<const RowBatch> wave, Partitions& partitions,
                   FunctionRef<void(std::size_t, Scatter&)> visit) const;

  /// Replaces the contents of `out` with what becomes RowRecord::properties.
  std::string_view EncodeProperties(const RowBatch& batch, std::size_t row, bool with_id, ByteWriter& out) const;

  /// The token of a label or type that stands in a cell.
  [[nodiscard]] Token InternCell(std::string_view name, const Place& place) const;

  [[nodiscard]] Place PlaceOf(const RowBatch& batch, std::size_t row, std::size_t column) const {
    return reader_->PlaceOf(batch.file, batch.lines[row], column);
  }
  [[nodiscard]] Origin OriginOf(const RowBatch& batch, std::size_t row) const {
    return context_.keeps_origins ? Origin::Of(first_file_ + batch.file, batch.lines[row]) : Origin();
  }
  /// The cell of the first of `keys` that the table has, or else the line; nothing if the row is another table's.
  [[nodiscard]] std::optional<Place> PlaceOf(Origin origin, std::span<const Token> keys) const;

 private:
  void EncodeId(const RowBatch& batch, std::size_t row, ByteWriter& out) const;
  void EncodeCell(const RowBatch& batch, std::size_t row, std::size_t column, ByteWriter& out) const;

  const LoadContext& context_;
  std::unique_ptr<TableSource> reader_;
  std::size_t first_file_;
  std::vector<Token> names_;
  std::vector<Token> keys_;
  std::vector<std::size_t> property_columns_;  // Without the id.
  std::optional<std::size_t> id_column_;
  bool is_id_type_open_ = false;
  bool has_integer_ids_ = false;
};

}  // namespace hedgerow::transfer
