// A closed walk can be cut short to a trail unless its first and last steps are the same hyperedge. So it is enough to
// know, for each node, two different first steps that lead there.
#include "exec/paths/way_back.h"

#include <unordered_map>

namespace hedgerow::exec {
namespace {

constexpr std::size_t kBytesPerEntry = 96;

class FirstSteps {
 public:
  /// Returns false if `place` had this one already, or two others.
  bool Add(EntityId place, EntityId step) {
    const auto [entry, is_new] = known_.try_emplace(place, step);
    if (is_new || entry->second == step || entry->second == kNullId) return is_new;
    entry->second = kNullId;
    return true;
  }
  [[nodiscard]] std::size_t Size() const { return known_.size(); }

 private:
  std::unordered_map<EntityId, EntityId> known_;  // kNullId once there are two.
};

}  // namespace

bool HasWayBack(Stepper& stepper, EntityId start, std::uint32_t max, RunContext& context) {
  MemoryCharge charge(context.Budget());
  FirstSteps to_nodes;
  FirstSteps to_hyperedges;
  std::vector<Link> links;
  std::vector<Link> level{{start, kNullId}};  // Each node with a first step.
  for (std::uint32_t depth = 0; depth < max && !level.empty(); ++depth) {
    for (const Link& visit : std::exchange(level, {})) {
      context.CheckInterrupt();
      const auto first_step = [&](EntityId next) { return depth == 0 ? next : visit.relationship; };
      links.clear();
      stepper.AppendLinks(visit.node, links, [&](EntityId edge) { return !to_hyperedges.Add(edge, first_step(edge)); });
      for (const auto& [node, edge] : links) {
        if (node == start && edge != visit.relationship) return true;
        if (node != start && to_nodes.Add(node, first_step(edge))) level.push_back({node, first_step(edge)});
      }
      charge.Set((to_nodes.Size() + to_hyperedges.Size()) * kBytesPerEntry);
    }
  }
  return false;
}

}  // namespace hedgerow::exec
