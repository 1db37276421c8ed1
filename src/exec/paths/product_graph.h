#pragma once

#include <cstdint>
#include <deque>
#include <memory>
#include <span>
#include <vector>

#include "exec/paths/chain_stepper.h"

namespace hedgerow::exec {

/// The ways in which a path pattern can run through the graph from one node, found breadth first. A vertex is a node
/// together with a place in the pattern, and it remembers every arc that leads to it.
///
/// Every match is a walk from vertex 0 to an arrival. Not every such walk is a match: it may repeat a relationship,
/// or fail what Accepts() checks.
class ProductGraph {
 public:
  using Number = std::uint32_t;
  static constexpr Number kNone = UINT32_MAX;

  struct Vertex {
    EntityId node;
    std::uint32_t segment;  ///< One past the last for an arrival.
    std::uint32_t hops;     ///< Taken in the segment. Counts that allow the same continuations are one.
    std::uint32_t depth;
    Number first_arc;  ///< The one by which it was found.
    Number last_arc;
  };
  struct Arc {
    EntityId relationship;  ///< kNullId for the move from one segment to the next.
    Number from;
    Number previous;  ///< Another arc to the same vertex.
  };

  /// `outer` is as for ChainStepper.
  ProductGraph(Frame& frame, const plan::SelectPaths& pattern, const Carrier& outer);
  ~ProductGraph();

  /// Call for each received batch.
  void Start();
  /// Unless `to` is kNullId, it is the only node to arrive at.
  void Restart(EntityId from, EntityId to);
  /// Adds a level. All the walks of up to Depth() hops are then present.
  void Grow();
  /// Gives back the memory of a big search.
  void Release();

  [[nodiscard]] std::uint32_t Depth() const { return depth_; }
  /// Whether all walks are present.
  [[nodiscard]] bool IsComplete() const { return frontier_ == vertices_.size(); }
  /// Those of the last level.
  [[nodiscard]] std::span<const Number> NewArrivals() const { return arrivals_; }

  [[nodiscard]] std::size_t Size() const { return vertices_.size(); }
  [[nodiscard]] const Vertex& operator[](Number vertex) const { return vertices_[vertex]; }
  [[nodiscard]] const Arc& ArcAt(Number arc) const { return arcs_[arc]; }

  /// Checks what vertices do not track. `links` is the segment's first node, then the links taken in it.
  [[nodiscard]] bool Accepts(std::size_t segment, std::span<const Link> links);
  [[nodiscard]] bool MeetsHyperedges(std::size_t segment) const { return segments_[segment].stepper.MeetsHyperedges(); }

 private:
  struct Segment {
    ChainStepper stepper;
    ChainStepper end;
    std::uint64_t pass_hops;
    std::uint64_t min_hops;
    std::uint64_t max_hops;
    bool counts_to_max;
  };
  class Numbers;

  void Expand(Number number);
  void LeaveSegments();
  void Reach(EntityId node, std::uint32_t segment, std::uint32_t hops, Number from, EntityId relationship);

  RunContext& context_;
  std::deque<Segment> segments_;
  EntityId to_ = kNullId;
  std::vector<Vertex> vertices_;
  std::vector<Arc> arcs_;
  std::unique_ptr<Numbers> numbers_;
  std::vector<Number> arrivals_;
  std::size_t frontier_ = 0;  // Where the last level starts.
  std::uint32_t depth_ = 0;
  std::vector<Link> links_;
  MemoryCharge charge_;
};

}  // namespace hedgerow::exec
