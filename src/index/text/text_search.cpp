#include "index/text/text_search.h"

#include <algorithm>
#include <map>

#include "index/best.h"
#include "index/text/matcher.h"

namespace hedgerow::index {
namespace {

constexpr std::size_t kLikestTerms = 50;
/// So that no sum of scores overflows.
constexpr double kMostBoost = 1e20;

/// The least text above all that start with `prefix`. Requires: not all of its bytes are 0xFF.
std::string After(std::string_view prefix) {
  std::string after(prefix.substr(0, prefix.find_last_not_of('\xFF') + 1));
  ++after.back();
  return after;
}

/// Makes a query's matcher for each part. Its weights come from all of them together.
class Planner {
 public:
  Planner(std::span<const std::unique_ptr<TextPart>> parts, const Interrupt& interrupt)
      : parts_(parts), interrupt_(interrupt) {}

  /// Returns nullptr if it can see that nothing matches.
  std::unique_ptr<Matcher> Plan(const TextQuery& query, TextPart& part, double boost) {
    boost = query.boost == 0 || boost == 0 ? 0 : std::min(boost * query.boost, kMostBoost);
    interrupt_.Check();
    return std::visit([&](const auto& form) { return PlanForm(form, part, boost); }, query.form);
  }

 private:
  struct LikeTerms {
    std::vector<std::pair<float, std::string>> terms;  // With their likeness.
    std::uint64_t most_having = 0;
  };

  std::unique_ptr<Matcher> PlanForm(const TextQuery::Boolean& all, TextPart& part, double boost) {
    const auto plan_each = [&](const std::vector<TextQuery>& clauses) {
      Matchers matchers;
      for (const TextQuery& clause : clauses) matchers.push_back(Plan(clause, part, boost));
      std::erase(matchers, nullptr);
      return matchers;
    };
    Matchers required = plan_each(all.required);
    if (required.size() < all.required.size()) return nullptr;
    Matchers optional;
    for (const TextQuery& clause : all.optional) PlanOptional(clause, part, boost, optional);
    std::erase(optional, nullptr);
    if (required.empty() && optional.empty()) return nullptr;
    return MatchBoolean(std::move(required), std::move(optional), plan_each(all.excluded));
  }

  /// An OR inside an OR gives up its clauses, which can then be skipped one by one.
  void PlanOptional(const TextQuery& clause, TextPart& part, double boost, Matchers& matchers) {
    const auto* any = std::get_if<TextQuery::Boolean>(&clause.form);
    if (any == nullptr || !any->required.empty() || !any->excluded.empty() || clause.boost != 1) {
      matchers.push_back(Plan(clause, part, boost));
      return;
    }
    for (const TextQuery& inner : any->optional) PlanOptional(inner, part, boost, matchers);
  }

  std::unique_ptr<Matcher> PlanForm(const TextQuery::Term& term, TextPart& part, double boost) {
    return PlanTerm(term.field, term.term, CountHaving(term.field, term.term), part, boost);
  }

  std::unique_ptr<Matcher> PlanTerm(Field field, std::string_view term, std::uint64_t having, TextPart& part,
                                    double boost) {
    const PostingCursor postings = part.PostingsOf(field, term);
    if (having == 0 || postings.Count() == 0) return nullptr;
    return MatchTerm(postings, part.Lengths(field), ScorerFor(field, boost * Bm25::Rarity(having, Totals(field).rows)));
  }

  std::unique_ptr<Matcher> PlanForm(const TextQuery::Phrase& phrase, TextPart& part, double boost) {
    std::vector<PhraseTerm> terms;
    std::map<std::string_view, std::size_t> last_seen;
    double rarity = 0;
    for (const auto& [term, position] : phrase.terms) {
      const std::uint64_t having = CountHaving(phrase.field, term);
      terms.push_back({part.PostingsOf(phrase.field, term), position});
      if (having == 0 || terms.back().postings.Count() == 0) return nullptr;
      rarity += Bm25::Rarity(having, Totals(phrase.field).rows);
      if (last_seen.contains(term)) terms.back().repeats = last_seen[term];
      last_seen[term] = terms.size() - 1;
    }
    return MatchPhrase(std::move(terms), phrase.slop, part.Lengths(phrase.field),
                       ScorerFor(phrase.field, boost * rarity));
  }

  std::unique_ptr<Matcher> PlanForm(const TextQuery::Pattern& any, TextPart& part, double boost) {
    std::vector<std::uint64_t> rows;
    ForEachTerm(part, any.field, *any.pattern, [&](std::string_view term, float /*likeness*/) {
      rows.resize(WordsFor(part.Rows()));
      PostingCursor postings = part.PostingsOf(any.field, term);
      for (Row row = 0; (row = postings.Seek(row)) != kNoRow; ++row) SetBit(rows.data(), row);
    });
    return rows.empty() ? nullptr : MatchRows(std::move(rows), static_cast<float>(boost));
  }

  std::unique_ptr<Matcher> PlanForm(const TextQuery::Likest& likest, TextPart& part, double boost) {
    const auto [known, is_new] = like_terms_.try_emplace(&likest);
    if (is_new) known->second = FindLikeTerms(likest);
    Matchers any;
    for (const auto& [likeness, term] : known->second.terms) {
      any.push_back(PlanTerm(likest.field, term, known->second.most_having, part, boost * likeness));
    }
    std::erase(any, nullptr);
    return any.empty() ? nullptr : MatchBoolean({}, std::move(any), {});
  }

