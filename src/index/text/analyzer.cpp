#include "index/text/analyzer.h"

#include <libstemmer.h>

#include <algorithm>
#include <array>
#include <map>
#include <memory>

#include "index/text/utf8.h"

namespace hedgerow::index {
namespace {

/// Longer words are in no language.
constexpr std::size_t kLongestStemmed = 255;

constexpr auto kEnglishStopWords = std::to_array<std::string_view>(
    {"a",   "an",    "and",  "are",   "as",    "at",   "be",   "but", "by",  "for",  "if",
     "in",  "into",  "is",   "it",    "no",    "not",  "of",   "on",  "or",  "such", "that",
     "the", "their", "then", "there", "these", "they", "this", "to",  "was", "will", "with"});
static_assert(std::ranges::is_sorted(kEnglishStopWords));

void FoldFormsAndCase(std::string& text) {
  FoldForms(text);
  LowerCase(text);
}

constexpr Analyzer Language(const char* name) { return {name, SplitWords, LowerCase, false, false, name}; }

constexpr auto kAnalyzers = std::to_array<Analyzer>({
    {"standard-no-stop-words", SplitWords, LowerCase},
    {"standard", SplitWords, LowerCase, true},
    {"standard-folding", SplitWords, FoldAccents, true},
    {"simple", SplitLetters, LowerCase},
    {"stop", SplitLetters, LowerCase, true},
    {"whitespace", SplitAtSpaces},
    {"unicode_whitespace", SplitAtSpaces},
    {"keyword", SplitNowhere},
    {"cjk", SplitWordsAndBigrams, FoldFormsAndCase, true},
    {"english", SplitWords, LowerCase, true, true, "porter"},
    {"brazilian", SplitWords, LowerCase, false, false, "portuguese"},
    Language("arabic"),
    Language("armenian"),
    Language("basque"),
    Language("catalan"),
    Language("danish"),
    Language("dutch"),
    Language("finnish"),
    Language("french"),
    Language("german"),
    Language("greek"),
    Language("hindi"),
    Language("hungarian"),
    Language("indonesian"),
    Language("irish"),
    Language("italian"),
    Language("lithuanian"),
    Language("nepali"),
    Language("norwegian"),
    Language("portuguese"),
    Language("romanian"),
    Language("russian"),
    Language("serbian"),
    Language("spanish"),
    Language("swedish"),
    Language("tamil"),
    Language("turkish"),
});

/// A stemmer has a buffer, so each thread has its own.
sb_stemmer* StemmerFor(const char* language) {
  using Stemmer = std::unique_ptr<sb_stemmer, decltype(&sb_stemmer_delete)>;
  thread_local std::map<std::string_view, Stemmer> stemmers;
  if (const auto found = stemmers.find(language); found != stemmers.end()) return found->second.get();
  Stemmer made(sb_stemmer_new(language, nullptr), &sb_stemmer_delete);
  if (made == nullptr) throw std::bad_alloc();
  return stemmers.emplace(language, std::move(made)).first->second.get();
}

void Stem(sb_stemmer* stemmer, std::string& word) {
  if (word.size() > kLongestStemmed) return;
  const sb_symbol* stem =
      sb_stemmer_stem(stemmer, reinterpret_cast<const sb_symbol*>(word.data()), static_cast<int>(word.size()));
  if (stem == nullptr) throw std::bad_alloc();
  if (const int length = sb_stemmer_length(stemmer); length > 0)
    word.assign(reinterpret_cast<const char*>(stem), length);
}

void DropPossessive(std::string& word) {
  for (const std::string_view ending : {"'s", "’s"}) {
    if (word.ends_with(ending)) return word.resize(word.size() - ending.size());
  }
}

}  // namespace

std::span<const Analyzer> Analyzer::All() { return kAnalyzers; }

const Analyzer* Analyzer::Find(std::string_view name) {
  const auto* found = std::ranges::find(kAnalyzers, name, &Analyzer::name);
  return found == kAnalyzers.end() ? nullptr : found;
}

std::uint32_t Analyzer::ForEachTerm(std::string_view text,
                                    FunctionRef<void(std::string_view, std::uint32_t)> visit) const {
  sb_stemmer* const snowball = stemmer != nullptr ? StemmerFor(stemmer) : nullptr;
  std::uint32_t positions = 0;
  std::string term;
  split(text, [&](std::string_view word) {
    const std::uint32_t position = positions++;
    term = word;
    if (fold != nullptr) fold(term);
    if (drops_possessives) DropPossessive(term);
    if (drops_english_stop_words && std::ranges::binary_search(kEnglishStopWords, std::string_view(term))) return;
    if (snowball != nullptr) Stem(snowball, term);
    visit(term, position);
  });
  return positions;
}

std::span<const std::string_view> Analyzer::StopWords() const {
  return std::span(kEnglishStopWords).first(drops_english_stop_words ? kEnglishStopWords.size() : 0);
}

std::string Analyzer::Describe() const {
  std::string text = "Splits at word boundaries";
  if (split == SplitWordsAndBigrams) text += " and into pairs of CJK characters";
  if (split == SplitLetters) text = "Splits at all but letters";
  if (split == SplitAtSpaces) text = "Splits at white space";
  if (split == SplitNowhere) text = "Keeps the text whole";
  if (fold != nullptr) text += fold == FoldAccents ? ", folds case and accents" : ", folds case";
  if (drops_english_stop_words) text += ", drops English stop words";
  if (stemmer != nullptr) text += std::string(", stems with Snowball's '") + stemmer + "'";
  return text + '.';
}

std::string Analyzer::Folded(std::string text) const {
  if (fold != nullptr) fold(text);
  return text;
}

}  // namespace hedgerow::index
