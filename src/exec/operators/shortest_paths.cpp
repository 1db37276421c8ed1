#include "base/error.h"
#include "exec/operators/operators.h"
#include "exec/paths/path_search.h"
#include "exec/paths/search_tree.h"
#include "exec/paths/trail_walker.h"
#include "plan/dataflow.h"

namespace hedgerow::exec {
namespace {

/// Searches from both ends for one shortest path. Only if all are wanted, or that one fails the predicates, does it
/// list trails, by increasing length.
class ShortestPaths final : public PathSearch {
 public:
  ShortestPaths(Frame& frame, const plan::Step& step, const plan::ShortestPaths& search)
      : PathSearch(frame, step, search),
        search_(search),
        forward_(frame, search, search.hop.direction),
        backward_(frame, search, Reverse(search.hop.direction)),
        walker_(frame.Context()),
        outer_(frame, plan::Reads(step.operation, frame.Scopes())),
        candidate_(frame.NewVector()),
        predicates_(Compile(frame, search.predicates)) {
    for (const bound::Assignment& path : search.paths) paths_.emplace_back(path.variable, Compile(frame, path.value));
  }

  void Finish() override {
    forward_.Release();
    backward_.Release();
  }

 private:
  using VisitNumber = SearchTree::VisitNumber;
  using Next = TrailWalker::Next;

  std::array<Stepper*, 2> Steppers() { return {&forward_.Steps(), &backward_.Steps()}; }

  void Start() override {
    outer_.Capture();
    for (Stepper* stepper : Steppers()) stepper->Start();
  }

  [[nodiscard]] bool MeetsHyperedges() const override { return forward_.Steps().MeetsHyperedges(); }

  bool Search(std::size_t row, EntityId from, EntityId to) override {
    if (from == to && search_.min > 0) {
      Throw(ErrorCode::kExecutionFailed,
            "The shortest path algorithm does not work when the start and end nodes are the same. Add a predicate "
            "that they differ, or allow a length of zero");
    }
    for (Stepper* stepper : Steppers()) stepper->UseRow(row);
    if (!forward_.Steps().Admits(from) || !forward_.Steps().Admits(to) || !FindOne(from, to)) return true;
    if (!search_.finds_all && Accepts(row, shortest_)) return AddPath(row, to, shortest_);
    return ListByLength(row, from, to);
  }

  /// Sets `shortest_`, or returns false if the nodes are not connected within the maximum length.
  bool FindOne(EntityId from, EntityId to) {
    shortest_.clear();
    if (from == to) return true;
    forward_.Restart(from);
    backward_.Restart(to);
    while (forward_.Depth() + backward_.Depth() < search_.max && forward_.FrontierSize() > 0 &&
           backward_.FrontierSize() > 0) {
      const bool goes_forward = forward_.FrontierSize() <= backward_.FrontierSize();
      const SearchTree& other = goes_forward ? backward_ : forward_;
      EntityId meeting = kNullId;
      (goes_forward ? forward_ : backward_).Grow([&](VisitNumber, const Link& link, VisitNumber, bool is_new) {
        if (is_new && other.Find(link.node) != SearchTree::kNotVisited) meeting = link.node;
        return meeting == kNullId;
      });
      if (meeting == kNullId) continue;
      forward_.AppendPathFromRoot(forward_.Find(meeting), shortest_);
      backward_.AppendPathToRoot(backward_.Find(meeting), shortest_);
      return true;
    }
    return false;
  }

  bool ListByLength(std::size_t row, EntityId from, EntityId to) {
    backward_.Restart(to);
    bool is_found = false;
    bool wants_more = true;
    bool may_be_longer = true;
    for (std::size_t length = shortest_.size(); length <= search_.max && !is_found && may_be_longer; ++length) {
      // Distances to the far end cut off every trail that could not reach it in time.
      while (backward_.Depth() + 1 < length && backward_.FrontierSize() > 0) {
        backward_.Grow([](VisitNumber, const Link&, VisitNumber, bool) { return true; });
      }
      may_be_longer = false;
      walker_.Walk(from, forward_.Steps(), [&](EntityId node, std::span<const Link> trail) {
        const VisitNumber visit = backward_.Find(node);
        if (visit == SearchTree::kNotVisited && backward_.FrontierSize() == 0) return Next::kBacktrack;
        const std::size_t distance = visit == SearchTree::kNotVisited ? backward_.Depth() + 1 : backward_[visit].depth;
        if (trail.size() < length && trail.size() + distance <= length) return Next::kExtend;
        may_be_longer = true;
        if (node != to || !Accepts(row, trail)) return Next::kBacktrack;
        is_found = true;
        wants_more = AddPath(row, to, trail);
        return wants_more && search_.finds_all ? Next::kBacktrack : Next::kStop;
      });
    }
    return wants_more;
  }

  bool Accepts(std::size_t row, std::span<const Link> trail) {
    if (predicates_.empty()) return true;
    outer_.Pin(row);
    candidate_.SetConstant(ListOf(trail));
    Batch().Bind(search_.hop.relationship, candidate_);
    for (const auto& [variable, path] : paths_) Batch().Bind(variable, path->Evaluate(Selection::All(1)));
    const bool is_accepted = SelectAll(predicates_, Selection::All(1), kept_).size == 1;
    outer_.Restore();
    return is_accepted;
  }

  const plan::ShortestPaths& search_;
  SearchTree forward_;
  SearchTree backward_;
  TrailWalker walker_;
  std::vector<Link> shortest_;

  Carrier outer_;
  Vector& candidate_;
  std::vector<std::pair<Variable, EvaluatorPtr>> paths_;
  Evaluators predicates_;
  std::vector<std::uint32_t> kept_;
};

}  // namespace

OperatorPtr Make(Frame& frame, const plan::Step& step, const plan::ShortestPaths& operation) {
  return std::make_unique<ShortestPaths>(frame, step, operation);
}

}  // namespace hedgerow::exec
