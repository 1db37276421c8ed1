#include <algorithm>
#include <bit>

#include "exec/operators/operators.h"
#include "exec/paths/trail_finder.h"
#include "plan/dataflow.h"

namespace hedgerow::exec {
namespace {

/// SHORTEST k and its kin. The search deepens a level at a time, and gives the paths to a node when it first arrives
/// there. If they are too few, it tries again whenever it has gone twice as deep.
class SelectPaths final : public FanOut {
 public:
  SelectPaths(Frame& frame, const plan::Step& step, const plan::SelectPaths& pattern)
      : FanOut(frame, step),
        pattern_(pattern),
        outer_(frame, plan::Reads(step.operation, frame.Scopes())),
        graph_(frame, pattern, outer_),
        finder_(frame.Context(), graph_),
        links_(pattern.segments.size()),
        predicates_(Compile(frame, pattern.selector.predicates)) {
    for (const auto& [variable, value] : pattern.paths) paths_.emplace_back(variable, Compile(frame, value));
    for (std::size_t i = 0; i < pattern.segments.size(); ++i) {
      const plan::SelectPaths::Segment& segment = pattern.segments[i];
      max_length_ += std::uint64_t{segment.max} * segment.chain.links.size();
      AddColumn(step, segment.relationships, i, false);
      if (i + 1 < pattern.segments.size() || !pattern.is_to_known) AddColumn(step, *segment.end.first, i, true);
    }
  }

  void Finish() override {
    graph_.Release();
    finder_.Release();
  }

 private:
  using Next = TrailFinder::Next;

  struct Column {
    Variable variable;
    std::size_t segment;
    bool is_end;
    Vector* candidate;
    Vector* output;  // Null unless a later step reads it.
  };
  struct Target {
    ProductGraph::Number arrival;
    std::uint64_t found = 0;        // Paths, or lengths.
    std::uint32_t next_length = 0;  // Shorter paths have been dealt with.
  };

  void AddColumn(const plan::Step& step, Variable variable, std::size_t segment, bool is_end) {
    columns_.push_back(
        {variable, segment, is_end, &Batch().NewVector(), step.IsLive(variable) ? &Batch().NewVector() : nullptr});
  }

  bool Produce(std::size_t rows) override {
    const auto from = IdsOf(Batch()[pattern_.from], rows, EntityKind::kNode, from_scratch_);
    const auto to = pattern_.is_to_known ? IdsOf(Batch()[pattern_.To()], rows, EntityKind::kNode, to_scratch_)
                                         : std::span<const EntityId>();
    outer_.Capture();
    graph_.Start();
    added_ = 0;
    wants_more_ = true;
    for (row_ = 0; row_ < rows && wants_more_; ++row_) {
      if (from[row_] == kNullId || (!to.empty() && to[row_] == kNullId)) continue;
      outer_.Pin(row_);
      outer_.Restore();
      Search(from[row_], to.empty() ? kNullId : to[row_]);
    }
    return wants_more_;
  }

  void Search(EntityId from, EntityId to) {
    std::vector<Target> unfinished;
    std::uint64_t next_retry = 0;
    bool has_arrived = false;
    for (graph_.Restart(from, to);; graph_.Grow()) {
      const bool is_last = graph_.IsComplete() || graph_.Depth() >= max_length_;
      const auto max =
          static_cast<std::uint32_t>(std::min<std::uint64_t>(is_last ? max_length_ : graph_.Depth(), UINT32_MAX - 1));
      if (is_last || graph_.Depth() >= next_retry) {
        std::erase_if(unfinished, [&](Target& target) { return Serve(target, max); });
        next_retry = 2 * std::uint64_t{graph_.Depth()};
      }
      for (const ProductGraph::Number arrival : graph_.NewArrivals()) {
        has_arrived = true;
        if (Target target{arrival}; !Serve(target, max)) unfinished.push_back(target);
      }
      if (is_last || !wants_more_ || (to != kNullId && has_arrived && unfinished.empty())) return;
    }
  }

