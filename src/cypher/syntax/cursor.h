#pragma once

#include <algorithm>
#include <cstddef>
#include <initializer_list>
#include <string>
#include <string_view>
#include <vector>

#include "cypher/syntax/lexer.h"
#include "cypher/syntax/source.h"
#include "functions/text.h"

namespace hedgerow::cypher {

/// A place among the lexemes of a statement. It only moves forward: brackets are paired beforehand, so the parser
/// can look past one at no cost and never backtracks. `ahead` counts lexemes from the current one.
class Cursor {
 public:
  /// Fails if the text is not UTF-8, or if a string, name or comment is left open.
  explicit Cursor(const Source& source);

  [[nodiscard]] const Lexeme& Peek(std::size_t ahead = 0) const { return lexemes_[Clamp(ahead)]; }
  [[nodiscard]] bool Is(LexemeKind kind, std::size_t ahead = 0) const { return Peek(ahead).kind == kind; }
  [[nodiscard]] bool IsName(std::size_t ahead = 0) const {
    return Is(LexemeKind::kWord, ahead) || Is(LexemeKind::kQuotedName, ahead);
  }

  /// `text` is a symbol, or a keyword in any letter case.
  [[nodiscard]] bool At(std::string_view text, std::size_t ahead = 0) const {
    const std::string_view actual = Peek(ahead).text;
    return actual.size() == text.size() && functions::EqualsIgnoringCase(actual, text);
  }
  [[nodiscard]] bool AtAny(std::initializer_list<std::string_view> texts, std::size_t ahead = 0) const;

  /// How far ahead the lexeme after the one at `ahead` is, taking a bracket and all inside it as one.
  [[nodiscard]] std::size_t Past(std::size_t ahead) const { return partners_[Clamp(ahead)] + 1 - index_; }

  /// Where the current lexeme starts, and where the one before it ends.
  [[nodiscard]] std::size_t Offset(std::size_t ahead = 0) const { return OffsetOf(Peek(ahead)); }
  [[nodiscard]] std::size_t PreviousEnd() const {
    return index_ == 0 ? 0 : OffsetOf(lexemes_[index_ - 1]) + lexemes_[index_ - 1].text.size();
  }

  /// Returns the text of the first lexeme passed.
  std::string_view Skip(std::size_t count = 1);
  bool Accept(std::string_view text);
  /// Accepts all of `texts` in a row, or none.
  bool AcceptAll(std::initializer_list<std::string_view> texts);
  void Expect(std::string_view text);
  /// `what` describes the name for an error.
  std::string ExpectName(std::string_view what);

  [[noreturn]] void FailExpecting(std::string_view what) const;

 private:
  [[nodiscard]] std::size_t Clamp(std::size_t ahead) const { return std::min(index_ + ahead, lexemes_.size() - 1); }
  [[nodiscard]] std::size_t OffsetOf(const Lexeme& lexeme) const {
    return static_cast<std::size_t>(lexeme.text.data() - source_.Text().data());
  }
  void PairBrackets();

  Source source_;
  std::vector<Lexeme> lexemes_;        // The last is kEnd.
  std::vector<std::size_t> partners_;  // For an opening bracket, where it closes; for any other lexeme, itself.
  std::size_t index_ = 0;
};

}  // namespace hedgerow::cypher
