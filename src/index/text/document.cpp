#include "index/text/document.h"

#include <algorithm>

namespace hedgerow::index {
namespace {

constexpr std::uint32_t kPositionsBetweenStrings = 100;

}  // namespace

Document::Document(const Analyzer& analyzer, std::span<const std::vector<std::string_view>> fields)
    : lengths_(fields.size()) {
  std::vector<std::pair<std::string, std::uint32_t>> occurrences;
  for (std::size_t field = 0; field < fields.size(); ++field) {
    std::uint32_t start = 0;
    for (const std::string_view text : fields[field]) {
      const std::uint32_t taken = analyzer.ForEachTerm(text, [&](std::string_view term, std::uint32_t position) {
        occurrences.emplace_back(TermKey(static_cast<Field>(field), term), start + position);
        ++lengths_[field];
      });
      start += taken + kPositionsBetweenStrings;
    }
  }
  std::ranges::sort(occurrences);
  positions_.reserve(occurrences.size());
  for (auto& [key, position] : occurrences) {
    if (terms_.empty() || terms_.back().key != key)
      terms_.push_back({std::move(key), static_cast<std::uint32_t>(positions_.size()), 0});
    ++terms_.back().count;
    positions_.push_back(position);
  }
}

}  // namespace hedgerow::index
