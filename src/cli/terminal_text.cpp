#include "cli/terminal_text.h"

#include <fmt/core.h>
#include <utf8proc.h>

#include <algorithm>
#include <utility>

namespace hedgerow::cli {
namespace {

/// A longer cell overflows its column, so that one essay does not pad every row.
constexpr std::size_t kMaxColumnWidth = 100;
constexpr std::size_t kPieceBytes = 64 << 10;

/// Calls visit(code_point, bytes) for each character; for a byte that is not UTF-8, with a negative code point.
template <class Visit>
void ForEachCharacter(std::string_view text, const Visit& visit) {
  while (!text.empty()) {
    utf8proc_int32_t code_point = -1;
    const utf8proc_ssize_t size =
        utf8proc_iterate(reinterpret_cast<const utf8proc_uint8_t*>(text.data()), std::ssize(text), &code_point);
    const std::string_view bytes = text.substr(0, std::max<utf8proc_ssize_t>(size, 1));
    visit(code_point, bytes);
    text.remove_prefix(bytes.size());
  }
}

bool IsControl(utf8proc_int32_t code_point) {
  const bool breaks_or_reorders_line =
      (code_point >= 0x2028 && code_point <= 0x202E) || (code_point >= 0x2066 && code_point <= 0x2069);
  return breaks_or_reorders_line || utf8proc_category(code_point) == UTF8PROC_CATEGORY_CC;
}

std::string EscapeOf(utf8proc_int32_t control) {
  switch (control) {
    case '\n':
      return "\\n";
    case '\r':
      return "\\r";
    case '\t':
      return "\\t";
    default:
      return fmt::format("\\u{:04X}", control);
  }
}

}  // namespace

std::string Printable(std::string_view text) {
  std::string printable;
  ForEachCharacter(text, [&](utf8proc_int32_t code_point, std::string_view bytes) {
    if (code_point < 0) {
      printable += fmt::format("\\x{:02X}", static_cast<unsigned char>(bytes.front()));
    } else if (IsControl(code_point)) {
      printable += EscapeOf(code_point);
    } else {
      printable += bytes;
    }
  });
  return printable;
}

std::size_t WidthOf(std::string_view printable) {
  std::size_t width = 0;
  ForEachCharacter(printable,
                   [&](utf8proc_int32_t code_point, std::string_view) { width += utf8proc_charwidth(code_point); });
  return width;
}

std::string Quantity(std::size_t count, std::string_view one, std::string_view many) {
  return fmt::format("{} {}", count, count == 1 ? one : many);
}

std::string EntityCounts(std::uint64_t nodes, std::uint64_t relationships, std::uint64_t hyperedges) {
  return Quantity(nodes, "node", "nodes") + (hyperedges > 0 ? ", " : " and ") +
         Quantity(relationships, "relationship", "relationships") +
         (hyperedges > 0 ? " and " + Quantity(hyperedges, "hyperedge", "hyperedges") : "");
}

TextTable::TextTable(const std::vector<std::string>& headings) : widths_(headings.size()) {
  for (const std::string& heading : headings) Add(heading);
}

void TextTable::Add(std::string_view text, Align align) {
  std::string printable = Printable(text);
  const std::size_t width = WidthOf(printable);
  std::size_t& column_width = widths_[cells_.size() % widths_.size()];
  column_width = std::max(column_width, std::min(width, kMaxColumnWidth));
  cells_.push_back({std::move(printable), width, align});
}

void TextTable::AppendRow(std::size_t first_cell, std::string& out) const {
  for (std::size_t column = 0; column < widths_.size(); ++column) {
    const Cell& cell = cells_[first_cell + column];
    const bool is_last = column + 1 == widths_.size();
    const std::size_t padding = widths_[column] - std::min(cell.width, widths_[column]);
    if (cell.align == Align::kRight) out.append(padding, ' ');
    out += cell.text;
    if (cell.align == Align::kLeft && !is_last) out.append(padding, ' ');
    out += is_last ? "\n" : " | ";
  }
}

void TextTable::Write(void (*print)(std::string_view)) const {
  std::string piece;
  AppendRow(0, piece);
  for (std::size_t column = 0; column < widths_.size(); ++column) {
    piece.append(widths_[column], '-').append(column + 1 == widths_.size() ? "\n" : "-+-");
  }
  for (std::size_t cell = widths_.size(); cell < cells_.size(); cell += widths_.size()) {
    AppendRow(cell, piece);
    if (piece.size() >= kPieceBytes) print(std::exchange(piece, {}));
  }
  print(piece);
}

}  // namespace hedgerow::cli
