// This is MaxScore (Turtle and Flood) by windows. Clauses that together cannot reach the floor are never walked: they
// are only asked about the rows that the others found, and only while such a row can still reach it.

#include <algorithm>
#include <array>
#include <ranges>

#include "index/text/matcher.h"

namespace hedgerow::index {
namespace {

class BooleanMatcher final : public Matcher {
 public:
  BooleanMatcher(Matchers required, Matchers optional, Matchers excluded)
      : required_(std::move(required)), optional_(std::move(optional)), excluded_(std::move(excluded)) {
    std::ranges::sort(required_, {}, &Matcher::Cost);
    for (const auto& clause : optional_) cost_ += clause->Cost();
    if (!required_.empty()) cost_ = required_.front()->Cost();
  }

  [[nodiscard]] std::uint64_t Cost() const override { return cost_; }

  [[nodiscard]] double Bound(Window window) override {
    double bound = 0;
    for (const auto& clause : required_) bound += clause->Bound(window);
    for (const auto& clause : optional_) bound += clause->Bound(window);
    return bound;
  }

  void Collect(Window window, double floor, std::vector<Hit>& hits) override {
    asked_.clear();
    for (const auto& clause : optional_) asked_.push_back({clause.get(), clause->Bound(window), false});
    std::ranges::sort(asked_, {}, &Clause::bound);
    for (const auto& clause : std::views::reverse(required_)) {
      asked_.push_back({clause.get(), clause->Bound(window), true});
    }
    double reach = 0;
    for (Clause& clause : asked_) clause.reach = reach += clause.bound;
    if (asked_.empty() || reach < floor) return;

    const auto walked =
        required_.empty() ? std::ranges::lower_bound(asked_, floor, {}, &Clause::reach) : asked_.end() - 1;
    found_.clear();
    if (walked + 1 == asked_.end()) {
      walked->matcher->Collect(window, floor - (reach - walked->bound), found_);
    } else {
      Unite(window, {walked, asked_.end()});
    }
    asked_.erase(walked, asked_.end());
    for (const Hit& hit : found_) {
      if (const std::optional<double> score = Complete(hit, floor)) hits.push_back({hit.row, *score});
    }
  }

  [[nodiscard]] std::optional<double> ScoreOf(Row row) override {
    std::optional<double> sum;
    for (const auto& clause : required_) {
      const std::optional<double> score = clause->ScoreOf(row);
      if (!score) return std::nullopt;
      sum = sum.value_or(0) + *score;
    }
    for (const auto& clause : optional_) {
      if (const std::optional<double> score = clause->ScoreOf(row)) sum = sum.value_or(0) + *score;
    }
    return sum && !IsExcluded(row) ? sum : std::nullopt;
  }

 private:
  struct Clause {
    Matcher* matcher;
    double bound;
    bool is_required;
    double reach = 0;  // Its bound and those of all before it.
  };

  /// Sets `found_` to the rows that any of the clauses match, with the sums of their scores.
  void Unite(Window window, std::span<const Clause> clauses) {
    sums_.resize(Window::kMostRows);
    std::array<std::uint64_t, WordsFor(Window::kMostRows)> is_found{};
    for (const Clause& clause : clauses) {
      clause.matcher->Collect(window, 0, found_);
      for (const Hit& hit : found_) {
        SetBit(is_found.data(), hit.row - window.first);
        sums_[hit.row - window.first] += hit.score;
      }
      found_.clear();
    }
    ForEachBit(is_found,
               [&](Row offset) { found_.push_back({window.first + offset, std::exchange(sums_[offset], 0)}); });
  }

  /// Adds what the clauses that were not walked say, the weightiest first.
  std::optional<double> Complete(Hit hit, double floor) {
    for (const Clause& clause : std::views::reverse(asked_)) {
      if (hit.score + clause.reach < floor) return std::nullopt;
      const std::optional<double> score = clause.matcher->ScoreOf(hit.row);
      if (!score && clause.is_required) return std::nullopt;
      hit.score += score.value_or(0);
    }
    return hit.score >= floor && !IsExcluded(hit.row) ? std::optional(hit.score) : std::nullopt;
  }

  bool IsExcluded(Row row) {
    return std::ranges::any_of(excluded_, [row](const auto& clause) { return clause->ScoreOf(row).has_value(); });
  }

  Matchers required_;  // Rarest first.
  Matchers optional_;
  Matchers excluded_;
  std::uint64_t cost_ = 0;
  // For one window.
  std::vector<Clause> asked_;
  std::vector<Hit> found_;
  std::vector<double> sums_;
};

}  // namespace

std::unique_ptr<Matcher> MatchBoolean(Matchers required, Matchers optional, Matchers excluded) {
  return std::make_unique<BooleanMatcher>(std::move(required), std::move(optional), std::move(excluded));
}

}  // namespace hedgerow::index
