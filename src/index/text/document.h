#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "index/text/analyzer.h"

namespace hedgerow::index {

/// The place of a property among those of an index.
using Field = std::uint16_t;

/// What a dictionary holds for a term: the keys of one field lie together, in the order of their terms.
[[nodiscard]] inline std::string TermKey(Field field, std::string_view term) {
  std::string key{static_cast<char>(field >> 8), static_cast<char>(field)};
  key += term;
  return key;
}

/// The terms of one entity.
class Document {
 public:
  struct Term {
    std::string key;
    std::uint32_t first;  ///< In `positions_`.
    std::uint32_t count;
  };

  /// `fields` has the strings of each field. No phrase reaches from one string to the next.
  Document(const Analyzer& analyzer, std::span<const std::vector<std::string_view>> fields);

  /// In the order of their keys.
  [[nodiscard]] const std::vector<Term>& Terms() const { return terms_; }
  /// Ascending.
  [[nodiscard]] std::span<const std::uint32_t> PositionsOf(const Term& term) const {
    return std::span(positions_).subspan(term.first, term.count);
  }
  /// How many terms a field has, with their repeats.
  [[nodiscard]] std::uint32_t Length(Field field) const { return lengths_[field]; }

 private:
  std::vector<Term> terms_;
  std::vector<std::uint32_t> positions_;
  std::vector<std::uint32_t> lengths_;
};

}  // namespace hedgerow::index
