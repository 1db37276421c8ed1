#include "cypher/syntax/cursor.h"

#include "cypher/syntax/literals.h"

namespace hedgerow::cypher {
namespace {

void RequireUtf8(const Source& source) {
  const std::string_view text = source.Text();
  for (std::size_t i = 0; i < text.size(); ++i) {
    if (static_cast<unsigned char>(text[i]) < 0x80) continue;
    const std::size_t bytes = functions::FirstCodePoint(text.substr(i)).bytes;
    if (bytes == 1) source.Fail(i, "The statement is not valid UTF-8");
    i += bytes - 1;
  }
}

}  // namespace

Cursor::Cursor(const Source& source) : source_(source) {
  RequireUtf8(source);
  Lexer lexer(source.Text());
  do {
    const Lexeme& lexeme = lexemes_.emplace_back(lexer.Next());
    if (lexeme.kind == LexemeKind::kUnterminated) {
      if (lexeme.text.front() == '/') source.Fail(OffsetOf(lexeme), "This comment is never closed: expected '*/'");
      source.Fail(OffsetOf(lexeme), "This quote is never closed: expected another {}", lexeme.text.front());
    }
  } while (lexemes_.back().kind != LexemeKind::kEnd);
  PairBrackets();
}

// Brackets of different shapes may pair here; the parser reports that when it gets there.
void Cursor::PairBrackets() {
  partners_.resize(lexemes_.size());
  std::vector<std::size_t> open;
  for (std::size_t i = 0; i < lexemes_.size(); ++i) {
    partners_[i] = i;
    if (lexemes_[i].kind != LexemeKind::kSymbol) continue;
    const char symbol = lexemes_[i].text.front();
    if (symbol == '(' || symbol == '[' || symbol == '{') {
      open.push_back(i);
    } else if ((symbol == ')' || symbol == ']' || symbol == '}') && !open.empty()) {
      partners_[open.back()] = i;
      open.pop_back();
    }
  }
  for (const std::size_t unclosed : open) partners_[unclosed] = lexemes_.size() - 1;
}

bool Cursor::AtAny(std::initializer_list<std::string_view> texts, std::size_t ahead) const {
  return std::ranges::any_of(texts, [&](std::string_view text) { return At(text, ahead); });
}

std::string_view Cursor::Skip(std::size_t count) {
  const std::string_view text = Peek().text;
  index_ = Clamp(count);
  return text;
}

bool Cursor::Accept(std::string_view text) {
  if (!At(text)) return false;
  ++index_;
  return true;
}

bool Cursor::AcceptAll(std::initializer_list<std::string_view> texts) {
  std::size_t ahead = 0;
  for (const std::string_view text : texts) {
    if (!At(text, ahead++)) return false;
  }
  index_ += ahead;
  return true;
}

void Cursor::Expect(std::string_view text) {
  if (!Accept(text)) FailExpecting(fmt::format("'{}'", text));
}

std::string Cursor::ExpectName(std::string_view what) {
  if (Is(LexemeKind::kWord)) return std::string(Skip());
  if (!Is(LexemeKind::kQuotedName)) FailExpecting(what);
  return DecodeQuoted(source_, Skip());
}

void Cursor::FailExpecting(std::string_view what) const {
  if (Is(LexemeKind::kEnd)) source_.Fail(Offset(), "Unexpected end of input: expected {}", what);
  const std::string_view text = Peek().text;
  std::size_t shown = std::min<std::size_t>(text.size(), 60);
  while (shown < text.size() && !functions::StartsCodePoint(text[shown])) ++shown;
  source_.Fail(Offset(), "Invalid input '{}{}': expected {}", text.substr(0, shown), shown < text.size() ? "..." : "",
               what);
}

}  // namespace hedgerow::cypher
