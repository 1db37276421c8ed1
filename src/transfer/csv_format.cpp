#include <algorithm>

#include "base/error.h"
#include "transfer/ascii.h"
#include "transfer/csv_layout.h"
#include "transfer/csv_splitter.h"
#include "transfer/field_parser.h"
#include "transfer/header.h"
#include "transfer/input_error.h"
#include "transfer/number_text.h"
#include "transfer/table_format.h"
#include "transfer/type_inference.h"

namespace hedgerow::transfer {
namespace {

using Record = std::span<const CsvField>;

bool IsEmpty(const CsvField& field) { return Trim(field.text).empty(); }

bool IsNumber(std::string_view text) {
  return std::any_of(text.begin(), text.end(), IsDigit) &&
         (ParseNumber(Trim(text), DecimalMark::kPoint) || ParseNumber(Trim(text), DecimalMark::kComma));
}

bool IsTotalsRow(Record record) {
  const Record rest = record.subspan(1);
  return !record[0].quoted && IsTotalsLabel(Trim(record[0].text)) && !std::all_of(rest.begin(), rest.end(), IsEmpty) &&
         std::all_of(rest.begin(), rest.end(),
                     [](const CsvField& field) { return IsEmpty(field) || IsNumber(field.text); });
}

bool HasCommaBetweenDigits(std::string_view text) {
  for (std::size_t i = 1; i + 1 < text.size(); ++i) {
    if (text[i] == ',' && IsDigit(text[i - 1]) && IsDigit(text[i + 1])) return true;
  }
  return false;
}

std::span<const std::string> WithoutTrailingEmpty(std::span<const std::string> names) {
  while (!names.empty() && names.back().empty()) names = names.first(names.size() - 1);
  return names;
}

class CsvFormat final : public TableFormat {
 public:
  CsvFormat(Table& table, ThreadPool& pool, const Progress& progress) : table_(table) {
    ReadHeader(table.files.front());
    for (TableFile& file : std::span(table.files).subspan(1)) FindRows(file);
    SettleTypes(pool, progress);
  }

  [[nodiscard]] ChunkScan NewScan() const override {
    return {table_.files, table_.options.encoding, delimiter_, table_.options.chunk_bytes};
  }

  void Parse(RowBatch& batch) const override {
    Split(batch);
    const char array_delimiter = table_.options.array_delimiter;
    std::size_t bad_row = batch.Rows();
    std::size_t bad_column = 0;
    for (std::size_t i = 0; i < headers_.size(); ++i) {
      const std::size_t row = ConvertCells(table_.columns[i], array_delimiter, batch.columns[i]);
      if (row >= bad_row) continue;
      bad_row = row;
      bad_column = i;
    }
    if (bad_row == batch.Rows()) return;
    ThrowAt(PlaceOf(batch, batch.lines[bad_row], bad_column),
            ExplainBadField(batch.columns[bad_column].texts[bad_row], table_.columns[bad_column], array_delimiter));
  }

 private:
  void ReadHeader(TableFile& file) {
    const std::string& path = file.input.Path();
    ChunkReader reader(file.input, table_.options.encoding, table_.options.chunk_bytes);
    const CsvLayout layout = Examine(reader.Sample(), table_.options.delimiter);
    if (layout.header.empty()) ThrowAt({path}, "the file is empty; it needs at least a header");
    delimiter_ = layout.delimiter;
    SkipToHeader(layout, file);

    // The sample may hold only a part of the header, and forgives bad quotes.
    reader.Skip(file.skipped_bytes);
    reader.RespectQuotes(delimiter_);
    TextChunk chunk;
    reader.Next(chunk);
    CsvSplitter splitter(chunk, delimiter_, path);
    splitter.Next();
    for (const CsvField& field : splitter.Fields()) headers_.emplace_back(Trim(field.text));
    const std::span<const std::string> names = WithoutTrailingEmpty(headers_);
    if (std::all_of(names.begin(), names.end(), IsNumber)) {
      ThrowAt({path, splitter.Line()},
              "the first row holds only numbers; the file needs a header that names its columns");
    }
    headers_.resize(names.size());
    table_.columns = ParseHeader(headers_, table_.options, {path, splitter.Line()});
  }

  /// Examines a file, which must be the next in order.
  CsvLayout Examine(std::string_view sample, std::optional<char> delimiter) {
    CsvLayout layout = DetectLayout(sample, delimiter);
    allows_decimal_comma_ |= layout.delimiter == ';' || (layout.delimiter == '\t' && HasCommaBetweenDigits(sample));
    quotes_everything_.push_back(layout.quotes_everything);
    return layout;
  }

