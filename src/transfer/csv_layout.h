#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace hedgerow::transfer {

/// Surrounds a table that was copied from Markdown.
inline constexpr std::string_view kCodeFence = "```";

/// How a CSV file is laid out, judging by its first lines.
struct CsvLayout {
  char delimiter = ',';
  std::size_t content_offset = 0;   ///< After Excel's `sep=` line, if there is one.
  std::size_t header_offset = 0;    ///< After empty rows, titles and comments too.
  std::vector<std::string> header;  ///< Trimmed. Empty if the sample has no row.
  std::vector<std::string> titles;  ///< The lines with text above the header.
  /// No field lacks quotes, so the writer had no way to mark an absent value but "".
  bool quotes_everything = false;
};

/// Finds the header and, unless it is given, the delimiter: a comma, semicolon, tab or pipe.
[[nodiscard]] CsvLayout DetectLayout(std::string_view sample, std::optional<char> delimiter);

/// Whether a row that starts with this may be a spreadsheet's totals.
[[nodiscard]] bool IsTotalsLabel(std::string_view text);

}  // namespace hedgerow::transfer
