#pragma once

#include <span>
#include <vector>

#include "exec/expression/evaluator.h"
#include "graph/neighbour_reader.h"

namespace hedgerow::exec {

/// A relationship, and the node at its far end.
struct Link {
  EntityId node;
  EntityId relationship;
};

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

  /// Appends the links from `node` that pass the tests.
  void AppendLinks(EntityId node, std::vector<Link>& links);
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
  graph::NeighbourReader reader_;
  std::vector<Test> tests_;
  Carrier outer_;
  Vector elements_;
  std::vector<std::uint32_t> kept_;
};

}  // namespace hedgerow::exec
