#pragma once

#include <memory>
#include <string>

#include "cli/result_printer.h"

/// Changes and conflicts for people. They are in colour if standard output is a terminal and NO_COLOR is not set.
namespace hedgerow::cli {

/// For the rows of hedgerow.diff. It ends with the totals.
[[nodiscard]] std::unique_ptr<ResultPrinter> MakeDiffPrinter();
/// For the rows of hedgerow.changes and hedgerow.history. It may go on after Finish().
[[nodiscard]] std::unique_ptr<ResultPrinter> MakeFeedPrinter();

/// Whole lines for one of the conflicts of hedgerow.merge.
[[nodiscard]] std::string ConflictAsText(const Map& conflict);

}  // namespace hedgerow::cli
