#include "transfer/arrow/table.h"

#include <algorithm>
#include <cmath>
#include <cstring>
#include <exception>
#include <limits>

#include "base/error.h"
#include "transfer/arrow/cell.h"
#include "transfer/chunk_scan.h"
#include "transfer/escaped_name.h"
#include "value/compare.h"
#include "value/json.h"

namespace hedgerow::transfer::arrow {
namespace {

/// Few enough that a wave of rows with long vectors stays small.
constexpr std::int64_t kBatchRows = 1024;
constexpr std::size_t kLongestInteger = 20;

FieldType FieldTypeOf(const Type& encoded) {
  const Type& type = encoded.Decoded();
  switch (type.layout) {
    case Layout::kSigned:
    case Layout::kUnsigned:
      return FieldType::kInteger;
    case Layout::kDecimal:
      return type.scale == 0 ? FieldType::kInteger : FieldType::kFloat;
    case Layout::kFloat:
      return FieldType::kFloat;
    case Layout::kNull:
    case Layout::kText:
      return FieldType::kString;
    default:
      return FieldType::kTypedJson;
  }
}

bool HasLongDecimals(const Type& type) {
  return (type.layout == Layout::kDecimal && type.scale != 0 &&
          type.precision > std::numeric_limits<double>::digits10) ||
         std::ranges::any_of(type.children, HasLongDecimals);
}

/// Data frames turn a column of integers into floats once it has a gap.
std::int64_t WholeId(double number) {
  const auto whole = std::abs(number) < 0x1p53 ? value::ExactInteger(number) : std::nullopt;
  if (!whole) Throw(ErrorCode::kArgument, "the id {} is neither text nor exactly an integer", number);
  return *whole;
}

class ArrowTable final : public TableSource {
 public:
  ArrowTable(std::string name, ArrowArrayStream* stream, ThreadPool& pool) : name_(std::move(name)), pool_(pool) {
    if (stream == nullptr || stream->release == nullptr) ThrowAt({name_}, "the stream is missing or already released");
    Owned<ArrowSchema> schema;
    Check(stream->get_schema(stream, &*schema), *stream);
    if (std::string_view(schema->format) != "+s") ThrowAt({name_}, "the stream holds a single column, not a table");
    type_.layout = Layout::kStruct;
    for (std::int64_t i = 0; i < schema->n_children; ++i) AddColumn(*schema->children[i]);
  }

  /// Makes the column an id or an endpoint. One column may be both endpoints.
  Column& Assign(const std::string& header, Role role, const std::string& label) {
    auto found = std::ranges::find(columns_, header, &Column::header);
    if (found == columns_.end()) {
      std::string known;
      for (const Type& field : type_.children) known += (known.empty() ? "" : ", ") + Excerpt(field.name);
      ThrowAt({name_}, fmt::format("it has no column {}, only {}", Excerpt(header), known));
    }
    const auto position = static_cast<std::size_t>(found - columns_.begin());
    if (found->type == FieldType::kTypedJson) ThrowAt(PlaceOf(0, 0, position), "ids must be integers or text");
    if (found->IsKey()) {
      fields_.push_back(position);
      found = columns_.insert(columns_.end(), Column(*found));
    }
    found->role = role;
    found->id_space = label;
    if (found->type == FieldType::kFloat) found->type = FieldType::kInteger;
    if (role != Role::kId) found->key.clear();
    return *found;
  }

  void Read(ArrowArrayStream& stream, const Interrupt& interrupt) {
    for (;;) {
      Owned<ArrowArray> array;
      const int status = stream.get_next(&stream, &*array);
      interrupt.Check();
      Check(status, stream);
      if (array->release == nullptr) return;
      if (array->n_children != std::ssize(type_.children)) ThrowAt({name_}, "a batch does not match the schema");
      for (std::int64_t begin = 0; begin < array->length; begin += kBatchRows)
        slices_.push_back({arrays_.size(), begin, std::min(kBatchRows, array->length - begin), rows_ + begin});
      rows_ += array->length;
      arrays_.push_back(std::move(array));
    }
  }

  [[nodiscard]] SourceFormat Format() const override { return SourceFormat::kArrow; }
  [[nodiscard]] const std::vector<Column>& Columns() const override { return columns_; }
  [[nodiscard]] std::size_t FileCount() const override { return 1; }
  [[nodiscard]] const std::string& PathOf(std::size_t) const override { return name_; }
  [[nodiscard]] std::uint64_t RawSize() const override { return rows_; }
  [[nodiscard]] const std::vector<std::string>& Notes() const override { return notes_; }

  void Scan(const Consume& consume, const Progress& progress) override {
    std::vector<RowBatch> wave(ChunkScan::WaveSize(pool_));
    std::vector<std::exception_ptr> errors(wave.size());
    for (std::span<const Slice> rest = slices_; !rest.empty();) {
      const std::span<const Slice> slices = rest.first(std::min(rest.size(), wave.size()));
      rest = rest.subspan(slices.size());
      pool_.ForEach(slices.size(), [&](std::size_t i) {
        try {
          Fill(slices[i], wave[i]);
        } catch (const Error&) {
          errors[i] = std::current_exception();
        }
      });
      for (const std::exception_ptr& error : errors) {
        if (error) std::rethrow_exception(error);
      }
      consume(std::span(wave).first(slices.size()));
      if (progress) progress(slices.back().rows_before + slices.back().rows);
    }
  }

