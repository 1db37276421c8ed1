#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string_view>

namespace hedgerow::value {

/// Reads ISO 8601 text from left to right. A failure sticks, so callers check once, in Finish.
class Scanner {
 public:
  explicit Scanner(std::string_view text) : rest_(text) {}

  [[nodiscard]] bool HasMore() const { return !failed_ && !rest_.empty(); }
  /// A capital stands for its small letter too.
  [[nodiscard]] bool At(char c) const {
    return AtExactly(c) || (c >= 'A' && c <= 'Z' && AtExactly(static_cast<char>(c - 'A' + 'a')));
  }
  [[nodiscard]] bool AtExactly(char c) const { return rest_.starts_with(c); }
  bool Accept(char c) {
    if (!At(c)) return false;
    rest_.remove_prefix(1);
    return true;
  }
  void Require(bool condition) { failed_ |= !condition; }
  /// For text that is well formed, but has `flaw` unless `condition` holds.
  void RequirePossible(bool condition, std::string_view flaw) {
    if (!condition && flaw_.empty()) flaw_ = flaw;
  }
  [[nodiscard]] bool IsWellFormed() const { return !failed_ && rest_.empty(); }
  [[nodiscard]] std::string_view Flaw() const { return flaw_; }

  /// Returns -1 or 1.
  int Sign() { return !Accept('+') && Accept('-') ? -1 : 1; }

  [[nodiscard]] std::size_t DigitsAhead() const {
    return static_cast<std::size_t>(std::ranges::find_if(rest_, [](char c) { return c < '0' || c > '9'; }) -
                                    rest_.begin());
  }

  /// Reads from `fewest` to `most` digits. Requires: `most` is at most 19.
  std::uint64_t Digits(std::size_t fewest, std::size_t most) {
    const std::size_t count = std::min(DigitsAhead(), most);
    Require(count >= fewest);
    std::uint64_t number = 0;
    for (const char digit : rest_.substr(0, count)) number = (number * 10) + static_cast<unsigned>(digit - '0');
    rest_.remove_prefix(count);
    return number;
  }
  std::int64_t Number(std::size_t fewest, std::size_t most) { return static_cast<std::int64_t>(Digits(fewest, most)); }

  /// Reads an optional decimal fraction, in billionths.
  std::int64_t Fraction() {
    if (!Accept('.') && !Accept(',')) return 0;
    std::size_t digits = DigitsAhead();
    std::int64_t fraction = Number(1, 9);
    for (; digits < 9; ++digits) fraction *= 10;
    return fraction;
  }

  std::string_view Until(char end) {
    const std::string_view text = rest_.substr(0, rest_.find(end));
    rest_.remove_prefix(text.size());
    Require(Accept(end));
    return text;
  }

  template <class T>
  [[nodiscard]] std::optional<T> Finish(T result) const {
    if (!IsWellFormed() || !flaw_.empty()) return std::nullopt;
    return result;
  }

 private:
  std::string_view rest_;
  bool failed_ = false;
  std::string_view flaw_;
};

}  // namespace hedgerow::value
