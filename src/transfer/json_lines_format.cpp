#include <absl/container/flat_hash_map.h>
#include <simdjson.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "base/error.h"
#include "transfer/ascii.h"
#include "transfer/field_parser.h"
#include "transfer/header.h"
#include "transfer/input_error.h"
#include "transfer/table_format.h"
#include "value/compare.h"
#include "value/json.h"

namespace hedgerow::transfer {
namespace {

using simdjson::dom::element;
using simdjson::dom::element_type;

absl::string_view Key(std::string_view text) { return {text.data(), text.size()}; }

/// Calls visit(line, object) for each line of the chunk that is not blank.
template <class Visit>
void ForEachObject(const TextChunk& chunk, std::string_view file, const Visit& visit) {
  simdjson::dom::parser parser;
  std::string_view rest = chunk.text;
  for (std::uint64_t line = chunk.first_line; !rest.empty(); ++line) {
    const std::string_view whole(rest.begin(), std::find_if(rest.begin(), rest.end(), IsLineEnd));
    rest.remove_prefix(whole.size());
    Consume(rest, "\r");
    Consume(rest, "\n");
    const std::string_view text = Trim(whole);
    if (text.empty()) continue;
    if (text.front() != '{') {
      ThrowAt({file, line},
              Excerpt(text) +
                  " is not a JSON object; JSON Lines has one on each line, with no array around them and no comments");
    }
    const bool lacks_padding = static_cast<std::size_t>(chunk.text.data() + chunk.text.size() -
                                                        (text.data() + text.size())) < simdjson::SIMDJSON_PADDING;
    simdjson::dom::object object;
    if (const simdjson::error_code error = parser.parse(text.data(), text.size(), lacks_padding).get(object)) {
      ThrowAt({file, line},
              fmt::format("{} is not one whole JSON object: {}", Excerpt(text), simdjson::error_message(error)));
    }
    visit(line, object);
  }
}

/// Throws Error(kArgument) if it holds an integer beyond 64 signed bits.
Value ToValue(element json) {
  switch (json.type()) {
    case element_type::NULL_VALUE:
      return {};
    case element_type::INT64:
      return json.get_int64().value_unsafe();
    case element_type::DOUBLE:
      return json.get_double().value_unsafe();
    case element_type::STRING:
      return json.get_string().value_unsafe();
    case element_type::BOOL:
      return json.get_bool().value_unsafe();
    case element_type::ARRAY: {
      List list;
      for (const element item : simdjson::dom::array(json)) list.push_back(ToValue(item));
      return list;
    }
    case element_type::OBJECT: {
      Map map;
      for (const auto [key, item] : simdjson::dom::object(json)) map.insert_or_assign(std::string(key), ToValue(item));
      return map;
    }
    case element_type::UINT64:
      break;
  }
  Throw(ErrorCode::kArgument, "{} is too large for a 64-bit integer", json.get_uint64().value_unsafe());
}

/// The keys in order of appearance, and the type of each: kJson unless all its values have the same simple one.
struct KeySurvey {
  absl::flat_hash_map<std::string, std::size_t> positions;
  std::vector<std::string> keys;
  std::vector<std::optional<FieldType>> types;

  void Add(std::string_view key, std::optional<FieldType> type) {
    const auto [entry, is_new] = positions.try_emplace(Key(key), keys.size());
    if (is_new) {
      keys.emplace_back(key);
      types.emplace_back();
    }
    std::optional<FieldType>& known = types[entry->second];
    if (type) known = !known || known == type ? type : FieldType::kJson;
  }
};

std::optional<FieldType> TypeOf(element json) {
  if (json.is_null()) return std::nullopt;
  if (json.is_string()) return FieldType::kString;
  if (json.type() == element_type::INT64) return FieldType::kInteger;
  return json.type() == element_type::DOUBLE ? FieldType::kFloat : FieldType::kJson;
}

class JsonLinesFormat final : public TableFormat {
 public:
  JsonLinesFormat(Table& table, ThreadPool& pool, const Progress& progress) : table_(table) {
    Survey(pool, progress);
    const std::string& path = table.files.front().input.Path();
    if (survey_.keys.empty()) ThrowAt({path}, "the file is empty: it has no object with a key");
    table.columns = ParseHeader(survey_.keys, table.options, {path});
    for (std::size_t i = 0; i < table.columns.size(); ++i) {
      Column& column = table.columns[i];
      if (Trim(column.header).empty()) ThrowAt({path}, "an object has an empty key");
      if (column.origin == TypeOrigin::kDeclared) continue;
      const FieldType type = survey_.types[i].value_or(FieldType::kString);
      if (column.role == Role::kProperty) column.type = type;
      if (column.role == Role::kId && IsNumeric(type)) column.type = FieldType::kInteger;
    }
  }

  [[nodiscard]] ChunkScan NewScan() const override {
    // Every row has a cell for every key, so many keys call for fewer rows at a time.
    const std::size_t divisor = 1 + (survey_.keys.size() / 64);
    return {table_.files, table_.options.encoding, std::nullopt,
            std::max<std::size_t>(1, table_.options.chunk_bytes / divisor)};
  }

