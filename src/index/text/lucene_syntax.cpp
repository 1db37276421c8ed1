#include "index/text/lucene_syntax.h"

#include <algorithm>
#include <charconv>
#include <optional>

#include "base/error.h"
#include "index/text/utf8.h"

namespace hedgerow::index {
namespace {

constexpr std::size_t kDeepestNesting = 200;
constexpr unsigned kMostEdits = 2;
constexpr std::string_view kSpaces = " \t\n\r";
constexpr std::string_view kWideSpace = "\u3000";
/// These end a word. + and - are operators only before one.
constexpr std::string_view kSpecials = "!():^[]\"{}~/";

/// Absent where the analyzer left no term. Such a clause is as if it had not been written.
using Parsed = std::optional<TextQuery>;
using Fields = std::vector<Field>;

enum class Need : std::uint8_t { kOptional, kRequired, kExcluded };

Parsed AnyOf(std::vector<TextQuery> queries) {
  if (queries.size() == 1) return std::move(queries.front());
  return TextQuery{TextQuery::Boolean{.optional = std::move(queries)}};
}

Parsed InEach(const Fields& fields, FunctionRef<TextQuery(Field)> make) {
  std::vector<TextQuery> queries;
  for (const Field field : fields) queries.push_back(make(field));
  return AnyOf(std::move(queries));
}

class Parser {
 public:
  Parser(std::string_view text, const Analyzer& analyzer, std::span<const std::string> fields)
      : text_(text), analyzer_(analyzer), field_names_(fields) {}

  TextQuery ParseAll() {
    Parsed query = Clauses(AllFields(), 0);
    if (!AtEnd()) Fail("this ')' closes nothing");
    return query ? std::move(*query) : TextQuery{};
  }

 private:
  /// Text with its escapes resolved.
  struct Word {
    std::string_view written;
    std::string text;
    std::vector<std::size_t> wildcards;  // Where in `text` they stand.
  };

  [[noreturn]] void Fail(std::string_view cause) const {
    constexpr std::size_t kMostShown = 200;
    std::size_t shown = 0;
    while (shown < std::min(text_.size(), kMostShown)) static_cast<void>(ReadCharacter(text_, shown));
    Throw(ErrorCode::kArgument, "Cannot parse '{}': {} at character {}", text_.substr(0, shown), cause,
          CharactersOf(text_.substr(0, at_)).size() + 1);
  }

  [[nodiscard]] std::size_t SpaceAt(std::size_t at) const {
    if (text_.substr(at).starts_with(kWideSpace)) return kWideSpace.size();
    return at < text_.size() && kSpaces.find(text_[at]) != std::string_view::npos ? 1 : 0;
  }
  bool AtEnd() {
    while (const std::size_t size = SpaceAt(at_)) at_ += size;
    return at_ == text_.size();
  }
  bool Sees(char symbol) { return !AtEnd() && text_[at_] == symbol; }
  bool Take(char symbol) {
    if (!Sees(symbol)) return false;
    ++at_;
    return true;
  }
  [[nodiscard]] bool EndsWord(std::size_t at) const {
    return at == text_.size() || SpaceAt(at) > 0 || kSpecials.find(text_[at]) != std::string_view::npos;
  }
  bool TakeKeyword(std::string_view keyword) {
    if (AtEnd() || !text_.substr(at_).starts_with(keyword) || !EndsWord(at_ + keyword.size())) return false;
    at_ += keyword.size();
    return true;
  }
  /// One that a space follows is only punctuation.
  bool SeesBareSign() { return (Sees('+') || Sees('-') || Sees('!')) && SpaceAt(at_ + 1) > 0; }

  [[nodiscard]] Fields AllFields() const {
    Fields fields;
    while (fields.size() < field_names_.size()) fields.push_back(static_cast<Field>(fields.size()));
    return fields;
  }

  char32_t ReadCodeUnit() {
    constexpr std::size_t kDigits = 4;
    const std::string_view digits = text_.substr(at_, kDigits);
    std::uint16_t unit = 0;
    if (std::from_chars(digits.begin(), digits.end(), unit, 16).ptr - digits.begin() != kDigits)
      Fail("\\u needs four hexadecimal digits");
    at_ += kDigits;
    return unit;
  }

  /// Requires: the backslash has been read.
  void ReadEscape(std::string& text) {
    if (at_ == text_.size()) Fail("a backslash escapes nothing");
    char32_t character = ReadCharacter(text_, at_);
    if (character == 'u') character = ReadCodeUnit();
    if (character >> 10 == 0xD800 >> 10 && text_.substr(at_).starts_with("\\u")) {
      at_ += 2;
      character = 0x10000 + ((character & 0x3FF) << 10 | (ReadCodeUnit() & 0x3FF));
    }
    AppendCharacter(character, text);
  }

