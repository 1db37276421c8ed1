#pragma once

#include <memory>
#include <span>
#include <string>

#include "cli/format.h"
#include "hedgerow/result.h"

namespace hedgerow::cli {

/// How much output a printer gathers before it prints.
inline constexpr std::size_t kHeldBackBytes = 64 << 10;

struct PrintOptions {
  Format format = Format::kTable;
  /// In CSV, whether text that a spreadsheet would run as a formula gets an apostrophe before it.
  bool guard_formulas = true;
};

/// Prints what one statement returned. Without Finish() it prints nothing, unless the rows were too many to hold back.
class ResultPrinter {
 public:
  virtual ~ResultPrinter() = default;

  virtual void AddRow(std::span<const std::string> columns, Result::Row row) = 0;
  /// Prints the rest, with the changes and the plan. It does not look at the result's rows.
  virtual void Finish(const Result& result) = 0;
  /// For a statement that failed. A line that is partly printed is ended, though it does not then parse.
  virtual void Abandon() {}
};

[[nodiscard]] std::unique_ptr<ResultPrinter> MakeResultPrinter(const PrintOptions& options);

}  // namespace hedgerow::cli
