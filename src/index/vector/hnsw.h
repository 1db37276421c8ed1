#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "base/function_ref.h"
#include "index/vector/space.h"

namespace hedgerow::index {

/// The most that Hnsw::degree may be.
inline constexpr std::uint32_t kMostDegree = 512;

/// How far a walk goes past the rows that it keeps, as in distance-adaptive beam search (Al-Jazzazi and others). Unlike
/// a fixed breadth, this spends more on a target that is far from the data, where many rows are about as near.
struct Slack {
  float share = 0;                       ///< Of the distance of the last row kept.
  float zero = 0;                        ///< Where distances count from.
  std::size_t most_measured = SIZE_MAX;  ///< After so many rows there is no slack.
};

/// Which rows a walk may return, and how far it may go.
struct WalkLimits {
  std::size_t breadth;             ///< How many rows it keeps. Positive.
  std::size_t returned = breadth;  ///< Any beyond `breadth` are the next nearest that it passed.
  Slack slack;
  const FunctionRef<bool(Row)>* admits = nullptr;  ///< Without one, all. It still passes through the others.
  std::size_t most_measured = SIZE_MAX;
  Row avoided = kNoRow;  ///< It is as if this row were not there.
};

struct Walked {
  std::vector<Near> nearest;  ///< Nearest first.
  std::size_t measured;
};

/// A view of a hierarchical navigable small world (Malkov and Yashunin): a graph in which each row has links to near
/// ones, under ever sparser levels that lead to the right region. Thread-safe.
///
/// A list of links has a fixed length, and ends early at kNoRow.
struct Hnsw {
  [[nodiscard]] std::size_t ListLength(std::uint32_t level) const { return level == 0 ? 2 * degree : degree; }
  /// Where a list starts in `ground` or, above that, in `upper`. Requires: the row reaches the level.
  [[nodiscard]] std::size_t ListStart(Row row, std::uint32_t level) const {
    return (level == 0 ? row : std::size_t{first_upper[row]} + level - 1) * ListLength(level);
  }
  [[nodiscard]] std::span<const Row> List(Row row, std::uint32_t level) const {
    return (level == 0 ? ground : upper).subspan(ListStart(row, level), ListLength(level));
  }
  [[nodiscard]] std::uint32_t LevelOf(Row row) const { return first_upper[row + 1] - first_upper[row]; }
  [[nodiscard]] Row Rows() const { return static_cast<Row>(first_upper.size() - 1); }

  /// Goes greedily from the entry through the levels above `level`, to where a walk on that one should start.
  [[nodiscard]] Near Descend(const Ruler& ruler, std::uint32_t level, Row avoided = kNoRow) const;

  /// Searches one level. Returns nullopt if it had to measure too many.
  [[nodiscard]] std::optional<Walked> Walk(const Ruler& ruler, Near start, std::uint32_t level,
                                           const WalkLimits& limits) const;

  /// Whether every link leads to a row that reaches its level.
  [[nodiscard]] bool IsWellFormed() const;

  std::uint32_t degree = 0;                    ///< The length of a list above the ground. On it they are twice as long.
  Row entry = 0;                               ///< A row of the top level.
  std::span<const Row> ground;                 ///< A list for each row.
  std::span<const std::uint32_t> first_upper;  ///< For each row and the end, the number of its first list in `upper`.
  std::span<const Row> upper;
};

}  // namespace hedgerow::index