  void Parse(RowBatch& batch) const override {
    const std::string& path = table_.files[batch.file].input.Path();
    batch.lines.clear();
    batch.columns.resize(table_.columns.size());
    for (Cells& cells : batch.columns) cells.values.clear();
    ForEachObject(batch.chunk, path, [&](std::uint64_t line, simdjson::dom::object object) {
      batch.lines.push_back(line);
      for (const auto [key, json] : object) {
        const auto entry = survey_.positions.find(Key(key));
        if (entry == survey_.positions.end()) ThrowAt({path, line}, "the file changed while it was read");
        const Place place{path, line, entry->second + 1, key};
        std::vector<Value>& values = batch.columns[entry->second].values;
        if (values.size() == batch.Rows()) ThrowAt(place, "the object has this key twice");
        values.resize(batch.Rows());
        values.back() = Read(json, table_.columns[entry->second], place);
      }
    });
    for (std::size_t i = 0; i < table_.columns.size(); ++i) Unbox(table_.columns[i], batch.Rows(), batch.columns[i]);
  }

 private:
  void Survey(ThreadPool& pool, const Progress& progress) {
    std::vector<KeySurvey> parts(ChunkScan::WaveSize(pool));
    ChunkScan scan = NewScan();
    scan.parse = [&](RowBatch& batch, std::size_t slot) {
      parts[slot] = {};
      ForEachObject(batch.chunk, table_.files[batch.file].input.Path(),
                    [&](std::uint64_t, simdjson::dom::object object) {
                      for (const auto [key, json] : object) parts[slot].Add(key, TypeOf(json));
                    });
    };
    scan.consume = [&](std::span<RowBatch> wave) {
      for (const KeySurvey& part : std::span(parts).first(wave.size())) {
        for (std::size_t i = 0; i < part.keys.size(); ++i) survey_.Add(part.keys[i], part.types[i]);
      }
    };
    scan.Run(pool, progress, table_.notes);
  }

  [[nodiscard]] Value Read(element json, const Column& column, const Place& place) const {
    if (column.role == Role::kIgnore) return {};
    Value read;
    try {
      read = ToValue(json);
    } catch (const Error& error) {
      ThrowAt(place, error.what());
    }
    if (read.IsNull()) return read;
    if (column.role != Role::kProperty) return AsName(read, column, place);
    return column.origin == TypeOrigin::kDeclared && column.type != FieldType::kJson ? AsDeclared(read, column, place)
                                                                                     : read;
  }

  /// The text of an id, a type, or a list of labels or members.
  [[nodiscard]] Value AsName(const Value& read, const Column& column, const Place& place) const {
    if (read.Is(ValueKind::kString)) return read.AsString().empty() ? Value() : read;
    if (read.Is(ValueKind::kInteger)) return std::to_string(read.AsInteger());
    if (read.Is(ValueKind::kFloat) && column.IsKey() && std::abs(read.AsFloat()) < 0x1p53) {
      if (const auto whole = value::ExactInteger(read.AsFloat())) return std::to_string(*whole);
    }
    if (column.role == Role::kMemberProperties) return value::ToJson(read);
    if ((column.role != Role::kLabel && !column.ListsMembers()) || !read.Is(ValueKind::kList)) {
      ThrowAt(place, Excerpt(value::ToJson(read)) + " is neither a string nor an integer");
    }
    const char delimiter = table_.options.array_delimiter;
    std::string joined;
    for (const Value& element : read.AsList()) {
      const Value name = column.ListsMembers() && element.Is(ValueKind::kInteger) ? element.ToString() : element;
      if (!name.Is(ValueKind::kString) || name.AsString().find(delimiter) != std::string_view::npos) {
        ThrowAt(place,
                fmt::format("a {} a string without '{}' (--array-delimiter)",
                            column.ListsMembers() ? "member must be an integer or" : "label must be", delimiter));
      }
      if (!joined.empty()) joined += delimiter;
      joined += name.AsString();
    }
    return joined.empty() ? Value() : Value(joined);
  }

  /// Reads the value of a key such as "born:date" as a CSV field would be.
  [[nodiscard]] Value AsDeclared(const Value& read, const Column& column, const Place& place) const {
    if (column.is_array && read.Is(ValueKind::kList)) {
      Column scalar = column;
      scalar.is_array = false;
      List list;
      for (const Value& item : read.AsList()) list.push_back(AsDeclared(item, scalar, place));
      return list;
    }
    if (!column.is_array && column.type == FieldType::kFloat && read.IsNumber()) return read.AsFloat();
    const std::string text = read.Is(ValueKind::kString) ? std::string(read.AsString()) : value::ToJson(read);
    Value parsed = ParseField(text, column, table_.options.array_delimiter);
    if (parsed.IsNull() && !text.empty()) ThrowAt(place, ExplainBadField(text, column, table_.options.array_delimiter));
    return parsed;
  }

  /// Fills the other arrays from `values`, where the texts then point.
  static void Unbox(const Column& column, std::size_t rows, Cells& cells) {
    cells.values.resize(rows);
    const auto fill = [&](auto& out, const auto& get) {
      out.assign(rows, {});
      for (std::size_t row = 0; row < rows; ++row) {
        if (!cells.values[row].IsNull()) out[row] = get(cells.values[row]);
      }
    };
    fill(cells.present, [](const Value&) { return true; });
    if (column.Form() == CellForm::kText) fill(cells.texts, [](const Value& cell) { return cell.AsString(); });
    if (column.Form() == CellForm::kInteger) fill(cells.integers, [](const Value& cell) { return cell.AsInteger(); });
    if (column.Form() == CellForm::kFloat) fill(cells.floats, [](const Value& cell) { return cell.AsFloat(); });
  }

  Table& table_;
  KeySurvey survey_;
};

}  // namespace

std::unique_ptr<TableFormat> OpenJsonLines(Table& table, ThreadPool& pool, const Progress& progress) {
  return std::make_unique<JsonLinesFormat>(table, pool, progress);
}

}  // namespace hedgerow::transfer
