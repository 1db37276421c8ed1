#include "cypher/syntax/cursor.h"

#include "base/near_miss.h"
#include "cypher/syntax/keywords.h"
#include "cypher/syntax/literals.h"

namespace hedgerow::cypher {
namespace {

constexpr std::size_t kMaxStatementBytes = std::size_t{256} << 20;
/// Each costs a few hundred bytes on its way to a plan.
constexpr std::size_t kMaxLexemes = 10'000'000;

std::string SuggestKeyword(const Lexeme& lexeme) {
  const auto is_this = [&](std::string_view keyword) { return functions::EqualsIgnoringCase(keyword, lexeme.text); };
  if (lexeme.kind != LexemeKind::kWord || std::ranges::any_of(kKeywords, is_this)) return {};
  return SuggestNearMiss(lexeme.text, kKeywords);
}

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
  if (source.Text().size() > kMaxStatementBytes) {
    source.Fail(0, "The statement is longer than the limit of {} MiB. Send data as parameters",
                kMaxStatementBytes >> 20);
  }
  RequireUtf8(source);
  Lexer lexer(source.Text());
  do {
    const Lexeme& lexeme = lexemes_.emplace_back(lexer.Next());
    if (lexemes_.size() > kMaxLexemes) {
      source.Fail(0, "The statement has more than the limit of {} words and symbols. Send data as parameters",
                  kMaxLexemes);
    }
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
  // A misspelt keyword may have passed for a variable, so that the fault shows one word later.
  std::string hint = SuggestKeyword(Peek());
  if (hint.empty() && index_ > 0 && IsName()) hint = SuggestKeyword(lexemes_[index_ - 1]);
  source_.Fail(Offset(), "Invalid input '{}{}': expected {}{}", text.substr(0, shown), shown < text.size() ? "..." : "",
               what, hint);
}

}  // namespace hedgerow::cypher
