#include "exec/operators/operators.h"
#include "exec/paths/chain_stepper.h"
#include "exec/paths/path_search.h"
#include "exec/paths/search_tree.h"
#include "exec/paths/trail_walker.h"
#include "exec/paths/way_back.h"
#include "plan/dataflow.h"

namespace hedgerow::exec {
namespace {

class Trails final : public PathSearch {
 public:
  Trails(Frame& frame, const plan::Step& step, const plan::Repeat& repeat)
      : PathSearch(frame, step, repeat), stepper_(frame, repeat, repeat.hop.direction), walker_(frame.Context()) {}

 private:
  void Start() override { stepper_.Start(); }
  [[nodiscard]] bool MeetsHyperedges() const override { return stepper_.MeetsHyperedges(); }

  bool Search(std::size_t row, EntityId from, EntityId to) override {
    stepper_.UseRow(row);
    return walker_.Walk(from, stepper_, [&](EntityId node, std::span<const Link> trail) {
      const bool matches = trail.size() >= Pattern().min && (to == kNullId || node == to);
      if (matches && !AddPath(row, node, trail)) return TrailWalker::Next::kStop;
      return trail.size() < Pattern().max ? TrailWalker::Next::kExtend : TrailWalker::Next::kBacktrack;
    });
  }

  Stepper stepper_;
  TrailWalker walker_;
};

class Passes final : public PathSearch {
 public:
  Passes(Frame& frame, const plan::Step& step, const plan::ExpandPasses& passes)
      : PathSearch(frame, step, passes),
        hops_(passes.chain.links.size()),
        outer_(frame, plan::Reads(step.operation, frame.Scopes())),
        stepper_(frame, passes.chain, outer_),
        walker_(frame.Context()) {}

 private:
  void Start() override {
    outer_.Capture();
    stepper_.Start();
  }
  [[nodiscard]] bool MeetsHyperedges() const override { return stepper_.MeetsHyperedges(); }

  bool Search(std::size_t row, EntityId from, EntityId to) override {
    outer_.Pin(row);
    outer_.Restore();
    const auto branch = [&](EntityId node, std::vector<Link>& links) {
      const std::size_t position = (path_.size() - 1) % hops_;
      const std::size_t first = links.size();
      stepper_.AppendLinks(position, node, links);
      stepper_.ApplyDistantTests(std::span(path_).last(position + 1), links, first);
    };
    return walker_.Walk(from, branch, [&](EntityId node, std::span<const Link> trail) {
      path_.resize(trail.size());
      path_.push_back({node, trail.empty() ? kNullId : trail.back().relationship});
      if (trail.size() % hops_ != 0) return TrailWalker::Next::kExtend;
      const std::size_t passes = trail.size() / hops_;
      const bool matches = passes >= Pattern().min && (to == kNullId || node == to);
      if (matches && !AddPath(row, node, trail)) return TrailWalker::Next::kStop;
      return passes < Pattern().max ? TrailWalker::Next::kExtend : TrailWalker::Next::kBacktrack;
    });
  }

  std::size_t hops_;
  Carrier outer_;
  ChainStepper stepper_;
  TrailWalker walker_;
  std::vector<Link> path_;  // The start, then the trail that was visited last.
};

/// The shortest path to a node is a trail, so a breadth-first search finds every node that trails reach. Only the way
/// back to the start needs care: it must not be the relationship or hyperedge that led away.
class Reachable final : public PathSearch {
 public:
  Reachable(Frame& frame, const plan::Step& step, const plan::Repeat& repeat)
      : PathSearch(frame, step, repeat), tree_(frame, repeat, repeat.hop.direction) {}

  void Finish() override { tree_.Release(); }

 private:
  using VisitNumber = SearchTree::VisitNumber;

  void Start() override { tree_.Steps().Start(); }
  [[nodiscard]] bool MeetsHyperedges() const override { return tree_.Steps().MeetsHyperedges(); }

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
    bool goes_on = true;
    while (goes_on && tree_.Depth() < Pattern().max && tree_.FrontierSize() > 0) goes_on = tree_.Grow(on_link);
    // The tree knows one way to each node, which may begin with the only hyperedge that leads back from there.
    const bool may_have_missed = MeetsHyperedges() && Pattern().hop.direction != Direction::kBoth;
    if (goes_on && !is_start_reached && may_have_missed && (to == kNullId || to == from) &&
        HasWayBack(tree_.Steps(), from, Pattern().max, Context()))
      reach(from);
    return wants_more;
  }

  /// Whether a link between two visited nodes completes a short enough trail from the start to itself.
  [[nodiscard]] bool ClosesCycle(VisitNumber near, const Link& link, VisitNumber far) const {
    const EntityId first_step = near == 0 ? link.relationship : first_steps_[near];
    if (far == 0) return near == 0 || link.relationship != first_step;
    return Pattern().hop.direction == Direction::kBoth && first_step != first_steps_[far] &&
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

OperatorPtr Make(Frame& frame, const plan::Step& step, const plan::ExpandPasses& operation) {
  return std::make_unique<Passes>(frame, step, operation);
}

}  // namespace hedgerow::exec