  static std::unique_ptr<Matcher> PlanForm(TextQuery::Everything /*all*/, TextPart& part, double boost) {
    return MatchRows(std::vector(WordsFor(part.Rows()), ~std::uint64_t{0}), static_cast<float>(boost));
  }

  LikeTerms FindLikeTerms(const TextQuery::Likest& likest) {
    std::vector<std::pair<float, std::string_view>> found;  // Likeness is negated, so that the best come first.
    for (const auto& part : parts_) {
      ForEachTerm(*part, likest.field, *likest.pattern,
                  [&](std::string_view term, float likeness) { found.emplace_back(-likeness, term); });
    }
    std::ranges::sort(found);
    found.erase(std::unique(found.begin(), found.end()), found.end());
    LikeTerms like;
    for (const auto& [unlikeness, term] : found) {
      if (like.terms.size() == kLikestTerms) break;
      const std::uint64_t having = CountHaving(likest.field, term);
      if (having > 0) like.terms.emplace_back(-unlikeness, term);
      like.most_having = std::max(like.most_having, having);
    }
    return like;
  }

  void ForEachTerm(TextPart& part, Field field, const TermPattern& pattern,
                   FunctionRef<void(std::string_view, float)> visit) const {
    const std::string head = TermKey(field, "");
    std::string from = head + pattern.First();
    for (std::optional<std::string_view> key; (key = part.KeyFrom(from)) && key->starts_with(head);) {
      interrupt_.Check();
      if (*key < from) ByteReader({}, "a full-text index").Fail("its terms are out of order");
      const std::string_view term = key->substr(head.size());
      const TermPattern::Verdict verdict = pattern.Test(term);
      if (verdict.likeness > 0) visit(term, verdict.likeness);
      if (verdict.hopeless_bytes == 0) return;
      if (verdict.hopeless_bytes <= term.size()) {
        from = After(key->substr(0, head.size() + verdict.hopeless_bytes));
      } else {
        from.assign(*key).push_back('\0');
      }
    }
  }

  std::uint64_t CountHaving(Field field, std::string_view term) {
    const auto [known, is_new] = having_.try_emplace(TermKey(field, term));
    if (!is_new) return known->second;
    for (const auto& part : parts_) known->second += part->CountHaving(field, term);
    return known->second;
  }

  const FieldTotals& Totals(Field field) {
    const auto [known, is_new] = totals_.try_emplace(field);
    if (!is_new) return known->second;
    for (const auto& part : parts_) known->second += part->Totals(field);
    return known->second;
  }

  Bm25 ScorerFor(Field field, double weight) { return {weight, Totals(field).AverageLength()}; }

  std::span<const std::unique_ptr<TextPart>> parts_;
  const Interrupt& interrupt_;
  std::map<std::string, std::uint64_t> having_;
  std::map<Field, FieldTotals> totals_;
  std::map<const TextQuery::Likest*, LikeTerms> like_terms_;
};

/// Returns false past the last row.
bool MoveOn(Window& window, const TextPart& part) {
  window = {window.end, window.end + std::min(Window::kMostRows, part.Rows() - window.end)};
  return window.first < window.end;
}

void OfferMatches(const TextPart& part, Matcher& matcher, Best<TextMatch>& best, const Interrupt& interrupt) {
  std::vector<Hit> hits;
  for (Window window{0, 0}; MoveOn(window, part);) {
    interrupt.Check();
    if (!best.Admits({static_cast<float>(matcher.Bound(window)), part.IdOf(window.first)})) continue;
    hits.clear();
    // A sum just below the worst score may round up to it.
    matcher.Collect(window, best.IsFull() ? std::nextafter(best.Worst().score, 0.0F) : 0, hits);
    for (const Hit& hit : hits) {
      if (!part.IsDead(hit.row)) best.Offer({static_cast<float>(hit.score), part.IdOf(hit.row)});
    }
  }
}

}  // namespace

std::vector<TextMatch> SearchText(std::span<const std::unique_ptr<TextPart>> parts, const TextQuery& query,
                                  std::size_t count, const Interrupt& interrupt) {
  if (count == 0) return {};
  Planner planner(parts, interrupt);
  Best<TextMatch> best(count);
  for (const auto& part : parts) {
    if (const std::unique_ptr<Matcher> matcher = planner.Plan(query, *part, 1))
      OfferMatches(*part, *matcher, best, interrupt);
  }
  return best.Take();
}

void FindText(std::span<const std::unique_ptr<TextPart>> parts, const TextQuery& query, const Interrupt& interrupt,
              std::vector<EntityId>& found) {
  Planner planner(parts, interrupt);
  std::vector<Hit> hits;
  for (const auto& part : parts) {
    const std::unique_ptr<Matcher> matcher = planner.Plan(query, *part, 1);
    for (Window window{0, 0}; matcher != nullptr && MoveOn(window, *part);) {
      interrupt.Check();
      hits.clear();
      matcher->Collect(window, 0, hits);
      for (const Hit& hit : hits) {
        if (!part->IsDead(hit.row)) found.push_back(part->IdOf(hit.row));
      }
    }
  }
}

}  // namespace hedgerow::index
