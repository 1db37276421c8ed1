#include "base/near_miss.h"

#include <algorithm>
#include <numeric>
#include <utility>
#include <vector>

namespace hedgerow {
namespace {

constexpr std::size_t kMaxWordBytes = 100;
constexpr std::size_t kMaxEdits = 3;

bool SameLetter(char left, char right) {
  const auto lower = [](char c) { return c >= 'A' && c <= 'Z' ? c - 'A' + 'a' : c; };
  return lower(left) == lower(right);
}

/// Insertions, deletions, replacements and swaps of neighbours; letter case is free.
std::size_t EditsBetween(std::string_view from, std::string_view to) {
  std::vector<std::size_t> row(to.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  std::vector<std::size_t> above = row;
  std::vector<std::size_t> two_above = row;
  for (std::size_t i = 1; i <= from.size(); ++i) {
    two_above = std::exchange(above, row);
    row[0] = i;
    for (std::size_t j = 1; j <= to.size(); ++j) {
      row[j] = std::min({above[j] + 1, row[j - 1] + 1, above[j - 1] + (SameLetter(from[i - 1], to[j - 1]) ? 0 : 1)});
      if (i > 1 && j > 1 && SameLetter(from[i - 1], to[j - 2]) && SameLetter(from[i - 2], to[j - 1]))
        row[j] = std::min(row[j], two_above[j - 2] + 1);
    }
  }
  return row.back();
}

}  // namespace

std::string SuggestNearMiss(std::string_view word, std::span<const std::string_view> candidates) {
  if (word.size() > kMaxWordBytes) return {};
  std::pair<std::size_t, std::string_view> best{std::min(word.size() / 3, kMaxEdits) + 1, {}};
  for (const std::string_view candidate : candidates) {
    if (candidate != word && candidate.size() <= word.size() + kMaxEdits)
      best = std::min(best, {EditsBetween(word, candidate), candidate});
  }
  return best.second.empty() ? "" : ". Did you mean `" + std::string(best.second) + "`?";
}

}  // namespace hedgerow
