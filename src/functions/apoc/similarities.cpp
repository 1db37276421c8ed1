// The measures of similarity in apoc.text.
#include <numeric>

#include "base/error.h"
#include "functions/apoc/apoc.h"
#include "functions/apoc/characters.h"

namespace hedgerow::functions::apoc {
namespace {

/// A function cannot be interrupted, so its work is bounded: to some tenths of a second.
constexpr std::size_t kMaxComparisons = std::size_t{1} << 28;

std::pair<std::u32string, std::u32string> TextsOf(Arguments a) {
  std::pair texts(Decoded(a[0].AsString()), Decoded(a[1].AsString()));
  if (texts.first.size() * texts.second.size() > kMaxComparisons)
    Throw(ErrorCode::kArgument, "The product of the lengths of texts to compare is limited to {}", kMaxComparisons);
  return texts;
}

std::size_t EditDistance(const std::u32string& from, const std::u32string& to) {
  std::vector<std::size_t> costs(to.size() + 1);
  std::iota(costs.begin(), costs.end(), 0);
  for (const char32_t character : from) {
    std::size_t diagonal = costs[0]++;
    for (std::size_t i = 1; i < costs.size(); ++i)
      diagonal = std::exchange(costs[i],
                               std::min({costs[i] + 1, costs[i - 1] + 1, diagonal + (character != to[i - 1] ? 1 : 0)}));
  }
  return costs.back();
}

Value Levenshtein(Arguments a) {
  const auto [first, second] = TextsOf(a);
  return EditDistance(first, second);
}

Value LevenshteinSimilarity(Arguments a) {
  const auto [first, second] = TextsOf(a);
  const auto longer = static_cast<double>(std::max(first.size(), second.size()));
  return longer == 0 ? 1 : (longer - static_cast<double>(EditDistance(first, second))) / longer;
}

Value FuzzyMatch(Arguments a) {
  const auto [first, second] = TextsOf(a);
  return EditDistance(first, second) <= (first.size() >= 3 ? 1U : 0U) + (first.size() >= 5 ? 1U : 0U);
}

Value Hamming(Arguments a) {
  const std::u32string first = Decoded(a[0].AsString());
  const std::u32string second = Decoded(a[1].AsString());
  if (first.size() != second.size()) Throw(ErrorCode::kProcedureCallFailed, "The texts must have the same length");
  return std::inner_product(first.begin(), first.end(), second.begin(), std::int64_t{0}, std::plus(),
                            std::not_equal_to());
}

Value JaroWinklerDistance(Arguments a) {
  auto [shorter, longer] = TextsOf(a);
  if (shorter == longer) return 0.0;
  if (shorter.size() > longer.size()) shorter.swap(longer);
  const std::size_t reach = std::max<std::size_t>(longer.size() / 2, 1) - 1;
  std::vector<bool> is_taken(longer.size());
  std::u32string matched;
  for (std::size_t i = 0; i < shorter.size(); ++i) {
    for (std::size_t j = i - std::min(i, reach); j < std::min(i + reach + 1, longer.size()); ++j) {
      if (is_taken[j] || longer[j] != shorter[i]) continue;
      is_taken[j] = true;
      matched += shorter[i];
      break;
    }
  }
  if (matched.empty()) return 1.0;
  double misplaced = 0;
  for (std::size_t i = 0, j = 0; j < longer.size(); ++j) misplaced += is_taken[j] && longer[j] != matched[i++] ? 1 : 0;
  const auto matches = static_cast<double>(matched.size());
  const double jaro = ((matches / static_cast<double>(shorter.size())) +
                       (matches / static_cast<double>(longer.size())) + ((matches - (misplaced / 2)) / matches)) /
                      3;
  const auto prefix = std::min<std::ptrdiff_t>(std::ranges::mismatch(shorter, longer).in1 - shorter.begin(), 4);
  return 1 - (jaro < 0.7 ? jaro : jaro + (0.1 * static_cast<double>(prefix) * (1 - jaro)));
}

constexpr std::string_view kTexts = "text1 :: STRING, text2 :: STRING";
constexpr std::string_view kEdits = "How many characters must be added, dropped or changed.";

constexpr std::array kTable = {
    Define<Levenshtein>("apoc.text.distance", kTexts, "INTEGER", kEdits),
    Define<FuzzyMatch>("apoc.text.fuzzyMatch", kTexts, "BOOLEAN",
                       "Whether they are within two edits; fewer if the first is short."),
    Define<Hamming>("apoc.text.hammingDistance", kTexts, "INTEGER", "At how many places they differ."),
    Define<JaroWinklerDistance>("apoc.text.jaroWinklerDistance", kTexts, "FLOAT", "From 0 if they are equal, to 1."),
    Define<Levenshtein>("apoc.text.levenshteinDistance", kTexts, "INTEGER", kEdits),
    Define<LevenshteinSimilarity>("apoc.text.levenshteinSimilarity", kTexts, "FLOAT",
                                  "From 1 if they are equal, to 0."),
};

}  // namespace

std::span<const Entry> Similarities() { return kTable; }

}  // namespace hedgerow::functions::apoc