  Word ReadUntil(FunctionRef<bool(std::size_t)> ends) {
    Word word;
    const std::size_t begin = at_;
    while (at_ < text_.size() && !ends(at_)) {
      const char next = text_[at_++];
      if (next == '*' || next == '?') word.wildcards.push_back(word.text.size());
      if (next == '\\') {
        ReadEscape(word.text);
      } else {
        word.text += next;
      }
    }
    word.written = text_.substr(begin, at_ - begin);
    return word;
  }

  Word ReadWord() {
    if (SeesBareSign()) {
      const std::string_view sign = text_.substr(at_++, 1);
      return {sign, std::string(sign)};
    }
    if (AtEnd() || EndsWord(at_) || Sees('+') || Sees('-')) Fail("a term is missing");
    const std::size_t begin = at_;
    for (const std::string_view keyword : {"AND", "OR", "NOT", "&&", "||"}) {
      if (!TakeKeyword(keyword)) continue;
      at_ = begin;
      Fail("a term is missing");
    }
    return ReadUntil([this](std::size_t at) { return EndsWord(at); });
  }

  /// Requires: the opening mark has been read.
  Word ReadEnclosed(char mark) {
    Word word = ReadUntil([&](std::size_t at) { return text_[at] == mark; });
    if (!Take(mark)) Fail(fmt::format("a closing {} is missing", mark));
    return word;
  }

  std::optional<float> ReadNumber() {
    float number = 0;
    if (at_ == text_.size() || text_[at_] < '0' || text_[at_] > '9') return std::nullopt;
    const auto [end, error] = std::from_chars(&text_[at_], text_.end(), number, std::chars_format::fixed);
    if (error != std::errc()) Fail("a number is out of range");
    at_ = static_cast<std::size_t>(end - text_.begin());
    return number;
  }

  Parsed Clauses(const Fields& fields, std::size_t depth) {
    if (depth > kDeepestNesting) Fail(fmt::format("brackets nest more than {} deep", kDeepestNesting));
    std::vector<std::pair<Need, TextQuery>> clauses;
    bool is_first = true;
    do {
      // AND requires its two neighbours, and there is no precedence.
      const bool is_and = !is_first && (TakeKeyword("AND") || TakeKeyword("&&"));
      if (!is_first && !is_and && !TakeKeyword("OR")) TakeKeyword("||");
      if (is_and && !clauses.empty() && clauses.back().first == Need::kOptional) clauses.back().first = Need::kRequired;
      const Need need = ReadNeed(is_and ? Need::kRequired : Need::kOptional);
      if (Parsed clause = Clause(fields, depth)) clauses.emplace_back(need, std::move(*clause));
      is_first = false;
    } while (!AtEnd() && !Sees(')'));

    if (clauses.empty()) return std::nullopt;
    if (clauses.size() == 1 && clauses.front().first != Need::kExcluded) return std::move(clauses.front().second);
    TextQuery::Boolean all;
    for (auto& [need, clause] : clauses) {
      (need == Need::kRequired   ? all.required
       : need == Need::kExcluded ? all.excluded
                                 : all.optional)
          .push_back(std::move(clause));
    }
    return TextQuery{std::move(all)};
  }

  Need ReadNeed(Need otherwise) {
    if (SeesBareSign()) return otherwise;
    if (Take('+')) return Need::kRequired;
    return Take('-') || Take('!') || TakeKeyword("NOT") ? Need::kExcluded : otherwise;
  }

  bool SeesWord() { return !Sees('(') && !Sees('"') && !Sees('/') && !Sees('[') && !Sees('{'); }

  Parsed Clause(const Fields& fields, std::size_t depth) {
    if (!SeesWord()) return Operand(fields, depth);
    const Word word = ReadWord();
    if (!Take(':')) return Term(word, fields);
    if (word.written == "*") {
      if (!TakeKeyword("*")) return Operand(AllFields(), depth);
      return Boosted(TextQuery{TextQuery::Everything{}});
    }
    const auto named = std::ranges::find(field_names_, word.text);
    return Operand(named == field_names_.end() ? Fields() : Fields{static_cast<Field>(named - field_names_.begin())},
                   depth);
  }

  Parsed Operand(const Fields& fields, std::size_t depth) {
    if (SeesWord()) return Term(ReadWord(), fields);
    if (Take('"')) return Phrase(ReadEnclosed('"').text, fields);
    if (Take('/')) return Boosted(Matching(Regex(std::string(ReadEnclosed('/').written)), fields));
    if (!Take('(')) return Boosted(Matching(Range(), fields));
    Parsed group = Clauses(fields, depth + 1);
    if (!Take(')')) Fail("a closing ) is missing");
    return Boosted(std::move(group));
  }

  float ReadBoost() {
    if (!Take('^')) return 1;
    const std::optional<float> boost = ReadNumber();
    if (!boost) Fail("a number is missing after ^");
    return *boost;
  }

  Parsed Boosted(Parsed query, float boost = 1) {
    boost *= ReadBoost();
    if (query) query->boost *= boost;
    return query;
  }

