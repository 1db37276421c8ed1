#include "transfer/type_column.h"

#include "base/error.h"
#include "transfer/ascii.h"

namespace hedgerow::transfer {
namespace {

/// ACTED_IN for data/acted-in.csv.gz.
std::string TypeFromFileName(std::string_view path) {
  path.remove_prefix(path.rfind('/') + 1);
  std::string type;
  for (const char c : path.substr(0, path.find('.', 1))) {
    type += c == '-' || c == ' ' ? '_' : (c >= 'a' && c <= 'z' ? static_cast<char>(c - 'a' + 'A') : c);
  }
  return type;
}

}  // namespace

TypeColumn::TypeColumn(const LoadContext& context, const InputTable& table, std::string_view flag)
    : table_(table), position_(table.Reader().Find(Role::kType)) {
  if (!table.GivenNames().empty()) {
    default_ = table.GivenNames().front();
  } else if (!position_) {
    const std::string& path = table.Reader().PathOf(0);
    const std::string type = TypeFromFileName(path);
    default_ = table.InternCell(type, {path});
    context.summary.notes.push_back(Describe(
        {path},
        fmt::format("the type {} is taken from the file's name; {} TYPE=FILE gives another", Excerpt(type), flag)));
  }
}

Token TypeColumn::InCell(const RowBatch& batch, std::size_t row, Cache& cache) const {
  const Cells& cells = batch.columns[*position_];
  const std::string_view name = cells.present[row] != 0 ? Trim(cells.texts[row]) : "";
  const auto [entry, is_new] = cache.try_emplace(name, default_);
  if (!is_new) return entry->second;
  const Place place = table_.PlaceOf(batch, row, *position_);
  if (!name.empty()) entry->second = table_.InternCell(name, place);
  if (entry->second == kNoToken) ThrowAt(place, "the type is missing");
  return entry->second;
}

}  // namespace hedgerow::transfer
