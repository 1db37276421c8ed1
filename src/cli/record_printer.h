#pragma once

#include <memory>

#include "cli/result_printer.h"

namespace hedgerow::cli {

enum class JsonLayout : bool { kArray, kLines };

/// Prints rows as a query's are printed, but in JSON each as an object. CSV and lines may go on after Finish().
[[nodiscard]] std::unique_ptr<ResultPrinter> MakeRecordPrinter(Format format, JsonLayout layout = JsonLayout::kArray);

}  // namespace hedgerow::cli
