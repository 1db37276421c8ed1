#include "transfer/csv_layout.h"

#include <algorithm>
#include <span>
#include <tuple>
#include <utility>

#include "hedgerow/error.h"
#include "transfer/ascii.h"
#include "transfer/csv_splitter.h"
#include "transfer/header.h"

namespace hedgerow::transfer {
namespace {

constexpr std::size_t kSampleRows = 100;

struct Row {
  std::size_t offset = 0;
  std::string_view line;  // The first, if it has several.
  std::vector<std::string> fields;
  bool all_quoted = false;

  [[nodiscard]] std::size_t Filled() const {
    return fields.size() - static_cast<std::size_t>(std::count(fields.begin(), fields.end(), ""));
  }
  [[nodiscard]] bool NamesKeys() const { return std::any_of(fields.begin(), fields.end(), NamesKeyColumn); }
  [[nodiscard]] bool IsProse() const { return line.find(", ") != std::string_view::npos; }
  [[nodiscard]] bool IsComment() const {
    return line.starts_with('#') || line.starts_with("//") || line.starts_with(kCodeFence);
  }
};

std::string_view LineAt(std::string_view text, std::size_t offset) {
  return text.substr(offset, text.find_first_of("\r\n", offset) - offset);
}

std::size_t AfterLine(std::string_view text, std::size_t offset) {
  const std::size_t end = offset + LineAt(text, offset).size();
  return std::min(text.size(), end + (text.substr(end).starts_with("\r\n") ? 2 : 1));
}

/// The first rows that are not empty. One with misplaced quotes, such as a title, is split as if they were text.
std::vector<Row> SampleRows(std::string_view sample, std::size_t offset, char delimiter) {
  std::vector<Row> rows;
  const auto add = [&](Row row) {
    if (row.Filled() > 0) rows.push_back(std::move(row));
  };
  while (offset < sample.size() && rows.size() < kSampleRows) {
    const std::size_t start = offset;
    TextChunk chunk{std::string(sample.substr(start))};
    CsvSplitter splitter(chunk, delimiter, "");
    try {
      for (; rows.size() < kSampleRows && splitter.Next(); offset = start + splitter.Consumed()) {
        Row row{offset, LineAt(sample, offset), {}, true};
        for (const CsvField& field : splitter.Fields()) {
          row.fields.emplace_back(Trim(field.text));
          row.all_quoted &= field.quoted;
        }
        add(std::move(row));
      }
    } catch (const Error&) {
      Row row{offset, LineAt(sample, offset)};
      ForEachPiece(row.line, delimiter, [&](std::string_view piece) { row.fields.emplace_back(Trim(piece)); });
      add(std::move(row));
      offset = AfterLine(sample, offset);
    }
  }
  return rows;
}

/// A row is passed over only on good evidence, since a wrong guess would lose it and take data for the header.
std::size_t FindHeader(std::span<const Row> rows) {
  std::size_t fullest_above = 0;
  for (std::size_t i = 0; i < rows.size(); ++i) {
    const bool fits_next =
        i + 1 == rows.size() || (!rows[i + 1].IsComment() && rows[i + 1].fields.size() == rows[i].fields.size());
    if (rows[i].IsComment() && !fits_next) continue;
    // A title may split into as many fields as the header, but it has a space after its commas.
    const bool is_below_prose = i > 0 && rows[i - 1].IsProse() && !rows[i].IsProse();
    if (rows[i].NamesKeys() && (rows[i].Filled() > fullest_above || is_below_prose)) return i;
    if (!rows[i].IsComment()) fullest_above = std::max(fullest_above, rows[i].Filled());
  }
  // No row names an id or an endpoint, so only comments and lone phrases count as titles.
  for (std::size_t i = 0; i < rows.size(); ++i) {
    const Row& row = rows[i];
    const bool is_phrase =
        row.Filled() == 1 && row.fields[0].find(' ') != std::string::npos && rows.back().Filled() > 1;
    const bool is_comment =
        row.IsComment() && (row.line.starts_with("# ") || row.fields.size() != rows.back().fields.size());
    if (!is_phrase && !is_comment) return i;
  }
  return 0;
}

/// Compares as greater where the delimiter explains the sample better.
using Score = std::tuple<bool, bool, bool, std::ptrdiff_t, std::size_t>;

std::pair<Score, CsvLayout> TryDelimiter(std::string_view sample, std::size_t offset, char delimiter) {
  CsvLayout layout{delimiter, offset, offset};
  const std::vector<Row> rows = SampleRows(sample, offset, delimiter);
  if (rows.empty()) return {{}, layout};
  const auto header = rows.begin() + static_cast<std::ptrdiff_t>(FindHeader(rows));
  layout.header_offset = header->offset;
  layout.header = header->fields;
  for (auto row = rows.begin(); row != header; ++row) layout.titles.emplace_back(row->line);
  layout.quotes_everything = std::all_of(header, rows.end(), [](const Row& row) { return row.all_quoted; });

  const std::size_t width = header->fields.size();
  const auto alike = std::count_if(header, rows.end(), [&](const Row& row) { return row.fields.size() == width; });
  const bool is_regular = width > 1 && alike * 2 > rows.end() - header;
  return {{header->NamesKeys(), width > 1, is_regular, width > 1 ? rows.begin() - header : 0, width}, layout};
}

}  // namespace

CsvLayout DetectLayout(std::string_view sample, std::optional<char> delimiter) {
  std::size_t offset = 0;
  std::string_view hint = LineAt(sample, 0);
  Consume(hint, "\"");
  if (hint.size() > 4 && SameWord(hint.substr(0, 4), "sep=") && hint[4] != '"' &&
      hint.find_first_not_of("\",;\t", 5) == std::string_view::npos) {
    delimiter = delimiter.value_or(hint[4]);
    offset = AfterLine(sample, 0);
  }
  auto best = TryDelimiter(sample, offset, delimiter.value_or(','));
  if (delimiter) return best.second;
  for (const char candidate : {'\t', ';', '|'}) {
    auto other = TryDelimiter(sample, offset, candidate);
    if (other.first > best.first) best = std::move(other);
  }
  return best.second;
}

bool IsTotalsLabel(std::string_view text) {
  return IsAnyWord(text, {"total", "totals", "total:", "grand total", "sum"});
}

}  // namespace hedgerow::transfer
