#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <variant>
#include <vector>

#include "index/text/document.h"
#include "index/text/term_pattern.h"

namespace hedgerow::index {

/// What to look for in a full-text index, in terms that its analyzer gave. The default matches nothing.
struct TextQuery {
  /// Matches if all of `required` do, or without any if one of `optional` does; and none of `excluded`. Its score is
  /// the sum of those that match.
  struct Boolean {
    std::vector<TextQuery> required;
    std::vector<TextQuery> optional;
    std::vector<TextQuery> excluded;
  };
  /// Scored by BM25.
  struct Term {
    Field field;
    std::string term;
  };
  /// Terms at given distances from each other, give or take `slop` moves. It scores as one term that is as rare as
  /// they are together.
  struct Phrase {
    Field field;
    std::vector<std::pair<std::string, std::uint32_t>> terms;  ///< Some, with their positions, which ascend.
    std::uint32_t slop = 0;
  };
  /// Any term that fits. Each match scores 1.
  struct Pattern {
    Field field;
    std::shared_ptr<const TermPattern> pattern;
  };
  /// The 50 terms that fit best. Each scores by its likeness, and as if it were the most common of them, so that a
  /// rare misspelling does not beat the word itself.
  struct Likest {
    Field field;
    std::shared_ptr<const TermPattern> pattern;
  };
  /// Each entity scores 1.
  struct Everything {};

  std::variant<Boolean, Term, Phrase, Pattern, Likest, Everything> form;
  float boost = 1;  ///< Multiplies the score. Not negative.
};

}  // namespace hedgerow::index
