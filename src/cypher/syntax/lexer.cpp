#include "cypher/syntax/lexer.h"

#include <utf8proc.h>

#include <algorithm>

#include "functions/text.h"

namespace hedgerow::cypher {
namespace {

using functions::FirstCodePoint;

bool IsAscii(char c) { return static_cast<unsigned char>(c) < 0x80; }
bool IsDigit(char c) { return c >= '0' && c <= '9'; }
bool IsLetter(char c) { return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || c == '_'; }

bool IsWordCharacter(std::int32_t code_point) {
  const utf8proc_category_t category = utf8proc_category(code_point);
  const bool is_letter_mark_or_digit = category >= UTF8PROC_CATEGORY_LU && category <= UTF8PROC_CATEGORY_NL;
  return is_letter_mark_or_digit || category == UTF8PROC_CATEGORY_PC || category == UTF8PROC_CATEGORY_SC;
}

/// The length of the space or whole comment that `text` starts with, or 0.
std::size_t SpaceLength(std::string_view text) {
  const char first = text.front();
  if (first == ' ' || (first >= '\t' && first <= '\r') || (first >= '\x1C' && first <= '\x1F')) return 1;
  if (first == '/') {
    if (text.starts_with("//")) return std::min(text.find_first_of("\r\n"), text.size());
    const std::size_t end = text.starts_with("/*") ? text.find("*/", 2) : std::string_view::npos;
    return end == std::string_view::npos ? 0 : end + 2;
  }
  if (IsAscii(first)) return 0;
  constexpr std::int32_t kByteOrderMark = 0xFEFF;
  const auto [code_point, bytes] = FirstCodePoint(text);
  const utf8proc_category_t category = utf8proc_category(code_point);
  const bool is_separator = category >= UTF8PROC_CATEGORY_ZS && category <= UTF8PROC_CATEGORY_ZP;
  return is_separator || code_point == kByteOrderMark ? bytes : 0;
}

}  // namespace

Lexeme Lexer::Next() {
  SkipSpace();
  if (rest_.empty()) return Take(LexemeKind::kEnd, 0);
  const char first = rest_.front();
  if (first == '\'' || first == '"' || first == '`') return TakeQuoted();
  if (IsDigit(first) || (first == '.' && IsDigit(At(1)))) return Take(LexemeKind::kNumber, NumberEnd());
  if (const std::size_t end = WordEnd(0); end > 0) return Take(LexemeKind::kWord, end);
  if (first == '/' && At(1) == '*') return Take(LexemeKind::kUnterminated, rest_.size());
  return Take(LexemeKind::kSymbol, SymbolEnd());
}

void Lexer::SkipSpace() {
  while (!rest_.empty()) {
    const std::size_t length = SpaceLength(rest_);
    if (length == 0) return;
    rest_.remove_prefix(length);
  }
}

Lexeme Lexer::Take(LexemeKind kind, std::size_t length) {
  const Lexeme lexeme{rest_.substr(0, length), kind};
  rest_.remove_prefix(length);
  return lexeme;
}

Lexeme Lexer::TakeQuoted() {
  const char quote = rest_.front();
  const bool is_name = quote == '`';
  for (std::size_t i = 1; i < rest_.size(); ++i) {
    if (is_name ? rest_[i] == '`' && At(i + 1) == '`' : rest_[i] == '\\') {
      ++i;
    } else if (rest_[i] == quote) {
      return Take(is_name ? LexemeKind::kQuotedName : LexemeKind::kString, i + 1);
    }
  }
  return Take(LexemeKind::kUnterminated, rest_.size());
}

std::size_t Lexer::WordEnd(std::size_t from) const {
  std::size_t end = from;
  while (true) {
    while (IsLetter(At(end)) || IsDigit(At(end))) ++end;
    if (IsAscii(At(end))) return end;
    const auto [code_point, bytes] = FirstCodePoint(rest_.substr(end));
    if (!IsWordCharacter(code_point)) return end;
    end += bytes;
  }
}

std::size_t Lexer::NumberEnd() const {
  std::size_t end = WordEnd(0);
  if (At(0) == '0' && functions::LowerAscii(At(1)) == 'x') return end;
  if (At(end) == '.' && IsDigit(At(end + 1))) end = WordEnd(end + 1);
  const bool has_signed_exponent =
      functions::LowerAscii(At(end - 1)) == 'e' && (At(end) == '-' || At(end) == '+') && IsDigit(At(end + 1));
  return has_signed_exponent ? WordEnd(end + 1) : end;
}

std::size_t Lexer::SymbolEnd() const {
  if (!IsAscii(At(0))) return FirstCodePoint(rest_).bytes;
  constexpr std::string_view kPairs = "<>!=<=>==~+=..||::";
  for (std::size_t i = 0; i < kPairs.size(); i += 2) {
    if (kPairs[i] == At(0) && kPairs[i + 1] == At(1)) return 2;
  }
  return 1;
}

}  // namespace hedgerow::cypher
