#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <unordered_set>
#include <vector>

#include "base/function_ref.h"
#include "exec/paths/product_graph.h"

namespace hedgerow::exec {

/// Lists the walks of a ProductGraph that repeat no relationship, shortest first.
///
/// It searches best first, backwards from the arrival. A partial trail is ranked by the shortest way to the start that
/// avoids its own relationships, so one that has cut off its way back is dropped at once, not explored.
class TrailFinder {
 public:
  using Number = ProductGraph::Number;

  /// An arc, and the vertex that it leads to.
  struct Move {
    EntityId relationship;
    Number vertex;
  };
  enum class Next : std::uint8_t { kAnyLength, kSameLength, kStop };
  using Visit = FunctionRef<Next(std::span<const Move> moves, std::uint32_t length)>;

  TrailFinder(RunContext& context, const ProductGraph& graph)
      : context_(context), graph_(graph), charge_(context.Budget()) {}

  /// Visits the trails to `arrival` of `min` to `max` hops.
  void Find(Number arrival, std::uint32_t min, std::uint32_t max, Visit visit);
  void Release();

 private:
  /// A trail from `vertex` to the arrival: one arc, then another partial trail.
  struct Partial {
    EntityId relationship;
    Number vertex;
    Number rest;
    std::uint32_t length;
  };
  struct Candidate {
    /// For a heap that gives the shortest first, and of those the latest.
    bool operator<(const Candidate& other) const {
      return estimate != other.estimate ? estimate > other.estimate : partial < other.partial;
    }

    std::uint32_t estimate;  // Never above the length of a whole trail.
    Number partial;
    bool is_checked;  // Against the partial trail's own relationships.
  };

  void Enqueue(Candidate candidate);
  void Extend(const Candidate& candidate, bool is_way_clear);
  /// Makes `used_` the relationships of a partial trail.
  void Use(Number partial);
  [[nodiscard]] bool IsFirstWayClear(Number vertex) const;
  [[nodiscard]] std::optional<std::uint32_t> DistanceAvoidingUsed(Number vertex);
  [[nodiscard]] std::span<const Move> MovesOf(Number partial);

  RunContext& context_;
  const ProductGraph& graph_;
  std::vector<Partial> partials_;
  std::vector<Candidate> heap_;
  std::unordered_set<EntityId> used_;
  Number used_by_ = ProductGraph::kNone;
  std::vector<Move> moves_;
  std::vector<std::uint64_t> seen_in_;  // By vertex, the last search for a distance that came by.
  std::uint64_t search_ = 0;
  MemoryCharge charge_;
};

}  // namespace hedgerow::exec
