#include "transfer/input_table.h"

#include <algorithm>
#include <exception>
#include <utility>

#include "base/error.h"
#include "transfer/ascii.h"
#include "transfer/escaped_name.h"
#include "transfer/field_parser.h"
#include "transfer/number_text.h"

namespace hedgerow::transfer {
namespace {

/// Neptune's id of a relationship is a property to the reader, but is stored as the ids of nodes are.
bool IsRelationshipId(const Column& column) {
  return column.role == Role::kProperty && column.Form() == CellForm::kText && SameWord(column.header, "~id");
}

}  // namespace

InputTable::InputTable(const LoadContext& context, TableKind kind, std::unique_ptr<TableSource> reader,
                       std::span<const std::string> names, std::size_t first_file, KeySpeller& speller)
    : context_(context), reader_(std::move(reader)), first_file_(first_file) {
  for (const std::string& name : names) names_.push_back(context.Tokens().Intern(name));
  const std::vector<std::string> keys = speller.KeysOf(*reader_, context.summary.notes);
  for (std::size_t i = 0; i < keys.size(); ++i) {
    const Column& column = ColumnAt(i);
    const Place place = reader_->PlaceOf(0, 0, i);
    if (keys[i].find('\0') != std::string::npos) ThrowAt(place, "a name cannot hold a NUL character");
    const Token key = keys[i].empty() ? kNoToken : context.Tokens().Intern(keys[i]);
    if (key != kNoToken && std::ranges::count(keys_, key) > 0) ThrowAt(place, "an earlier column has the same name");
    keys_.push_back(key);
    if (!column.label.empty() && kind == TableKind::kNodes) names_.push_back(InternCell(column.label, place));
    if (column.role == Role::kId || IsRelationshipId(column)) {
      id_column_ = i;
    } else if (column.role == Role::kProperty) {
      property_columns_.push_back(i);
    }
  }
  if (!id_column_) return;
  const Column& id = ColumnAt(*id_column_);
  const bool is_declared = id.origin == TypeOrigin::kDeclared;
  is_id_type_open_ = !is_declared && !context.options.id_type && reader_->Format() == SourceFormat::kCsv;
  has_integer_ids_ = is_declared || !context.options.id_type ? id.type == FieldType::kInteger && !is_id_type_open_
                                                             : context.options.id_type == IdType::kInteger;
}

std::string_view InputTable::IdOf(const RowBatch& batch, std::size_t row, std::string& spare) const {
  const std::string_view text = batch.columns[*id_column_].texts[row];
  if (!has_integer_ids_ || ParsePlainInteger(text)) return text;
  const Column integer{.type = FieldType::kInteger};
  const Value number = ParseField(text, integer, context_.options.array_delimiter);
  if (number.IsNull()) {
    ThrowAt(PlaceOf(batch, row, *id_column_), ExplainBadField(text, integer, context_.options.array_delimiter));
  }
  return spare = std::to_string(number.AsInteger());
}

void InputTable::Scan(const std::function<void(std::span<const RowBatch>)>& consume) {
  reader_->Scan(consume, context_.meter.Follower());
}

void InputTable::ScatterWave(std::span<const RowBatch> wave, Partitions& partitions,
                             FunctionRef<void(std::size_t, Scatter&)> visit) const {
  std::vector<Scatter> scatters(wave.size());
  std::vector<std::exception_ptr> errors(wave.size());
  context_.pool.ForEach(wave.size(), [&](std::size_t i) {
    try {
      visit(i, scatters[i]);
    } catch (const Error&) {
      errors[i] = std::current_exception();
    }
  });
  for (std::size_t i = 0; i < wave.size(); ++i) {
    if (errors[i]) std::rethrow_exception(errors[i]);
    partitions.Add(scatters[i]);
  }
}

std::string_view InputTable::EncodeProperties(const RowBatch& batch, std::size_t row, bool with_id,
                                              ByteWriter& out) const {
  out.Clear();
  if (with_id && id_column_) EncodeId(batch, row, out);
  for (const std::size_t column : property_columns_) {
    if (batch.columns[column].present[row] != 0) EncodeCell(batch, row, column, out);
  }
  return AsText(out.View());
}

void InputTable::EncodeId(const RowBatch& batch, std::size_t row, ByteWriter& out) const {
  const Token key = keys_[*id_column_];
  if (key == kNoToken || batch.columns[*id_column_].present[row] == 0) return;
  std::string spare;
  const std::string_view id = IdOf(batch, row, spare);
  if (!has_integer_ids_) return EncodeText(key, id, out);
  EncodeInteger(key, *ParsePlainInteger(id), out);
}

void InputTable::EncodeCell(const RowBatch& batch, std::size_t row, std::size_t column, ByteWriter& out) const {
  const Cells& cells = batch.columns[column];
  switch (ColumnAt(column).Form()) {
    case CellForm::kInteger:
      return EncodeInteger(keys_[column], cells.integers[row], out);
    case CellForm::kFloat:
      return EncodeFloat(keys_[column], cells.floats[row], out);
    case CellForm::kText:
      return EncodeText(keys_[column], cells.texts[row], out);
    default:
      break;
  }
  try {
    EncodeValue(keys_[column], cells.values[row], out);
  } catch (const Error& error) {
    ThrowAt(PlaceOf(batch, row, column), error.what());
  }
}

Token InputTable::InternCell(std::string_view name, const Place& place) const {
  try {
    return context_.Tokens().Intern(UnescapeName(name));
  } catch (const Error& error) {
    ThrowAt(place, error.what());
  }
}

std::optional<Place> InputTable::PlaceOf(Origin origin, std::span<const Token> keys) const {
  const std::uint64_t file = origin.File() - first_file_;
  if (file >= reader_->FileCount()) return std::nullopt;
  const auto column = std::ranges::find_first_of(keys_, keys);
  if (column == keys_.end()) return reader_->PlaceOf(file, origin.Line());
  return reader_->PlaceOf(file, origin.Line(), static_cast<std::size_t>(column - keys_.begin()));
}

}  // namespace hedgerow::transfer
