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
  /// Sees the end of each trail, and its relationships.
  using Visit = FunctionRef<Next(EntityId node, std::span<const EntityId> trail)>;

  TrailWalker(Frame& frame, const plan::Repeat& repeat)
      : context_(frame.Context()), stepper_(frame, repeat, repeat.hop.direction), charge_(frame.Context().Budget()) {}

  [[nodiscard]] Stepper& Steps() noexcept { return stepper_; }

  /// Starts with the empty trail. Returns false if `visit` said to stop.
  bool Walk(EntityId start, Visit visit);

 private:
  /// The first relationships of a trail are searched in place, and later ones through `deep_`.
  static constexpr std::size_t kShallow = 32;

  /// The links still to try from one node of the trail.
  struct Level {
    std::size_t begin;
    std::size_t next;
  };

  [[nodiscard]] bool IsOnTrail(EntityId relationship) const;
  void Extend(EntityId node);
  void PushStep(EntityId relationship);
  void PopStep();

  RunContext& context_;
  Stepper stepper_;
  std::vector<Link> links_;  // Of all levels, end to end.
  std::vector<Level> levels_;
  std::vector<EntityId> trail_;
  std::unordered_set<EntityId> deep_;
  MemoryCharge charge_;
};

}  // namespace hedgerow::exec
