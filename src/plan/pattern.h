#pragma once

#include <vector>

#include "plan/condition.h"

namespace hedgerow::plan {

/// A MATCH as a join graph, with what planning needs to know about each part.
struct Pattern {
  struct Edge {
    [[nodiscard]] bool Repeats() const { return source->repetition.has_value(); }
    [[nodiscard]] bool IsShortest() const {
      return Repeats() && source->repetition->choice != bound::PathChoice::kEvery;
    }

    const bound::PatternRelationship* source;
    std::vector<StepTest> tests;
    /// From the left and from the right, for a quantified pattern that `tests` on single relationships cannot express.
    std::vector<Chain> chains;
    Variables tests_read;   ///< From outside the edge.
    std::uint32_t max = 1;  ///< The most repetitions that the conditions allow.
  };
  /// A hyperedge that is matched a member at a time: see stars.h.
  struct Star : bound::PatternHyperedge {
    Variable first_position;  ///< One follows for each further place.
    /// Among the pattern's: that it is a hyperedge, and then that it has one of its types.
    std::vector<std::size_t> conditions;
  };
  struct Path {
    bound::Assignment assignment;
    Variables reads;
  };

  Pattern() = default;
  Pattern(const bound::Match& match, const Scopes& scopes);

  std::vector<Variable> new_nodes;  ///< In the order written.
  std::vector<Edge> edges;
  std::vector<Star> stars;
  std::vector<Path> paths;
  std::vector<Condition> conditions;        ///< Cheap ones first.
  std::vector<Condition> later_conditions;  ///< The next clauses drop the matches that fail them.
  Variables introduced;
};

}  // namespace hedgerow::plan
