#pragma once

#include <cstddef>
#include <memory>
#include <optional>
#include <string>
#include <string_view>

namespace hedgerow::index {

/// Stands for a set of terms, which are found by walking a sorted dictionary. Thread-safe.
class TermPattern {
 public:
  struct Verdict {
    /// How like the pattern the term is: positive and at most 1 if it matches, and else 0.
    float likeness = 0;
    /// No later term that starts with this many of its bytes matches. So 0 ends the walk.
    std::size_t hopeless_bytes = SIZE_MAX;
  };

  virtual ~TermPattern() = default;

  /// No term below this matches.
  [[nodiscard]] virtual std::string First() const = 0;
  /// Requires: the term is not below First().
  [[nodiscard]] virtual Verdict Test(std::string_view term) const = 0;
};

struct TermBound {
  std::string term;
  bool is_inclusive;
};

[[nodiscard]] std::shared_ptr<const TermPattern> TermsStartingWith(std::string prefix);
[[nodiscard]] std::shared_ptr<const TermPattern> TermsBetween(std::optional<TermBound> lower,
                                                              std::optional<TermBound> upper);
/// An edit adds, removes or replaces a character, or swaps two neighbours.
[[nodiscard]] std::shared_ptr<const TermPattern> TermsNear(std::string_view term, unsigned most_edits);
/// Whole terms, in RE2's syntax. Returns nullptr if that is wrong or too big.
[[nodiscard]] std::shared_ptr<const TermPattern> TermsMatching(std::string_view regex);
/// What TermsMatching() takes as this text and nothing else.
[[nodiscard]] std::string QuoteForRegex(std::string_view text);

}  // namespace hedgerow::index
