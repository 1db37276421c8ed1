#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <string_view>

#include "index/text/words.h"

namespace hedgerow::index {

/// Turns text into the terms that are indexed and searched for. The names are Neo4j's. Thread-safe.
struct Analyzer {
  [[nodiscard]] static std::span<const Analyzer> All();
  [[nodiscard]] static const Analyzer& Default() { return All().front(); }
  /// Returns nullptr if there is none of that name.
  [[nodiscard]] static const Analyzer* Find(std::string_view name);

  /// Visits each term with its position, and returns how many positions there are. A stop word takes one.
  std::uint32_t ForEachTerm(std::string_view text, FunctionRef<void(std::string_view, std::uint32_t)> visit) const;

  /// Folds the text of a prefix or a pattern as terms are, without cutting or stemming it.
  [[nodiscard]] std::string Folded(std::string text) const;

  [[nodiscard]] std::span<const std::string_view> StopWords() const;
  /// A sentence on what it does.
  [[nodiscard]] std::string Describe() const;

  std::string_view name;
  void (*split)(std::string_view, VisitWord);
  void (*fold)(std::string&) = nullptr;
  bool drops_english_stop_words = false;
  bool drops_possessives = false;
  const char* stemmer = nullptr;  ///< Snowball's name for it.
};

}  // namespace hedgerow::index
