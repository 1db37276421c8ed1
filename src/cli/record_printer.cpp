#include "cli/record_printer.h"

#include <utility>

#include "cli/process.h"
#include "value/json.h"

namespace hedgerow::cli {
namespace {

class JsonRecordPrinter final : public ResultPrinter {
 public:
  explicit JsonRecordPrinter(JsonLayout layout) : is_array_(layout == JsonLayout::kArray) {}

  void AddRow(std::span<const std::string> columns, Result::Row row) override {
    if (is_array_) text_ += std::exchange(has_rows_, true) ? ", " : "[";
    text_ += '{';
    for (std::size_t column = 0; column < columns.size(); ++column) {
      if (column > 0) text_ += ", ";
      value::AppendJsonString(columns[column], text_);
      text_ += ": ";
      value::AppendJson(row[column], text_);
    }
    text_ += is_array_ ? "}" : "}\n";
    if (text_.size() >= kHeldBackBytes) Print(std::exchange(text_, {}));
  }

  void Finish(const Result& /*result*/) override {
    if (is_array_) text_ += has_rows_ ? "]\n" : "[]\n";
    Print(std::exchange(text_, {}));
  }

 private:
  bool is_array_;
  bool has_rows_ = false;
  std::string text_;
};

}  // namespace

std::unique_ptr<ResultPrinter> MakeRecordPrinter(Format format, JsonLayout layout) {
  if (format == Format::kJson) return std::make_unique<JsonRecordPrinter>(layout);
  return MakeResultPrinter({format});
}

}  // namespace hedgerow::cli