  static Parsed Matching(const std::shared_ptr<const TermPattern>& pattern, const Fields& fields) {
    return InEach(fields, [&](Field field) { return TextQuery{TextQuery::Pattern{field, pattern}}; });
  }

  Parsed Term(const Word& word, const Fields& fields) {
    const float boost = ReadBoost();
    const bool is_fuzzy = Take('~');
    const std::optional<float> fuzziness = is_fuzzy ? ReadNumber() : std::nullopt;
    if (!word.wildcards.empty()) return Boosted(Matching(Wildcards(word), fields), boost);
    if (is_fuzzy) {
      const auto pattern = TermsNear(analyzer_.Folded(word.text), EditsFor(word.text, fuzziness.value_or(kMostEdits)));
      return Boosted(InEach(fields, [&](Field field) { return TextQuery{TextQuery::Likest{field, pattern}}; }), boost);
    }
    std::vector<TextQuery> terms;
    bool has_term = false;
    analyzer_.ForEachTerm(word.text, [&](std::string_view term, std::uint32_t /*position*/) {
      has_term = true;
      for (const Field field : fields) terms.push_back({TextQuery::Term{field, std::string(term)}});
    });
    return Boosted(has_term ? AnyOf(std::move(terms)) : std::nullopt, boost);
  }

  /// A fraction says how much of the term must stay as it is.
  static unsigned EditsFor(std::string_view term, float fuzziness) {
    if (fuzziness > 0 && fuzziness < 1) fuzziness = (1 - fuzziness) * static_cast<float>(CharactersOf(term).size());
    return static_cast<unsigned>(std::min<float>(fuzziness, kMostEdits));
  }

  Parsed Phrase(std::string_view text, const Fields& fields) {
    constexpr float kMostSlop = 1e9;
    const float boost = ReadBoost();
    TextQuery::Phrase phrase;
    if (Take('~')) phrase.slop = static_cast<std::uint32_t>(std::min(ReadNumber().value_or(0), kMostSlop));
    analyzer_.ForEachTerm(
        text, [&](std::string_view term, std::uint32_t position) { phrase.terms.emplace_back(term, position); });
    const auto in_field = [&](Field field) {
      if (phrase.terms.size() == 1) return TextQuery{TextQuery::Term{field, phrase.terms.front().first}};
      phrase.field = field;
      return TextQuery{phrase};
    };
    return Boosted(phrase.terms.empty() ? std::nullopt : InEach(fields, in_field), boost);
  }

  std::shared_ptr<const TermPattern> Regex(const std::string& regex) {
    std::shared_ptr<const TermPattern> pattern = TermsMatching(analyzer_.fold != nullptr ? "(?i)" + regex : regex);
    if (pattern == nullptr) Fail("a regular expression is wrong or too big");
    return pattern;
  }

  std::shared_ptr<const TermPattern> Wildcards(const Word& word) {
    if (word.wildcards == std::vector{word.text.size() - 1} && word.text.ends_with('*')) {
      return TermsStartingWith(analyzer_.Folded(word.text.substr(0, word.text.size() - 1)));
    }
    std::string regex;
    std::size_t begin = 0;
    for (const std::size_t wildcard : word.wildcards) {
      regex += QuoteForRegex(analyzer_.Folded(word.text.substr(begin, wildcard - begin)));
      regex += word.text[wildcard] == '*' ? ".*" : ".";
      begin = wildcard + 1;
    }
    return Regex(regex + QuoteForRegex(analyzer_.Folded(word.text.substr(begin))));
  }

  /// Absent for *.
  std::optional<TermBound> ReadBound() {
    if (Take('"')) return TermBound{analyzer_.Folded(ReadEnclosed('"').text), true};
    Word word = ReadUntil([this](std::size_t at) { return SpaceAt(at) > 0 || text_[at] == ']' || text_[at] == '}'; });
    if (word.written.empty()) Fail("an end of a range is missing");
    if (word.written == "*") return std::nullopt;
    return TermBound{analyzer_.Folded(std::move(word.text)), true};
  }

  std::shared_ptr<const TermPattern> Range() {
    const bool has_lower = text_[at_++] == '[';
    std::optional<TermBound> lower = ReadBound();
    if (!TakeKeyword("TO")) Fail("TO is missing from a range");
    std::optional<TermBound> upper = ReadBound();
    const bool has_upper = Take(']');
    if (!has_upper && !Take('}')) Fail("a closing ] or } is missing");
    if (lower) lower->is_inclusive = has_lower;
    if (upper) upper->is_inclusive = has_upper;
    return TermsBetween(std::move(lower), std::move(upper));
  }

  std::string_view text_;
  const Analyzer& analyzer_;
  std::span<const std::string> field_names_;
  std::size_t at_ = 0;
};

}  // namespace

TextQuery ParseLuceneQuery(std::string_view text, const Analyzer& analyzer, std::span<const std::string> fields) {
  return Parser(text, analyzer, fields).ParseAll();
}

}  // namespace hedgerow::index