 private:
  /// The rows of one RowBatch.
  struct Slice {
    std::size_t array;
    std::int64_t begin;
    std::int64_t rows;
    std::int64_t rows_before;
  };

  void Check(int status, ArrowArrayStream& stream) const {
    if (status == 0) return;
    const char* message = stream.get_last_error(&stream);
    ThrowAt({name_}, fmt::format("cannot read the stream: {}", message != nullptr ? message : std::strerror(status)));
  }

  void AddColumn(const ArrowSchema& schema) {
    const std::string header = schema.name != nullptr ? schema.name : "";
    if (header.empty() || !value::IsUtf8(header))
      ThrowAt({.file = name_, .column = columns_.size() + 1}, "the column needs a name, in UTF-8");
    const Place place{name_, 0, columns_.size() + 1, header};
    if (std::ranges::count(columns_, header, &Column::header) > 0)
      ThrowAt(place, "an earlier column has the same name");
    try {
      type_.children.push_back(Type::Of(schema));
    } catch (const Error& error) {
      ThrowAt(place, error.what());
    }
    if (HasLongDecimals(type_.children.back()))
      notes_.push_back(Describe(place, "decimals are stored as floats, which keep 15 digits"));
    fields_.push_back(columns_.size());
    columns_.push_back({.header = header,
                        .key = EscapeName(header),
                        .type = FieldTypeOf(type_.children.back()),
                        .origin = TypeOrigin::kDeclared});
  }

  void Fill(const Slice& slice, RowBatch& batch) const {
    const auto rows = static_cast<std::size_t>(slice.rows);
    batch.lines.resize(rows);
    for (std::size_t row = 0; row < rows; ++row) batch.lines[row] = slice.rows_before + row + 1;
    batch.columns.resize(columns_.size());
    // Ids are text to the importer. This holds the digits of both endpoints without moving.
    batch.chunk.text.clear();
    batch.chunk.text.reserve(2 * rows * kLongestInteger);
    for (std::size_t column = 0; column < columns_.size(); ++column) FillColumn(slice, column, batch);
    CheckKeys(batch);
  }

  void FillColumn(const Slice& slice, std::size_t column, RowBatch& batch) const {
    const Type& type = type_.children[fields_[column]];
    const ArrowArray& table = *arrays_[slice.array];
    Cells& cells = batch.columns[column];
    cells.present.assign(batch.Rows(), 0);
    const auto fill = [&](auto& out, const auto& read) {
      out.assign(batch.Rows(), {});
      std::int64_t row = 0;
      try {
        for (; row < slice.rows; ++row) {
          const Cell cell(type, *table.children[fields_[column]], table.offset + slice.begin + row);
          if (cell.IsNull()) continue;
          cells.present[row] = 1;
          out[row] = std::invoke(read, cell);
        }
      } catch (const Error& error) {
        ThrowAt(PlaceOf(0, batch.lines[row], column), error.what());
      }
    };
    const FieldType field_type = FieldTypeOf(type);
    if (field_type == FieldType::kString) return fill(cells.texts, &Cell::Text);
    if (columns_[column].IsKey()) {
      return fill(cells.texts, [&](const Cell& cell) {
        const std::size_t start = batch.chunk.text.size();
        batch.chunk.text += std::to_string(field_type == FieldType::kFloat ? WholeId(cell.Float()) : cell.Integer());
        return std::string_view(batch.chunk.text).substr(start);
      });
    }
    if (field_type == FieldType::kInteger) return fill(cells.integers, &Cell::Integer);
    if (field_type == FieldType::kFloat) return fill(cells.floats, &Cell::Float);
    fill(cells.values, &Cell::ToValue);
  }

  std::string name_;
  ThreadPool& pool_;
  Type type_;
  std::vector<Column> columns_;
  std::vector<std::size_t> fields_;  // Of each column, among the children of type_.
  std::vector<std::string> notes_;
  std::vector<Owned<ArrowArray>> arrays_;
  std::vector<Slice> slices_;
  std::int64_t rows_ = 0;
};

std::string NameFor(std::string_view label_or_type) {
  return label_or_type.empty() ? "The table" : "The table for " + Excerpt(label_or_type);
}

}  // namespace

std::unique_ptr<TableSource> ReadTable(const NodeTable& table, ThreadPool& pool, const Interrupt& interrupt) {
  const std::string label = table.labels.empty() ? "" : table.labels.front();
  auto source = std::make_unique<ArrowTable>(NameFor(label), table.rows, pool);
  if (!table.id_column.empty()) source->Assign(table.id_column, Role::kId, label);
  source->Read(*table.rows, interrupt);
  return source;
}

std::unique_ptr<TableSource> ReadTable(const RelationshipTable& table, ThreadPool& pool, const Interrupt& interrupt) {
  auto source = std::make_unique<ArrowTable>(NameFor(table.type), table.rows, pool);
  source->Assign(table.source.column, Role::kStartId, table.source.label).id_key = table.source.key;
  source->Assign(table.target.column, Role::kEndId, table.target.label).id_key = table.target.key;
  source->Read(*table.rows, interrupt);
  return source;
}

}  // namespace hedgerow::transfer::arrow
