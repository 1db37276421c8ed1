#pragma once

#include <cstdint>
#include <span>
#include <unordered_set>
#include <vector>

#include "base/function_ref.h"
#include "exec/paths/stepper.h"

namespace hedgerow::exec {

/// Lists trails, which are paths that repeat no relationship, depth first and without recursion.
class TrailWalker {
 public:
  enum class Next : std::uint8_t { kExtend, kBacktrack, kStop };
  /// Sees the end of each trail, and its links.
  using Visit = FunctionRef<Next(EntityId node, std::span<const Link> trail)>;
  /// Appends the links by which the trail that was visited last may go on from `node`.
  using Branch = FunctionRef<void(EntityId node, std::vector<Link>& links)>;

  explicit TrailWalker(RunContext& context) : context_(context), charge_(context.Budget()) {}

  /// Starts with the empty trail. Returns false if `visit` said to stop.
  bool Walk(EntityId start, Branch branch, Visit visit);
  bool Walk(EntityId start, Stepper& stepper, Visit visit);

 private:
  /// The first relationships of a trail are searched in place, and later ones through `deep_`.
  static constexpr std::size_t kShallow = 32;

  /// The links still to try from one node of the trail.
  struct Level {
    std::size_t begin;
    std::size_t next;
  };

  [[nodiscard]] bool IsOnTrail(EntityId relationship) const;
  void Extend(EntityId node, Branch branch);
  void PushStep(Link link);
  void PopStep();

  RunContext& context_;
  std::vector<Link> links_;  // Of all levels, end to end.
  std::vector<Level> levels_;
  std::vector<Link> trail_;
  std::unordered_set<EntityId> deep_;
  MemoryCharge charge_;
};

}  // namespace hedgerow::exec
