#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <unordered_map>
#include <vector>

#include "hedgerow/value.h"
#include "index/text/bm25.h"
#include "index/text/text_query.h"

/// Searches in which no character is special. Each can be put to a text directly, or to an index that has the default
/// analyzer, with the same outcome.
namespace hedgerow::index {

using Strings = std::span<const std::string_view>;

/// A string itself, or those of a list. They point into the value.
[[nodiscard]] std::vector<std::string_view> StringsOf(const Value& value);

/// One that has no terms matches nothing.
class PlainSearch {
 public:
  enum class Form : std::uint8_t {
    kAllTerms,
    kNearTerms,  ///< For each term, one within some edits of it.
    kPhrase,
  };

  PlainSearch(Form form, std::string_view text, unsigned most_edits = 0);

  [[nodiscard]] bool Matches(Strings strings) const;
  [[nodiscard]] TextQuery In(Field field) const;

 private:
  Form form_;
  std::vector<std::string> terms_;
  std::vector<std::shared_ptr<const TermPattern>> patterns_;  // By term, for Form::kNearTerms.
};

/// Matches any of the text's terms in any of the fields from `first` to `last`.
[[nodiscard]] TextQuery AnyTermOf(std::string_view text, const Analyzer& analyzer, Field first, Field last);

/// What scores need to know of a collection of texts that has no index.
class TermCounts {
 public:
  void Add(Strings strings);

  [[nodiscard]] const FieldTotals& Totals() const { return totals_; }
  /// How many texts have the term.
  [[nodiscard]] std::uint64_t Having(std::string_view term) const;
  [[nodiscard]] std::size_t Bytes() const { return terms_.size() * 2 * sizeof(*terms_.begin()); }

 private:
  struct Count {
    std::uint64_t texts = 0;
    std::uint64_t last_text = 0;  // Counting from 1.
  };

  FieldTotals totals_;
  std::unordered_map<std::string, Count> terms_;
};

/// Gives a text the score that AnyTermOf() would.
class PlainScorer {
 public:
  /// `count_having` says how many texts of the collection have a term.
  PlainScorer(std::string_view text, const FieldTotals& totals,
              FunctionRef<std::uint64_t(std::string_view)> count_having);

  [[nodiscard]] double Score(Strings strings) const;

 private:
  std::vector<std::string> terms_;  // Sorted.
  std::vector<Bm25> scorers_;
};

}  // namespace hedgerow::index
