#include "transfer/export_column.h"

#include <algorithm>

#include "transfer/ascii.h"
#include "transfer/field_parser.h"
#include "transfer/typed_json.h"
#include "value/literal.h"

namespace hedgerow::transfer {
namespace {

constexpr char kArrayDelimiter = ';';

std::string ScalarText(const Value& value) {
  std::string text = value::ToPlainText(value);
  // neo4j-admin has the map without "point(" around it.
  return value.Is(ValueKind::kPoint) ? text.substr(text.find('{'), text.size() - text.find('{') - 1) : text;
}

std::string CellText(const Value& value) {
  if (!value.Is(ValueKind::kList)) return ScalarText(value);
  std::string text;
  for (const Value& element : value.AsList()) text += ScalarText(element) + kArrayDelimiter;
  if (!text.empty()) text.pop_back();
  return text;
}

/// A reader takes such characters for a sign that the file is not text.
bool HasControlCharacter(std::string_view text) {
  return std::ranges::any_of(text,
                             [](char c) { return static_cast<unsigned char>(c) < ' ' && c != '\t' && !IsLineEnd(c); });
}

bool ReadsBackAs(const Value& value, ValueKind kind) {
  if (value.IsNumber() || value.Is(ValueKind::kBoolean)) return true;
  if (value.Is(ValueKind::kString)) return !HasControlCharacter(value.AsString());
  const std::optional<FieldType> type = FieldTypeOf(kind);
  if (!type) return false;
  const std::string text = CellText(value);
  const Column column{.type = *type, .is_array = value.Is(ValueKind::kList)};
  return !HasControlCharacter(text) && ParseField(text, column, kArrayDelimiter) == value;
}

}  // namespace

void ExportColumn::AdmitShape(bool is_array, std::optional<ValueKind> kind) {
  needs_json_ |= is_array_.value_or(is_array) != is_array || (kind && kind_.value_or(*kind) != *kind);
  is_array_ = is_array;
  if (kind) kind_ = kind;
}

void ExportColumn::Admit(const Value& value) {
  if (needs_json_) return;
  const bool is_array = value.Is(ValueKind::kList);
  if (is_array && value.AsList().empty()) return AdmitShape(true, std::nullopt);
  const ValueKind kind = is_array ? value.AsList().front().Kind() : value.Kind();
  AdmitShape(is_array, kind);
  needs_json_ |= !ReadsBackAs(value, kind);
}

void ExportColumn::Admit(const ExportColumn& other) {
  needs_json_ |= other.needs_json_;
  if (other.is_array_) AdmitShape(*other.is_array_, other.kind_);
}

std::string ExportColumn::TypeName() const {
  if (needs_json_) return "typedjson";
  return std::string(ColumnTypeOf(kind_.value_or(ValueKind::kString))) + (is_array_ == true ? "[]" : "");
}

void ExportColumn::Write(const Value& value, CsvWriter& writer) const {
  if (needs_json_) return writer.Literal(ToTypedJson(value));
  if (value.Is(ValueKind::kString)) return writer.Text(value.AsString());
  if (kind_ == ValueKind::kString) return writer.Text(CellText(value));
  writer.Literal(CellText(value));
}

}  // namespace hedgerow::transfer
