#pragma once

#include <span>
#include <vector>

#include "exec/expression/evaluator.h"
#include "graph/hop_reader.h"

namespace hedgerow::exec {

/// A relationship, and the node at its far end.
struct Link {
  EntityId node;
  EntityId relationship;
};

/// A step as an element of a list. Where it may be through a hyperedge, whose id does not tell the far end, it carries
/// both ends, for the path that is made from the list.
inline Value StepValue(EntityId from, Link link, bool may_be_hyperedge) {
  const RelationshipId id{link.relationship};
  return may_be_hyperedge ? Relationship{.id = id, .source = NodeId{from}, .target = NodeId{link.node}} : Value(id);
}

/// Lists the steps that a variable-length pattern may take from a node.
class Stepper {
 public:
  /// `direction` is the pattern's, or its reverse for a search from the far end.
  Stepper(Frame& frame, const plan::Repeat& repeat, Direction direction);

  /// Call for each received batch, before anything is pushed.
  void Start();
  /// Says which received row the tests read.
  void UseRow(std::size_t row) {
    outer_.Pin(row);
    outer_.Restore();
  }

  void Prefetch(std::span<const EntityId> nodes, std::size_t position) { reader_.PrefetchAhead(nodes, position); }

  [[nodiscard]] bool MeetsHyperedges() const { return reader_.MeetsHyperedges(); }

  /// Appends the links from `node` that pass the tests. `is_spent` is asked once about each big hyperedge, whose
  /// members are left out if it says so.
  void AppendLinks(EntityId node, std::vector<Link>& links, FunctionRef<bool(EntityId)> is_spent);
  /// Whether a path may start at `node`.
  [[nodiscard]] bool Admits(EntityId node);

 private:
  struct Test {
    EntityKind kind;
    Variable element;
    EvaluatorPtr predicate;
  };

  /// Removes the links from position `first` on that fail.
  void Apply(const Test& test, std::vector<Link>& links, std::size_t first);

  Frame& frame_;
  graph::HopReader reader_;
  std::vector<Test> tests_;
  Carrier outer_;
  Vector elements_;
  std::vector<std::uint32_t> kept_;
};

}  // namespace hedgerow::exec