  /// Gives the target's further paths of up to `max` hops. Returns whether it needs no more.
  bool Serve(Target& target, std::uint32_t max) {
    if (!wants_more_) return true;
    const bound::Selector& selector = pattern_.selector;
    std::optional<std::uint32_t> last_length;
    finder_.Find(target.arrival, target.next_length, max,
                 [&](std::span<const TrailFinder::Move> moves, std::uint32_t length) {
                   if (Accepts(moves)) {
                     if (std::exchange(last_length, length) != length || !selector.counts_lengths) ++target.found;
                     wants_more_ = Add();
                   }
                   if (wants_more_ && target.found < selector.count) return Next::kAnyLength;
                   return wants_more_ && selector.counts_lengths ? Next::kSameLength : Next::kStop;
                 });
    target.next_length = max + 1;
    return target.found == selector.count;
  }

  /// Also sets `links_`.
  bool Accepts(std::span<const TrailFinder::Move> moves) {
    std::size_t segment = 0;
    links_.front().assign(1, {graph_[0].node, kNullId});
    for (const TrailFinder::Move& move : moves) {
      if (move.relationship == kNullId) {
        if (!graph_.Accepts(segment, links_[segment])) return false;
        if (++segment == links_.size()) break;
        links_[segment].clear();
      }
      links_[segment].push_back({graph_[move.vertex].node, move.relationship});
    }
    if (predicates_.empty()) return true;
    outer_.Repin();
    for (const Column& column : columns_) {
      column.candidate->SetConstant(ValueFor(column));
      Batch().Bind(column.variable, *column.candidate);
    }
    for (const auto& [variable, path] : paths_) Batch().Bind(variable, path->Evaluate(Selection::All(1)));
    const bool is_accepted = SelectAll(predicates_, Selection::All(1), kept_).size == 1;
    outer_.Restore();
    return is_accepted;
  }

  [[nodiscard]] Value ValueFor(const Column& column) const {
    const std::vector<Link>& links = links_[column.segment];
    if (column.is_end) return NodeId{links.back().node};
    if (!pattern_.segments[column.segment].repeats) return RelationshipId{links.back().relationship};
    Context().CheckRoomFor(Size() * links.size() * sizeof(Value));
    List list;
    const bool meets_hyperedges = graph_.MeetsHyperedges(column.segment);
    for (std::size_t i = 1; i < links.size(); ++i)
      list.push_back(StepValue(links[i - 1].node, links[i], meets_hyperedges));
    if (pattern_.is_reversed) std::ranges::reverse(list);
    return list;
  }

  bool Add() {
    for (const Column& column : columns_) {
      if (column.output == nullptr) continue;
      if (Size() == 0) column.output->Reset(VectorType::kNode, kBatchRows);
      column.output->Put(Size(), ValueFor(column));
    }
    // The first paths go out in small batches: finding the next may take far longer than a LIMIT needs.
    return AddRows(row_) && (!std::has_single_bit(++added_) || Flush());
  }

  void BindOutputs() override {
    for (const Column& column : columns_) {
      if (column.output != nullptr) Batch().Bind(column.variable, *column.output);
    }
  }

  const plan::SelectPaths& pattern_;
  std::uint64_t max_length_ = 0;
  Carrier outer_;
  ProductGraph graph_;
  TrailFinder finder_;
  std::vector<std::vector<Link>> links_;  // For each segment of the present path, its first node and then its links.
  std::vector<Column> columns_;
  std::vector<std::pair<Variable, EvaluatorPtr>> paths_;
  Evaluators predicates_;
  std::vector<std::uint32_t> kept_;

  std::size_t row_ = 0;
  std::size_t added_ = 0;
  bool wants_more_ = true;
  std::vector<EntityId> from_scratch_;
  std::vector<EntityId> to_scratch_;
};

}  // namespace

OperatorPtr Make(Frame& frame, const plan::Step& step, const plan::SelectPaths& operation) {
  return std::make_unique<SelectPaths>(frame, step, operation);
}

}  // namespace hedgerow::exec
