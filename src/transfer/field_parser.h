#pragma once

#include <cstddef>
#include <string>
#include <string_view>

#include "hedgerow/value.h"
#include "transfer/table.h"

namespace hedgerow::transfer {

/// Reads one field as `column` says, or returns null if it cannot be.
[[nodiscard]] Value ParseField(std::string_view text, const Column& column, char array_delimiter);

/// Why ParseField() returned null.
[[nodiscard]] std::string ExplainBadField(std::string_view text, const Column& column, char array_delimiter);

/// Whether spreadsheets or statistics tools write this for a missing value: n/a, NA, null and the like.
[[nodiscard]] bool IsMissingMarker(std::string_view text);

/// Fills `present` and the array that column.Form() names from `texts`, in which a null view is an absent value.
/// Returns the first row that cannot be read, or the number of rows.
[[nodiscard]] std::size_t ConvertCells(const Column& column, char array_delimiter, Cells& cells);

}  // namespace hedgerow::transfer
