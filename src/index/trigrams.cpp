#include "index/trigrams.h"

#include <algorithm>
#include <cstdint>

namespace hedgerow::index {
namespace {

constexpr std::size_t kTrigramBytes = 3;

/// `part` itself if it is shorter than one.
std::string RarestTrigram(const RangeIndex& entries, std::string_view part) {
  std::string_view rarest = part;
  std::uint64_t fewest = UINT64_MAX;
  for (const std::string_view trigram : TrigramsOf(part)) {
    const std::uint64_t count = entries.CountUpTo(trigram, fewest);
    if (count >= fewest) continue;
    fewest = count;
    rarest = trigram;
  }
  return std::string(rarest);
}

}  // namespace

std::string TextKey(std::string_view text) {
  return std::string(text).append(text.empty() ? kTrigramBytes : kTrigramBytes - 1, '\0');
}

std::vector<std::string_view> TrigramsOf(std::string_view bytes) {
  std::vector<std::string_view> trigrams;
  for (std::size_t i = 0; i + kTrigramBytes <= bytes.size(); ++i) trigrams.push_back(bytes.substr(i, kTrigramBytes));
  std::sort(trigrams.begin(), trigrams.end());
  trigrams.erase(std::unique(trigrams.begin(), trigrams.end()), trigrams.end());
  return trigrams;
}

void FindContaining(const RangeIndex& entries, std::string_view part, RangeIndex::Confirm confirm,
                    std::vector<EntityId>& found) {
  const auto first = static_cast<std::ptrdiff_t>(found.size());
  const std::string start = RarestTrigram(entries, part);
  entries.Find({start, start}, confirm, found);
  std::sort(found.begin() + first, found.end());
  found.erase(std::unique(found.begin() + first, found.end()), found.end());
}

}  // namespace hedgerow::index
