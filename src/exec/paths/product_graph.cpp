#include "exec/paths/product_graph.h"

#include <absl/container/flat_hash_map.h>

#include <tuple>

#include "base/error.h"

namespace hedgerow::exec {
namespace {

/// Each count below a maximum takes its own copy of the graph, so a greater one is checked only on whole paths.
constexpr std::uint32_t kMaxCountedPasses = 64;
constexpr std::size_t kBytesPerNumber = 24;

}  // namespace

class ProductGraph::Numbers : public absl::flat_hash_map<std::tuple<EntityId, std::uint32_t, std::uint32_t>, Number> {};

ProductGraph::ProductGraph(Frame& frame, const plan::SelectPaths& pattern, const Carrier& outer)
    : context_(frame.Context()), numbers_(std::make_unique<Numbers>()), charge_(frame.Context().Budget()) {
  for (const plan::SelectPaths::Segment& segment : pattern.segments) {
    const std::uint64_t hops = segment.chain.links.size();
    segments_.push_back({ChainStepper(frame, segment.chain, outer), ChainStepper(frame, segment.end, outer), hops,
                         hops * segment.min, hops * segment.max, segment.max <= kMaxCountedPasses});
  }
}

ProductGraph::~ProductGraph() = default;

void ProductGraph::Start() {
  for (Segment& segment : segments_) segment.stepper.Start();
}

void ProductGraph::Restart(EntityId from, EntityId to) {
  to_ = to;
  vertices_.clear();
  arcs_.clear();
  numbers_->clear();
  arrivals_.clear();
  frontier_ = depth_ = 0;
  numbers_->emplace(std::tuple(from, 0, 0), 0);
  vertices_.push_back({from, 0, 0, 0, kNone, kNone});
  LeaveSegments();
}

void ProductGraph::Grow() {
  arrivals_.clear();
  ++depth_;
  const std::size_t end = vertices_.size();
  for (std::size_t number = std::exchange(frontier_, end); number < end; ++number) {
    if (number % kBatchRows == 0) context_.CheckInterrupt();
    Expand(static_cast<Number>(number));
    charge_.Set(vertices_.capacity() * sizeof(Vertex) + arcs_.capacity() * sizeof(Arc) +
                numbers_->capacity() * kBytesPerNumber);
  }
  LeaveSegments();
}

void ProductGraph::Release() {
  vertices_ = std::vector<Vertex>();
  arcs_ = std::vector<Arc>();
  *numbers_ = Numbers();
  charge_.Set(0);
}

void ProductGraph::Expand(Number number) {
  const Vertex vertex = vertices_[number];
  if (vertex.segment == segments_.size()) return;
  Segment& segment = segments_[vertex.segment];
  if (vertex.hops == segment.max_hops) return;
  std::uint64_t hops = vertex.hops + 1;
  if (!segment.counts_to_max && hops == segment.min_hops + segment.pass_hops) hops = segment.min_hops;
  links_.clear();
  segment.stepper.AppendLinks(vertex.hops % segment.pass_hops, vertex.node, links_);
  for (const Link& link : links_)
    Reach(link.node, vertex.segment, static_cast<std::uint32_t>(hops), number, link.relationship);
}

/// The vertices that this adds belong to the same level, and may be left in turn.
void ProductGraph::LeaveSegments() {
  for (std::size_t number = frontier_; number < vertices_.size(); ++number) {
    const Vertex vertex = vertices_[number];
    if (vertex.segment == segments_.size()) {
      arrivals_.push_back(static_cast<Number>(number));
      continue;
    }
    Segment& segment = segments_[vertex.segment];
    if (vertex.hops < segment.min_hops || vertex.hops % segment.pass_hops != 0) continue;
    if (vertex.segment + 1 == segments_.size() && to_ != kNullId && vertex.node != to_) continue;
    if (segment.end.Admits(vertex.node))
      Reach(vertex.node, vertex.segment + 1, 0, static_cast<Number>(number), kNullId);
  }
}

void ProductGraph::Reach(EntityId node, std::uint32_t segment, std::uint32_t hops, Number from, EntityId relationship) {
  const auto arc = static_cast<Number>(arcs_.size());
  if (arc == kNone) Throw(ErrorCode::kMemoryLimit, "The search for paths takes more than the limit of {} steps", kNone);
  const auto [entry, is_new] = numbers_->try_emplace({node, segment, hops}, static_cast<Number>(vertices_.size()));
  if (is_new) vertices_.push_back({node, segment, hops, depth_, arc, kNone});
  arcs_.push_back({relationship, from, std::exchange(vertices_[entry->second].last_arc, arc)});
}

bool ProductGraph::Accepts(std::size_t segment, std::span<const Link> links) {
  Segment& own = segments_[segment];
  if (links.size() - 1 > own.max_hops) return false;
  for (std::size_t i = 1; i < links.size() && own.pass_hops > 1; ++i) {
    const std::size_t position = (i - 1) % own.pass_hops;
    links_.assign(1, links[i]);
    own.stepper.ApplyDistantTests(links.subspan(i - 1 - position, position + 1), links_, 0);
    if (links_.empty()) return false;
  }
  return true;
}

}  // namespace hedgerow::exec
