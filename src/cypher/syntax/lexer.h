#pragma once

#include <cstddef>
#include <cstdint>
#include <string_view>

namespace hedgerow::cypher {

enum class LexemeKind : std::uint8_t {
  kWord,  ///< A name or a keyword: only the parser can tell which.
  kQuotedName,
  kString,
  kNumber,        ///< With any letters that cling to it, so it may be malformed.
  kSymbol,        ///< Also any character that Cypher has no use for.
  kUnterminated,  ///< A string, name or comment that runs to the end of the text.
  kEnd,
};

struct Lexeme {
  std::string_view text;  ///< As written, inside the lexer's text.
  LexemeKind kind = LexemeKind::kEnd;
};

/// Cuts any text into lexemes, skipping space and comments. It never fails.
class Lexer {
 public:
  explicit Lexer(std::string_view text) : rest_(text) {}

  Lexeme Next();

 private:
  [[nodiscard]] char At(std::size_t index) const { return index < rest_.size() ? rest_[index] : '\0'; }
  void SkipSpace();
  Lexeme Take(LexemeKind kind, std::size_t length);
  Lexeme TakeQuoted();
  [[nodiscard]] std::size_t WordEnd(std::size_t from) const;
  [[nodiscard]] std::size_t NumberEnd() const;
  [[nodiscard]] std::size_t SymbolEnd() const;

  std::string_view rest_;
};

}  // namespace hedgerow::cypher
