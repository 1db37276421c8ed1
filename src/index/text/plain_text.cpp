#include "index/text/plain_text.h"

#include <algorithm>
#include <utility>

namespace hedgerow::index {
namespace {

void ForEachTerm(Strings strings, FunctionRef<void(std::string_view)> visit) {
  for (const std::string_view text : strings)
    Analyzer::Default().ForEachTerm(text, [&](std::string_view term, std::uint32_t /*position*/) { visit(term); });
}

std::vector<std::string> TermsOf(std::string_view text) {
  std::vector<std::string> terms;
  ForEachTerm({&text, 1}, [&](std::string_view term) { terms.emplace_back(term); });
  return terms;
}

}  // namespace

std::vector<std::string_view> StringsOf(const Value& value) {
  std::vector<std::string_view> strings;
  for (const Value& each : value.Is(ValueKind::kList) ? std::span(value.AsList()) : std::span(&value, 1)) {
    if (each.Is(ValueKind::kString)) strings.push_back(each.AsString());
  }
  return strings;
}

PlainSearch::PlainSearch(Form form, std::string_view text, unsigned most_edits) : form_(form), terms_(TermsOf(text)) {
  if (form == Form::kPhrase) return;
  std::ranges::sort(terms_);
  terms_.erase(std::unique(terms_.begin(), terms_.end()), terms_.end());
  if (form != Form::kNearTerms) return;
  for (const std::string& term : terms_) patterns_.push_back(TermsNear(term, most_edits));
}

bool PlainSearch::Matches(Strings strings) const {
  if (terms_.empty()) return false;
  if (form_ == Form::kPhrase) {
    return std::ranges::any_of(strings, [this](std::string_view text) {
      const std::vector<std::string> terms = TermsOf(text);
      return !std::ranges::search(terms, terms_).empty();
    });
  }
  std::vector<bool> is_found(terms_.size());
  ForEachTerm(strings, [&](std::string_view term) {
    if (form_ == Form::kAllTerms) {
      const auto place = std::ranges::lower_bound(terms_, term);
      if (place != terms_.end() && *place == term) is_found[place - terms_.begin()] = true;
    }
    for (std::size_t i = 0; i < patterns_.size(); ++i)
      is_found[i] = is_found[i] || patterns_[i]->Test(term).likeness > 0;
  });
  return std::ranges::count(is_found, false) == 0;
}

TextQuery PlainSearch::In(Field field) const {
  if (form_ == Form::kPhrase && terms_.size() > 1) {
    TextQuery::Phrase phrase{field};
    for (const std::string& term : terms_) phrase.terms.emplace_back(term, phrase.terms.size());
    return {std::move(phrase)};
  }
  TextQuery::Boolean all;
  for (std::size_t i = 0; i < terms_.size(); ++i) {
    all.required.push_back(form_ == Form::kNearTerms ? TextQuery{TextQuery::Pattern{field, patterns_[i]}}
                                                     : TextQuery{TextQuery::Term{field, terms_[i]}});
  }
  return {std::move(all)};
}

TextQuery AnyTermOf(std::string_view text, const Analyzer& analyzer, Field first, Field last) {
  TextQuery::Boolean any;
  analyzer.ForEachTerm(text, [&](std::string_view term, std::uint32_t /*position*/) {
    for (std::size_t field = first; field <= last; ++field)
      any.optional.push_back({TextQuery::Term{static_cast<Field>(field), std::string(term)}});
  });
  return {std::move(any)};
}

void TermCounts::Add(Strings strings) {
  const std::uint64_t text = totals_.rows + 1;
  std::uint64_t length = 0;
  ForEachTerm(strings, [&](std::string_view term) {
    ++length;
    Count& count = terms_[std::string(term)];
    count.texts += std::exchange(count.last_text, text) != text ? 1 : 0;
  });
  totals_.Add(length);
}

std::uint64_t TermCounts::Having(std::string_view term) const {
  const auto found = terms_.find(std::string(term));
  return found != terms_.end() ? found->second.texts : 0;
}

PlainScorer::PlainScorer(std::string_view text, const FieldTotals& totals,
                         FunctionRef<std::uint64_t(std::string_view)> count_having) {
  std::vector<std::string> terms = TermsOf(text);
  std::ranges::sort(terms);
  for (auto first = terms.begin(); first != terms.end();) {
    const auto end = std::upper_bound(first, terms.end(), *first);
    scorers_.emplace_back(static_cast<double>(end - first) * Bm25::Rarity(count_having(*first), totals.rows),
                          totals.AverageLength());
    terms_.push_back(*first);
    first = end;
  }
}

double PlainScorer::Score(Strings strings) const {
  std::vector<std::uint32_t> repeats(terms_.size());
  std::uint32_t length = 0;
  ForEachTerm(strings, [&](std::string_view term) {
    ++length;
    const auto place = std::ranges::lower_bound(terms_, term);
    if (place != terms_.end() && *place == term) ++repeats[place - terms_.begin()];
  });
  double score = 0;
  for (std::size_t i = 0; i < terms_.size(); ++i)
    score += scorers_[i].Score(static_cast<float>(repeats[i]), static_cast<float>(length));
  return score;
}

}  // namespace hedgerow::index
