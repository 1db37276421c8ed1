#include <algorithm>
#include <bit>

#include "index/text/matcher.h"

namespace hedgerow::index {
namespace {

double BoundOf(const Bm25& bm25, Impact impact) { return bm25.Bound(impact.most_repeats, impact.least_dilution); }

class TermMatcher final : public Matcher {
 public:
  TermMatcher(const PostingCursor& postings, storage::PackedInts lengths, Bm25 bm25)
      : postings_(postings), lengths_(lengths), bm25_(bm25) {}

  [[nodiscard]] std::uint64_t Cost() const override { return postings_.Count(); }
  [[nodiscard]] double Bound(Window window) override {
    return BoundOf(bm25_, postings_.ImpactWithin(window.first, window.end));
  }

  void Collect(Window window, double floor, std::vector<Hit>& hits) override {
    for (Row from = window.first; from < window.end;) {
      const PostingBlock block = postings_.BlockFor(from);
      if (block.last_row == kNoRow) return;
      const Row end = std::min(window.end, block.last_row + 1);
      if (BoundOf(bm25_, block.impact) >= floor) {
        for (Row row = from; row < end && (row = postings_.Seek(row)) < end; ++row) {
          if (const double score = Score(row); score >= floor) hits.push_back({row, score});
        }
      }
      from = end;
    }
  }

  [[nodiscard]] std::optional<double> ScoreOf(Row row) override {
    return postings_.Seek(row) == row ? std::optional(Score(row)) : std::nullopt;
  }

 private:
  [[nodiscard]] double Score(Row row) const {
    return bm25_.Score(static_cast<float>(postings_.Repeats()),
                       static_cast<float>(static_cast<std::uint32_t>(lengths_[row])));
  }

  PostingCursor postings_;
  storage::PackedInts lengths_;
  Bm25 bm25_;
};

class PhraseMatcher final : public Matcher {
 public:
  PhraseMatcher(std::vector<PhraseTerm> terms, std::uint32_t slop, storage::PackedInts lengths, Bm25 bm25)
      : terms_(std::move(terms)), places_(terms_.size()), slop_(slop), lengths_(lengths), bm25_(bm25) {
    for (PhraseTerm& term : terms_) by_rarity_.push_back(&term.postings);
    std::ranges::sort(by_rarity_, {}, &PostingCursor::Count);
  }

  [[nodiscard]] std::uint64_t Cost() const override { return by_rarity_.front()->Count(); }

  [[nodiscard]] double Bound(Window window) override {
    double bound = HUGE_VAL;
    for (PostingCursor* postings : by_rarity_)
      bound = std::min(bound, BoundOf(bm25_, postings->ImpactWithin(window.first, window.end)));
    return bound;
  }

  void Collect(Window window, double floor, std::vector<Hit>& hits) override {
    for (Row row = window.first; (row = by_rarity_.front()->Seek(row)) < window.end; ++row) {
      if (const std::optional<double> score = ScoreFrom(row, floor)) hits.push_back({row, *score});
    }
  }

  [[nodiscard]] std::optional<double> ScoreOf(Row row) override { return ScoreFrom(row, 0); }

 private:
  struct Places {
    std::vector<std::uint32_t> positions;
    std::size_t at = 0;
  };

  std::optional<double> ScoreFrom(Row row, double floor) {
    const auto length = static_cast<float>(lengths_[row]);
    float most_repeats = length;
    for (PostingCursor* postings : by_rarity_) {
      if (postings->Seek(row) != row) return std::nullopt;
      most_repeats = std::min(most_repeats, static_cast<float>(postings->Repeats()));
      if (bm25_.Bound(static_cast<std::uint32_t>(most_repeats), length / most_repeats) < floor) return std::nullopt;
    }
    const float repeats = std::min(CountRepeats(), most_repeats);
    return repeats > 0 ? std::optional<double>(bm25_.Score(repeats, length)) : std::nullopt;
  }

  /// Each term's place says where the phrase would start. It repeatedly moves on the term that says the earliest, and
  /// counts each time that they agree to within the slop; the less, the further apart they are.
  float CountRepeats() {
    for (std::size_t i = 0; i < terms_.size(); ++i) {
      terms_[i].postings.ReadPositions(places_[i].positions);
      places_[i].at = 0;
    }
    for (float repeats = 0;;) {
      std::int64_t earliest = INT64_MAX;
      std::int64_t latest = INT64_MIN;
      Places* behind = nullptr;
      for (std::size_t i = 0; i < terms_.size(); ++i) {
        Places& places = places_[i];
        if (terms_[i].repeats) places.at = std::max(places.at, places_[*terms_[i].repeats].at + 1);
        if (places.at >= places.positions.size()) return repeats;
        const std::int64_t start = std::int64_t{places.positions[places.at]} - terms_[i].position;
        if (start < earliest) behind = &places;
        earliest = std::min(earliest, start);
        latest = std::max(latest, start);
      }
      if (latest - earliest <= slop_) repeats += 1 / static_cast<float>(1 + latest - earliest);
      ++behind->at;
    }
  }

  std::vector<PhraseTerm> terms_;
  std::vector<PostingCursor*> by_rarity_;
  std::vector<Places> places_;  // Of each term in the current row.
  std::uint32_t slop_;
  storage::PackedInts lengths_;
  Bm25 bm25_;
};

class RowsMatcher final : public Matcher {
 public:
  RowsMatcher(std::vector<std::uint64_t> rows, float score) : rows_(std::move(rows)), score_(score) {
    for (const std::uint64_t word : rows_) count_ += std::popcount(word);
  }

  [[nodiscard]] std::uint64_t Cost() const override { return count_; }
  [[nodiscard]] double Bound(Window /*window*/) override { return score_; }

  void Collect(Window window, double floor, std::vector<Hit>& hits) override {
    if (score_ < floor) return;
    const std::size_t first_word = window.first / kWordBits;
    ForEachBit(std::span(rows_).subspan(first_word, WordsFor(window.end) - first_word), [&](Row bit) {
      const auto row = static_cast<Row>(first_word * kWordBits + bit);
      if (row >= window.first && row < window.end) hits.push_back({row, score_});
    });
  }

  [[nodiscard]] std::optional<double> ScoreOf(Row row) override {
    return TestBit(rows_.data(), row) ? std::optional(score_) : std::nullopt;
  }

 private:
  std::vector<std::uint64_t> rows_;
  double score_;
  std::uint64_t count_ = 0;
};

}  // namespace

std::unique_ptr<Matcher> MatchTerm(const PostingCursor& postings, storage::PackedInts lengths, Bm25 bm25) {
  return std::make_unique<TermMatcher>(postings, lengths, bm25);
}

std::unique_ptr<Matcher> MatchPhrase(std::vector<PhraseTerm> terms, std::uint32_t slop, storage::PackedInts lengths,
                                     Bm25 bm25) {
  return std::make_unique<PhraseMatcher>(std::move(terms), slop, lengths, bm25);
}

std::unique_ptr<Matcher> MatchRows(std::vector<std::uint64_t> rows, float score) {
  return std::make_unique<RowsMatcher>(std::move(rows), score);
}

}  // namespace hedgerow::index
