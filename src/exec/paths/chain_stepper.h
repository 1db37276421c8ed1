#pragma once

#include <optional>
#include <span>
#include <vector>

#include "exec/paths/stepper.h"

namespace hedgerow::exec {

/// Lists the steps that a pass through a chain may take.
class ChainStepper {
 public:
  /// `outer` holds what the tests read of the received row, and must be pinned to it whenever they run.
  ChainStepper(Frame& frame, const plan::Chain& chain, const Carrier& outer);

  /// Call for each received batch.
  void Start();

  [[nodiscard]] bool MeetsHyperedges() const;

  /// Whether `node` passes the tests of the first node.
  [[nodiscard]] bool Admits(EntityId node);
  /// Appends the links that may follow `node` after `position` hops of a pass, leaving out the distant tests.
  void AppendLinks(std::size_t position, EntityId node, std::vector<Link>& links);
  /// Removes the links from `first` on that fail them. `pass` is the pass's first node, then the links taken since.
  void ApplyDistantTests(std::span<const Link> pass, std::vector<Link>& links, std::size_t first);

 private:
  /// The first node, or a link.
  struct Place {
    std::optional<Variable> node;
    std::optional<Variable> relationship;
    Evaluators tests;
    Evaluators distant_tests;
    Vector nodes;
    Vector relationships;
  };

  /// Tests the links from `first` on as candidates for a place. `before` is for the places just before it.
  void Filter(const Evaluators& tests, std::size_t place, std::span<const Link> before, std::vector<Link>& links,
              std::size_t first);
  void Bind(Place& place, std::span<const Link> links);

  Frame& frame_;
  const Carrier& outer_;
  std::vector<Place> places_;
  std::vector<graph::HopReader> readers_;  // One for each link.
  std::vector<Link> single_;
  std::vector<std::uint32_t> kept_;
};

}  // namespace hedgerow::exec
