#pragma once

#include <span>
#include <vector>

#include "graph/member_reader.h"
#include "graph/neighbour_reader.h"

namespace hedgerow::graph {

/// Reads one hop of a pattern: relationships, and the hyperedges of the types that it names. To a member, a hyperedge
/// is a relationship to each other position; with a direction, from a source to a target. For one thread.
class HopReader {
 public:
  using Runs = std::span<const NeighbourRun>;

  /// No types means any relationship, and with `admits_hyperedges` any hyperedge too.
  HopReader(const std::vector<Token>& types, Direction direction, bool admits_hyperedges = false)
      : relationships_(types, direction),
        memberships_(types, kMembership),
        direction_(direction),
        admits_hyperedges_(admits_hyperedges || !types.empty()) {}

  void Use(const Snapshot& snapshot) {
    relationships_.Use(snapshot);
    meets_hyperedges_ = admits_hyperedges_ && snapshot.Estimates().Hyperedges() > 0 && UseHyperedges(snapshot);
  }
  [[nodiscard]] bool MeetsHyperedges() const { return meets_hyperedges_; }

  /// Each gives runs that are not empty, and are valid until the next read.
  /// Members are not copied, so this costs as much for a big hyperedge as for a small one; but they are in no order.
  [[nodiscard]] Runs Read(EntityId node) { return meets_hyperedges_ ? ReadAll(node) : relationships_.Read(node); }
  [[nodiscard]] Runs ReadSorted(EntityId node) { return meets_hyperedges_ ? Sort(ReadAll(node)) : Read(node); }
  [[nodiscard]] Runs ReadBetween(EntityId node, EntityId neighbour) {
    return meets_hyperedges_ ? ReadAllBetween(node, neighbour) : relationships_.ReadBetween(node, neighbour);
  }

  void PrefetchAhead(std::span<const EntityId> nodes, std::size_t position) {
    (meets_hyperedges_ ? memberships_ : relationships_).PrefetchAhead(nodes, position);
  }

  /// Whether a run of Read() lies within one relationship or hyperedge.
  [[nodiscard]] static bool IsOfOneEdge(const NeighbourRun& run) {
    return run.relationships.width == 0 && run.step == 0;
  }

 private:
  struct Place {
    EntityId hyperedge;
    std::uint32_t position;
  };

  /// Returns false if there are none of the types.
  bool UseHyperedges(const Snapshot& snapshot);
  /// Sets `places_` to those that have the roles.
  void ListPlaces(Runs memberships, Roles roles);
  Runs ReadAll(EntityId node);
  Runs ReadAllBetween(EntityId node, EntityId neighbour);
  Runs Sort(Runs runs);
  /// Makes one run of `links_`.
  Runs RunOfLinks();

  NeighbourReader relationships_;
  NeighbourReader memberships_;
  MemberReader members_;
  Direction direction_;
  bool admits_hyperedges_;
  bool meets_hyperedges_ = false;
  std::vector<NeighbourRun> runs_;
  std::vector<Place> places_;
  std::vector<std::pair<EntityId, EntityId>> links_;  // Neighbour and edge; the two below back their run.
  std::vector<EntityId> neighbours_;
  std::vector<EntityId> edges_;
};

}  // namespace hedgerow::graph
