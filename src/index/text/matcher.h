#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <vector>

#include "index/text/bm25.h"
#include "index/text/postings.h"

namespace hedgerow::index {

/// The rows from `first` up to `end`.
struct Window {
  static constexpr Row kMostRows = 2048;

  Row first;
  Row end;
};

struct Hit {
  Row row;
  double score;  ///< A sum of floats, which is exact whatever their order.
};

/// Finds the rows of one run that a query matches, dead ones too. It goes forwards, a window at a time. In each it is
/// asked for its bound any number of times, and then either to collect or for the scores of some rows.
class Matcher {
 public:
  virtual ~Matcher() = default;

  /// About how many rows it matches.
  [[nodiscard]] virtual std::uint64_t Cost() const = 0;
  /// No score in the window is above this.
  [[nodiscard]] virtual double Bound(Window window) = 0;
  /// Appends the window's matches in ascending order. It may leave out those that score below `floor`.
  virtual void Collect(Window window, double floor, std::vector<Hit>& hits) = 0;
  /// Absent if the row does not match. Requires: rows ascend from call to call.
  [[nodiscard]] virtual std::optional<double> ScoreOf(Row row) = 0;
};

using Matchers = std::vector<std::unique_ptr<Matcher>>;

struct PhraseTerm {
  PostingCursor postings;
  std::uint32_t position;
  std::optional<std::size_t> repeats;  ///< The last before it in the phrase that is the same term.
};

/// These are the forms of TextQuery. `lengths` has those of the field, by row.
[[nodiscard]] std::unique_ptr<Matcher> MatchTerm(const PostingCursor& postings, storage::PackedInts lengths, Bm25 bm25);
[[nodiscard]] std::unique_ptr<Matcher> MatchPhrase(std::vector<PhraseTerm> terms, std::uint32_t slop,
                                                   storage::PackedInts lengths, Bm25 bm25);
/// `rows` is a bit for each row of the run.
[[nodiscard]] std::unique_ptr<Matcher> MatchRows(std::vector<std::uint64_t> rows, float score);
[[nodiscard]] std::unique_ptr<Matcher> MatchBoolean(Matchers required, Matchers optional, Matchers excluded);

}  // namespace hedgerow::index