  void SkipToHeader(const CsvLayout& layout, TableFile& file) {
    file.skipped_bytes = layout.header_offset;
    file.starts_with_header = true;
    if (layout.titles.empty()) return;
    table_.notes.push_back(
        Describe({file.input.Path()}, fmt::format("skipped {} line(s) above the header, from {}", layout.titles.size(),
                                                  Excerpt(layout.titles.front()))));
  }

  /// A later file either repeats the header or has none.
  void FindRows(TableFile& file) {
    ChunkReader reader(file.input, table_.options.encoding);
    const CsvLayout layout = Examine(reader.Sample(), delimiter_);
    const std::span<const std::string> names = WithoutTrailingEmpty(layout.header);
    if (std::equal(names.begin(), names.end(), headers_.begin(), headers_.end(), SameWord)) {
      SkipToHeader(layout, file);
      return;
    }
    const auto is_known = [&](const std::string& name) {
      return !name.empty() && std::any_of(headers_.begin(), headers_.end(),
                                          [&](const std::string& header) { return SameWord(name, header); });
    };
    const auto is_known_key = [&](const std::string& name) { return is_known(name) && NamesKeyColumn(name); };
    if (std::any_of(names.begin(), names.end(), is_known_key) ||
        std::count_if(names.begin(), names.end(), is_known) * 2 > std::ssize(names)) {
      ThrowAt({file.input.Path()},
              fmt::format("the header differs from that of {}; give the file a --nodes or --relationships of its own",
                          table_.files.front().input.Path()));
    }
    file.skipped_bytes = layout.content_offset;
  }

  void SettleTypes(ThreadPool& pool, const Progress& progress) {
    std::vector<std::size_t> open;
    for (std::size_t i = 0; i < headers_.size(); ++i) {
      if (NeedsEvidence(table_.columns[i], table_.options, allows_decimal_comma_)) open.push_back(i);
    }
    if (open.empty()) return;
    const std::vector<ColumnEvidence> evidence = GatherEvidence(open, pool, progress);

    const auto proves = [&](DecimalMark mark) {
      return std::any_of(evidence.begin(), evidence.end(),
                         [&](const ColumnEvidence& column) { return column.ProvenMark() == mark; });
    };
    const bool point = proves(DecimalMark::kPoint);
    const bool comma = allows_decimal_comma_ && proves(DecimalMark::kComma);
    ColumnEvidence::Context context{table_.options, delimiter_, allows_decimal_comma_};
    if (point != comma) context.mark_of_other_columns = point ? DecimalMark::kPoint : DecimalMark::kComma;
    for (std::size_t i = 0; i < open.size(); ++i)
      evidence[i].Decide(context, open[i], table_.columns[open[i]], table_.notes);
  }

  std::vector<ColumnEvidence> GatherEvidence(const std::vector<std::size_t>& columns, ThreadPool& pool,
                                             const Progress& progress) {
    std::vector<ColumnEvidence> whole(columns.size());
    std::vector<std::vector<ColumnEvidence>> parts(ChunkScan::WaveSize(pool));
    ChunkScan scan = NewScan();
    scan.parse = [&](RowBatch& batch, std::size_t slot) {
      Split(batch);
      parts[slot].assign(columns.size(), {});
      for (std::size_t i = 0; i < columns.size(); ++i)
        parts[slot][i].Add(batch.columns[columns[i]].texts, batch.lines, PathOf(batch));
    };
    scan.consume = [&](std::span<RowBatch> wave) {
      for (std::size_t slot = 0; slot < wave.size(); ++slot) {
        for (std::size_t i = 0; i < columns.size(); ++i) whole[i].Merge(parts[slot][i]);
      }
    };
    scan.Run(pool, progress, table_.notes);
    return whole;
  }

