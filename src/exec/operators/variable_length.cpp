#include "exec/operators/operators.h"
#include "exec/paths/path_search.h"
#include "exec/paths/search_tree.h"
#include "exec/paths/trail_walker.h"

namespace hedgerow::exec {
namespace {

class Trails final : public PathSearch {
 public:
  Trails(Frame& frame, const plan::Step& step, const plan::Repeat& repeat)
      : PathSearch(frame, step, repeat), walker_(frame, repeat) {}

 private:
  void Start() override { walker_.Steps().Start(); }

  bool Search(std::size_t row, EntityId from, EntityId to) override {
    walker_.Steps().UseRow(row);
    return walker_.Walk(from, [&](EntityId node, std::span<const EntityId> trail) {
      const bool matches = trail.size() >= Pattern().min && (to == kNullId || node == to);
      if (matches && !AddPath(row, node, trail)) return TrailWalker::Next::kStop;
      return trail.size() < Pattern().max ? TrailWalker::Next::kExtend : TrailWalker::Next::kBacktrack;
    });
  }

  TrailWalker walker_;
};

/// The shortest path to a node is a trail, so a breadth-first search finds every node that trails reach. Only the way
/// back to the start needs care: without a direction it must not be the relationship that led away.
class Reachable final : public PathSearch {
 public:
  Reachable(Frame& frame, const plan::Step& step, const plan::Repeat& repeat)
      : PathSearch(frame, step, repeat), tree_(frame, repeat, repeat.hop.direction) {}

  void Finish() override { tree_.Release(); }

 private:
  using VisitNumber = SearchTree::VisitNumber;

  void Start() override { tree_.Steps().Start(); }

  bool Search(std::size_t row, EntityId from, EntityId to) override {
    tree_.Steps().UseRow(row);
    tree_.Restart(from);
    first_steps_.assign(1, kNullId);
    bool wants_more = true;
    // Returns whether to go on searching.
    const auto reach = [&](EntityId node) {
      if (to != kNullId && node != to) return true;
      wants_more = AddPath(row, node, {});
      return wants_more && to == kNullId;
    };
    bool is_start_reached = Pattern().min == 0;
    if (is_start_reached && !reach(from)) return wants_more;
    const auto on_link = [&](VisitNumber near, const Link& link, VisitNumber far, bool is_new) {
      if (is_new) {
        first_steps_.push_back(near == 0 ? link.relationship : first_steps_[near]);
        return reach(link.node);
      }
      if (is_start_reached || !ClosesCycle(near, link, far)) return true;
      is_start_reached = true;
      return reach(from);
    };
    while (tree_.Depth() < Pattern().max && tree_.FrontierSize() > 0 && tree_.Grow(on_link)) {
    }
    return wants_more;
  }

  /// Whether a link between two visited nodes completes a short enough trail from the start to itself.
  [[nodiscard]] bool ClosesCycle(VisitNumber near, const Link& link, VisitNumber far) const {
    if (far == 0) return Pattern().hop.direction != Direction::kBoth || link.relationship != first_steps_[near];
    return Pattern().hop.direction == Direction::kBoth && near != 0 && first_steps_[near] != first_steps_[far] &&
           tree_[near].depth + 1 + tree_[far].depth <= Pattern().max;
  }

  SearchTree tree_;
  std::vector<EntityId> first_steps_;  // By visit: the relationship by which its path leaves the start.
};

}  // namespace

OperatorPtr Make(Frame& frame, const plan::Step& step, const plan::ExpandTrails& operation) {
  return std::make_unique<Trails>(frame, step, operation);
}

OperatorPtr Make(Frame& frame, const plan::Step& step, const plan::ExpandReachable& operation) {
  return std::make_unique<Reachable>(frame, step, operation);
}

}  // namespace hedgerow::exec
