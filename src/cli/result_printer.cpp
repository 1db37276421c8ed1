#include "cli/result_printer.h"

#include <optional>
#include <utility>

#include "cli/process.h"
#include "cli/summary.h"
#include "cli/terminal_text.h"
#include "transfer/csv_writer.h"
#include "value/json.h"
#include "value/literal.h"

namespace hedgerow::cli {
namespace {

class TablePrinter final : public ResultPrinter {
 public:
  void AddRow(std::span<const std::string> columns, Result::Row row) override {
    for (const Value& cell : row) {
      Table(columns).Add(value::ToPlainText(cell),
                         cell.IsNumber() ? TextTable::Align::kRight : TextTable::Align::kLeft);
    }
    ++rows_;
  }

  void Finish(const Result& result) override {
    const bool has_run = !result.Plan() || result.Plan()->is_profiled;
    if (has_run && !result.Columns().empty()) {
      Table(result.Columns()).Write(Print);
      Print("(" + Quantity(rows_, "row", "rows") + ")\n");
    }
    if (has_run && (result.Columns().empty() || result.Changes() != Counters())) Print(ChangesAsText(result.Changes()));
    if (!result.Plan()) return;
    if (has_run) Print("\n");
    PlanAsTable(*result.Plan()).Write(Print);
  }

 private:
  TextTable& Table(std::span<const std::string> columns) {
    return table_ ? *table_ : table_.emplace(std::vector(columns.begin(), columns.end()));
  }

  std::optional<TextTable> table_;
  std::size_t rows_ = 0;
};

class JsonPrinter final : public ResultPrinter {
 public:
  void AddRow(std::span<const std::string> columns, Result::Row row) override {
    if (std::exchange(has_rows_, true)) {
      text_ += ", ";
    } else {
      Begin(columns);
    }
    AppendArray(row);
    if (text_.size() < kHeldBackBytes) return;
    is_line_open_ = true;
    Print(text_);
    text_.clear();
  }

  void Finish(const Result& result) override {
    if (!has_rows_) Begin(result.Columns());
    text_ += "], \"stats\": " + ChangesAsJson(result.Changes());
    if (result.Plan()) text_ += ", \"plan\": " + PlanAsJson(*result.Plan());
    Print(text_ += "}\n");
  }

  void Abandon() override {
    try {
      if (is_line_open_) Print("\n");
    } catch (const std::exception&) {  // NOLINT(bugprone-empty-catch): the first failure is the one to report.
    }
  }

 private:
  void Begin(std::span<const std::string> columns) {
    text_ += "{\"columns\": ";
    AppendArray(List(columns.begin(), columns.end()));
    text_ += ", \"rows\": [";
  }

  void AppendArray(std::span<const Value> values) {
    text_ += '[';
    for (const Value& element : values) {
      if (&element != values.data()) text_ += ", ";
      value::AppendJson(element, text_);
    }
    text_ += ']';
  }

  std::string text_;
  bool has_rows_ = false;
  bool is_line_open_ = false;
};

/// Standard output gets nothing but CSV, so changes and plans go to standard error.
class CsvPrinter final : public ResultPrinter {
 public:
  explicit CsvPrinter(bool guard_formulas) : writer_(text_, {.guard_formulas = guard_formulas}) {}

  void AddRow(std::span<const std::string> columns, Result::Row row) override {
    WriteHeaderOnce(columns);
    for (const Value& cell : row) WriteCell(cell);
    writer_.EndRow();
    if (text_.size() < kHeldBackBytes) return;
    Print(text_);
    text_.clear();
  }

  void Finish(const Result& result) override {
    WriteHeaderOnce(result.Columns());
    Print(text_);
    text_.clear();
    if (result.Changes() != Counters()) PrintNotice(ChangesAsText(result.Changes()));
    if (result.Plan()) PlanAsTable(*result.Plan()).Write(PrintNotice);
  }

 private:
  void WriteHeaderOnce(std::span<const std::string> columns) {
    if (columns.empty() || std::exchange(has_header_, true)) return;
    for (const std::string& column : columns) writer_.Text(column);
    writer_.EndRow();
  }

  void WriteCell(const Value& cell) {
    switch (cell.Kind()) {
      case ValueKind::kNull:
        return writer_.Absent();
      case ValueKind::kString:
        return writer_.Text(cell.AsString());
      case ValueKind::kList:
      case ValueKind::kMap:
      case ValueKind::kNode:
      case ValueKind::kRelationship:
      case ValueKind::kHyperedge:
      case ValueKind::kPath:
        return writer_.Literal(value::ToJson(cell));
      default:
        return writer_.Literal(value::ToPlainText(cell));
    }
  }

  std::string text_;
  transfer::CsvWriter writer_;
  bool has_header_ = false;
};

}  // namespace

std::unique_ptr<ResultPrinter> MakeResultPrinter(const PrintOptions& options) {
  if (options.format == Format::kJson) return std::make_unique<JsonPrinter>();
  if (options.format == Format::kCsv) return std::make_unique<CsvPrinter>(options.guard_formulas);
  return std::make_unique<TablePrinter>();
}

}  // namespace hedgerow::cli
