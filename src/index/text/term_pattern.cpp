#include "index/text/term_pattern.h"

#include <re2/re2.h>

#include <algorithm>
#include <numeric>
#include <utility>
#include <vector>

#include "index/text/utf8.h"

namespace hedgerow::index {
namespace {

constexpr TermPattern::Verdict kMatch{.likeness = 1};
constexpr TermPattern::Verdict kMiss;
constexpr TermPattern::Verdict kPastAll{.hopeless_bytes = 0};

class Prefix final : public TermPattern {
 public:
  explicit Prefix(std::string prefix) : prefix_(std::move(prefix)) {}

  [[nodiscard]] std::string First() const override { return prefix_; }
  [[nodiscard]] Verdict Test(std::string_view term) const override {
    return term.starts_with(prefix_) ? kMatch : kPastAll;
  }

 private:
  std::string prefix_;
};

class Range final : public TermPattern {
 public:
  Range(std::optional<TermBound> lower, std::optional<TermBound> upper)
      : lower_(std::move(lower)), upper_(std::move(upper)) {}

  [[nodiscard]] std::string First() const override {
    if (!lower_) return {};
    return lower_->is_inclusive ? lower_->term : lower_->term + '\0';
  }
  [[nodiscard]] Verdict Test(std::string_view term) const override {
    return !upper_ || term < upper_->term || (upper_->is_inclusive && term == upper_->term) ? kMatch : kPastAll;
  }

 private:
  std::optional<TermBound> lower_;
  std::optional<TermBound> upper_;
};

class Fuzzy final : public TermPattern {
 public:
  Fuzzy(std::string_view term, unsigned most_edits) : wanted_(CharactersOf(term)), most_edits_(most_edits) {}

  [[nodiscard]] std::string First() const override { return {}; }

  /// Fills the table of edit distances a row for each character, keeping the last three.
  [[nodiscard]] Verdict Test(std::string_view term) const override {
    const std::size_t width = wanted_.size() + 1;
    std::vector<unsigned> table(3 * width);
    unsigned* row = table.data();
    unsigned* last = row + width;
    unsigned* before_last = last + width;
    std::iota(row, row + width, 0U);
    unsigned length = 0;
    char32_t previous = 0;
    for (std::size_t at = 0; at < term.size();) {
      const char32_t character = ReadCharacter(term, at);
      row = std::exchange(before_last, std::exchange(last, row));
      row[0] = ++length;
      for (std::size_t i = 1; i < width; ++i) {
        row[i] = std::min({row[i - 1] + 1, last[i] + 1, last[i - 1] + (wanted_[i - 1] == character ? 0 : 1)});
        if (length > 1 && i > 1 && wanted_[i - 1] == previous && wanted_[i - 2] == character) {
          row[i] = std::min(row[i], before_last[i - 2] + 1);
        }
      }
      if (*std::min_element(row, row + width) > most_edits_) return {.hopeless_bytes = at};
      previous = character;
    }
    const unsigned edits = row[wanted_.size()];
    if (edits > most_edits_) return kMiss;
    constexpr float kLeastLikeness = 0.01F;
    const auto shorter = static_cast<float>(std::max<std::size_t>(std::min<std::size_t>(length, wanted_.size()), 1));
    return {std::max(1 - static_cast<float>(edits) / shorter, kLeastLikeness)};
  }

 private:
  std::u32string wanted_;
  unsigned most_edits_;
};

class Regex final : public TermPattern {
 public:
  explicit Regex(std::string_view regex) : regex_({regex.data(), regex.size()}, Options()) {
    constexpr int kBoundBytes = 32;
    is_bounded_ = regex_.ok() && regex_.PossibleMatchRange(&least_, &greatest_, kBoundBytes);
  }

  [[nodiscard]] bool IsValid() const { return regex_.ok(); }
  [[nodiscard]] std::string First() const override { return is_bounded_ ? least_ : std::string(); }
  [[nodiscard]] Verdict Test(std::string_view term) const override {
    if (is_bounded_ && term > greatest_) return kPastAll;
    return RE2::FullMatch({term.data(), term.size()}, regex_) ? kMatch : kMiss;
  }

 private:
  static RE2::Options Options() {
    RE2::Options options(RE2::Quiet);
    options.set_dot_nl(true);
    options.set_longest_match(true);  // Or else the range is that of the first alternative to match.
    return options;
  }

  RE2 regex_;
  bool is_bounded_;
  std::string least_;
  std::string greatest_;
};

}  // namespace

std::shared_ptr<const TermPattern> TermsStartingWith(std::string prefix) {
  return std::make_shared<Prefix>(std::move(prefix));
}

std::shared_ptr<const TermPattern> TermsBetween(std::optional<TermBound> lower, std::optional<TermBound> upper) {
  return std::make_shared<Range>(std::move(lower), std::move(upper));
}

std::shared_ptr<const TermPattern> TermsNear(std::string_view term, unsigned most_edits) {
  return std::make_shared<Fuzzy>(term, most_edits);
}

std::shared_ptr<const TermPattern> TermsMatching(std::string_view regex) {
  const auto pattern = std::make_shared<Regex>(regex);
  return pattern->IsValid() ? pattern : nullptr;
}

std::string QuoteForRegex(std::string_view text) { return RE2::QuoteMeta({text.data(), text.size()}); }

}  // namespace hedgerow::index