  /// Fills the batch's lines and texts. An absent field is a null view.
  void Split(RowBatch& batch) const {
    const std::size_t width = headers_.size();
    batch.lines.clear();
    batch.columns.resize(width);
    for (Cells& cells : batch.columns) cells.texts.clear();
    const bool empty_is_absent = quotes_everything_[batch.file];
    bool ends_with_totals = false;

    CsvSplitter splitter(batch.chunk, delimiter_, PathOf(batch), headers_);
    if (batch.chunk.is_first && table_.files[batch.file].starts_with_header) splitter.Next();
    while (splitter.Next()) {
      const Record record = splitter.Fields();
      if (IsEmpty(record[0]) && std::all_of(record.begin(), record.end(), IsEmpty)) continue;
      if (record.size() == 1 && !record[0].quoted && record[0].text == kCodeFence) continue;
      if (record.size() != width) CheckWidth(record, batch, splitter.Line());
      if (record[0].text == headers_[0]) [[unlikely]] {
        CheckNotHeader(record, batch, splitter.Line());
      }
      if (batch.chunk.is_last) ends_with_totals = IsTotalsRow(record);
      batch.lines.push_back(splitter.Line());
      Cells* cells = batch.columns.data();
      for (std::size_t i = 0; i < width; ++i) {
        const std::string_view& text = record[i].text;
        if (text.empty() || IsBlank(text.front()) || IsBlank(text.back())) [[unlikely]] {
          cells[i].texts.push_back(Tidy(record[i], table_.columns[i], empty_is_absent));
        } else {
          cells[i].texts.emplace_back(text.data(), text.size());  // One wide copy would stall on the splitter's stores.
        }
      }
    }
    if (ends_with_totals) {
      ThrowAt(PlaceOf(batch, batch.lines.back(), 0),
              "the last row looks like totals; remove it, or put its first field in quotes if it is data");
    }
    CheckNamelessColumns(batch);
  }

  /// Spaces around an unquoted field are padding. Text that is declared as such keeps them, as in neo4j-admin,
  /// unless it starts with one, which shows that someone lined the file up.
  static std::string_view Tidy(const CsvField& field, const Column& column, bool empty_is_absent) {
    if (field.quoted) return field.text.empty() && empty_is_absent ? std::string_view() : field.text;
    const std::string_view trimmed = Trim(field.text);
    if (trimmed.empty()) return {};
    const bool is_verbatim =
        column.role == Role::kProperty && column.origin == TypeOrigin::kDeclared && !IsBlank(field.text.front());
    return is_verbatim ? field.text : trimmed;
  }

  /// Empty fields past the header's last are harmless.
  void CheckNotHeader(Record record, const RowBatch& batch, std::uint64_t line) const {
    const auto is_same = [](const std::string& header, const CsvField& field) { return header == Trim(field.text); };
    if (record[0].quoted || !std::equal(headers_.begin(), headers_.end(), record.begin(), is_same)) return;
    ThrowAt(PlaceOf(batch, line, 0),
            "the row repeats the header; remove it, or put its first field in quotes if it is data");
  }

  void CheckWidth(Record record, const RowBatch& batch, std::uint64_t line) const {
    const std::size_t width = headers_.size();
    const bool is_long = record.size() > width;
    if (is_long && std::all_of(record.begin() + std::ssize(headers_), record.end(), IsEmpty)) return;
    ThrowAt(PlaceOf(batch, line, std::min(width, record.size())),
            fmt::format("the row that starts with {} has {} field(s), but the header has {}{}", Excerpt(record[0].text),
                        record.size(), width, is_long ? "; a value that holds the delimiter needs quotes" : ""));
  }

  void CheckNamelessColumns(const RowBatch& batch) const {
    for (std::size_t i = 0; i < headers_.size(); ++i) {
      if (!headers_[i].empty()) continue;
      for (std::size_t row = 0; row < batch.Rows(); ++row) {
        const std::string_view text = batch.columns[i].texts[row];
        if (text.empty()) continue;
        ThrowAt(PlaceOf(batch, batch.lines[row], i),
                Excerpt(text) + " is in a column without a name; name it in the header, or write :IGNORE there");
      }
    }
  }

  [[nodiscard]] const std::string& PathOf(const RowBatch& batch) const { return table_.files[batch.file].input.Path(); }

  [[nodiscard]] Place PlaceOf(const RowBatch& batch, std::uint64_t line, std::size_t column) const {
    return {PathOf(batch), line, column + 1, column < headers_.size() ? headers_[column] : std::string_view()};
  }

  Table& table_;
  char delimiter_ = ',';
  std::vector<std::string> headers_;
  std::vector<bool> quotes_everything_;  // By file.
  bool allows_decimal_comma_ = false;
};

}  // namespace

std::unique_ptr<TableFormat> OpenCsv(Table& table, ThreadPool& pool, const Progress& progress) {
  return std::make_unique<CsvFormat>(table, pool, progress);
}

}  // namespace hedgerow::transfer
