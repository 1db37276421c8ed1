#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "hedgerow/transfer.h"
#include "hedgerow/value.h"
#include "transfer/chunk_reader.h"

namespace hedgerow::transfer {

enum class TableKind : std::uint8_t { kNodes, kRelationships, kHyperedges };

enum class FieldType : std::uint8_t {
  kString,
  kInteger,
  kFloat,
  kBoolean,
  kDate,
  kLocalTime,
  kTime,
  kLocalDateTime,
  kDateTime,
  kDuration,
  kPoint,
  kTemporal,   ///< A date, local date-time or date-time, each as it is written.
  kJson,       ///< Any value that JSON can hold.
  kTypedJson,  ///< Any value at all, as typed_json.h writes it.
};

constexpr bool IsNumeric(FieldType type) { return type == FieldType::kInteger || type == FieldType::kFloat; }

constexpr bool IsDated(FieldType type) {
  return type == FieldType::kDate || type == FieldType::kLocalDateTime || type == FieldType::kDateTime ||
         type == FieldType::kTemporal;
}

/// What is left unset is worked out from the files. Messages refer to the flag named with each.
struct ReadOptions {
  TableKind kind = TableKind::kNodes;
  /// The caller has a label or type for every row, so a plain column `label` or `type` is a property.
  bool has_label_or_type = false;
  std::optional<char> delimiter;            ///< --delimiter
  char array_delimiter = ';';               ///< --array-delimiter
  std::optional<FieldType> id_type;         ///< --id-type string|integer
  std::optional<DecimalMark> decimal_mark;  ///< --decimal-mark point|comma
  std::optional<DateOrder> date_order;      ///< --date-order dmy|mdy
  std::string encoding;                     ///< --encoding
  std::size_t chunk_bytes = ChunkReader::kDefaultChunkBytes;
};

enum class Role : std::uint8_t {
  kProperty,
  kId,
  kStartId,
  kEndId,
  kLabel,
  kType,
  kIgnore,
  kMembers,
  kSources,
  kTargets,
  kMemberProperties
};

/// Which array of Cells holds a column.
enum class CellForm : std::uint8_t { kNone, kText, kInteger, kFloat, kValue };

enum class TypeOrigin : std::uint8_t { kDeclared, kDefault, kInferred };

struct Column {
  std::string header;  ///< As written.
  Role role = Role::kProperty;
  std::string key;  ///< The property to store. An id has one unless it is a bare `:ID`.
  /// For an id or endpoint, how to store it: kString or kInteger. Its cells are text either way.
  FieldType type = FieldType::kString;
  TypeOrigin origin = TypeOrigin::kDefault;
  bool is_array = false;
  bool escapes_delimiter = false;  ///< In Neptune's lists, a backslash before the delimiter makes it text.
  std::string id_space;
  std::string id_key;  ///< For an endpoint, the property that holds its nodes' ids, if the user has named it.
  std::string label;   ///< For every row, from `:ID{label:Person}`.

  DecimalMark decimal_mark = DecimalMark::kPoint;
  std::optional<DateOrder> date_order;
  std::string zone;  ///< For times that name none, from `{timezone:...}`.
  std::string crs;   ///< For points that name none, from `{crs:...}`.

  [[nodiscard]] bool IsKey() const { return role == Role::kId || role == Role::kStartId || role == Role::kEndId; }
  [[nodiscard]] bool ListsMembers() const {
    return role == Role::kMembers || role == Role::kSources || role == Role::kTargets;
  }

  [[nodiscard]] CellForm Form() const {
    if (role != Role::kProperty) return role == Role::kIgnore ? CellForm::kNone : CellForm::kText;
    if (is_array) return CellForm::kValue;
    if (type == FieldType::kString) return CellForm::kText;
    if (type == FieldType::kInteger) return CellForm::kInteger;
    return type == FieldType::kFloat ? CellForm::kFloat : CellForm::kValue;
  }
};

/// One column of a batch. `present` and the array that Column::Form() names have an element for each row; the other
/// arrays are scratch space. Ids and endpoints are always present. Labels and members are joined by the array
/// delimiter.
struct Cells {
  std::vector<std::uint8_t> present;
  std::vector<std::string_view> texts;
  std::vector<std::int64_t> integers;
  std::vector<double> floats;
  std::vector<Value> values;
};

/// Consecutive rows of one file. There may be none.
struct RowBatch {
  std::size_t file = 0;              ///< Its position among the table's files.
  std::vector<std::uint64_t> lines;  ///< Where each row starts.
  std::vector<Cells> columns;
  TextChunk chunk;  ///< Backs the texts.

  [[nodiscard]] std::size_t Rows() const { return lines.size(); }
};

}  // namespace hedgerow::transfer
