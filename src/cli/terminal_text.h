#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

namespace hedgerow::cli {

/// `text` on one line, with escapes such as \n and \u001B in place of whatever a terminal would act on.
[[nodiscard]] std::string Printable(std::string_view text);

/// How many cells of a terminal `printable` takes.
[[nodiscard]] std::size_t WidthOf(std::string_view printable);

/// Such as "1 node" or "2 nodes".
[[nodiscard]] std::string Quantity(std::size_t count, std::string_view one, std::string_view many);
/// Such as "3 nodes and 1 relationship". Hyperedges are named only if there are any.
[[nodiscard]] std::string EntityCounts(std::uint64_t nodes, std::uint64_t relationships, std::uint64_t hyperedges);

/// Text in aligned columns under a heading.
class TextTable {
 public:
  enum class Align : bool { kLeft, kRight };

  /// Requires: there is a heading.
  explicit TextTable(const std::vector<std::string>& headings);

  /// Cells are added row by row, and made printable.
  void Add(std::string_view text, Align align = Align::kLeft);

  /// Hands the table to `print`, in pieces.
  void Write(void (*print)(std::string_view)) const;

 private:
  struct Cell {
    std::string text;
    std::size_t width;
    Align align;
  };

  void AppendRow(std::size_t first_cell, std::string& out) const;

  std::vector<std::size_t> widths_;
  std::vector<Cell> cells_;
};

}  // namespace hedgerow::cli
