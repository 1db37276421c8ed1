#include "transfer/table_source.h"

#include <algorithm>

namespace hedgerow::transfer {

std::optional<std::size_t> TableSource::Find(Role role) const {
  const auto found = std::ranges::find(Columns(), role, &Column::role);
  if (found == Columns().end()) return std::nullopt;
  return static_cast<std::size_t>(found - Columns().begin());
}

Place TableSource::PlaceOf(std::size_t file, std::uint64_t line) const {
  return {.file = PathOf(file), .line = line, .unit = Format() == SourceFormat::kArrow ? "row" : "line"};
}

Place TableSource::PlaceOf(std::size_t file, std::uint64_t line, std::size_t column) const {
  Place place = PlaceOf(file, line);
  place.column = column + 1;
  place.header = Columns()[column].header;
  return place;
}

void TableSource::CheckKeys(const RowBatch& batch) const {
  for (std::size_t i = 0; i < Columns().size(); ++i) {
    if (!Columns()[i].IsKey()) continue;
    const std::vector<std::uint8_t>& present = batch.columns[i].present;
    const auto row = static_cast<std::size_t>(std::find(present.begin(), present.end(), 0) - present.begin());
    if (row < batch.Rows()) ThrowAt(PlaceOf(batch.file, batch.lines[row], i), "the id is missing");
  }
}

}  // namespace hedgerow::transfer
