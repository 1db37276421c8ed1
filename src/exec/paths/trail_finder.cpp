#include "exec/paths/trail_finder.h"

#include <algorithm>
#include <deque>

#include "base/error.h"

namespace hedgerow::exec {
namespace {

constexpr ProductGraph::Number kNone = ProductGraph::kNone;
constexpr ProductGraph::Number kStart = 0;

std::uint32_t HopsOf(const ProductGraph::Arc& arc) { return arc.relationship != kNullId ? 1 : 0; }

}  // namespace

void TrailFinder::Find(Number arrival, std::uint32_t min, std::uint32_t max, Visit visit) {
  partials_.assign(1, {kNullId, arrival, kNone, 0});
  heap_.assign(1, {graph_[arrival].depth, 0, false});
  used_by_ = kNone;
  while (!heap_.empty() && heap_.front().estimate <= max) {
    context_.CheckInterrupt();
    std::ranges::pop_heap(heap_, std::less());
    const Candidate candidate = heap_.back();
    heap_.pop_back();
    const Partial partial = partials_[candidate.partial];
    Use(candidate.partial);
    const bool is_estimate_first_way = candidate.estimate == partial.length + graph_[partial.vertex].depth;
    if (!candidate.is_checked && !IsFirstWayClear(partial.vertex)) {
      const std::optional<std::uint32_t> distance = DistanceAvoidingUsed(partial.vertex);
      if (!distance) continue;
      if (partial.length + *distance > candidate.estimate) {
        Enqueue({partial.length + *distance, candidate.partial, true});
      } else {
        Extend(candidate, false);
      }
      continue;
    }
    if (partial.vertex == kStart && partial.length >= min) {
      const Next next = visit(MovesOf(candidate.partial), partial.length);
      if (next == Next::kStop) return;
      if (next == Next::kSameLength) max = partial.length;
    }
    Extend(candidate, is_estimate_first_way);
  }
}

void TrailFinder::Release() {
  partials_ = std::vector<Partial>();
  heap_ = std::vector<Candidate>();
  seen_in_ = std::vector<std::uint64_t>();
  charge_.Set(0);
}

void TrailFinder::Enqueue(Candidate candidate) {
  heap_.push_back(candidate);
  std::ranges::push_heap(heap_, std::less());
}

/// Following a way that is known to be clear needs no further check, which keeps one long trail linear.
void TrailFinder::Extend(const Candidate& candidate, bool is_way_clear) {
  const Partial partial = partials_[candidate.partial];
  const ProductGraph::Vertex& vertex = graph_[partial.vertex];
  for (Number number = vertex.last_arc; number != kNone; number = graph_.ArcAt(number).previous) {
    const ProductGraph::Arc& arc = graph_.ArcAt(number);
    if (used_.contains(arc.relationship)) continue;
    if (partials_.size() == kNone)
      Throw(ErrorCode::kMemoryLimit, "The search for paths takes more than the limit of {} steps", kNone);
    const std::uint32_t length = partial.length + HopsOf(arc);
    Enqueue({length + graph_[arc.from].depth, static_cast<Number>(partials_.size()),
             is_way_clear && number == vertex.first_arc});
    partials_.push_back({arc.relationship, arc.from, candidate.partial, length});
  }
  charge_.Set(partials_.capacity() * sizeof(Partial) + heap_.capacity() * sizeof(Candidate) +
              seen_in_.capacity() * sizeof(std::uint64_t));
}

void TrailFinder::Use(Number partial) {
  const Number known = used_by_ != kNone && partials_[partial].rest == used_by_ ? used_by_ : kNone;
  if (known == kNone) used_.erase(used_.begin(), used_.end());
  for (Number each = partial; each != known; each = partials_[each].rest) {
    if (partials_[each].relationship != kNullId) used_.insert(partials_[each].relationship);
  }
  used_by_ = partial;
}

bool TrailFinder::IsFirstWayClear(Number vertex) const {
  while (vertex != kStart) {
    const ProductGraph::Arc& arc = graph_.ArcAt(graph_[vertex].first_arc);
    if (used_.contains(arc.relationship)) return false;
    vertex = arc.from;
  }
  return true;
}

/// Breadth first, where an arc without a hop goes to the front of the queue.
std::optional<std::uint32_t> TrailFinder::DistanceAvoidingUsed(Number vertex) {
  seen_in_.resize(graph_.Size());
  ++search_;
  for (std::deque<std::pair<Number, std::uint32_t>> queue{{vertex, 0}}; !queue.empty();) {
    const auto [near, distance] = queue.front();
    queue.pop_front();
    if (near == kStart) return distance;
    if (std::exchange(seen_in_[near], search_) == search_) continue;
    for (Number number = graph_[near].last_arc; number != kNone; number = graph_.ArcAt(number).previous) {
      const ProductGraph::Arc& arc = graph_.ArcAt(number);
      if (seen_in_[arc.from] == search_ || used_.contains(arc.relationship)) continue;
      queue.insert(HopsOf(arc) == 0 ? queue.begin() : queue.end(), {arc.from, distance + HopsOf(arc)});
    }
  }
  return std::nullopt;
}

std::span<const TrailFinder::Move> TrailFinder::MovesOf(Number partial) {
  moves_.clear();
  for (; partials_[partial].rest != kNone; partial = partials_[partial].rest)
    moves_.push_back({partials_[partial].relationship, partials_[partials_[partial].rest].vertex});
  return moves_;
}

}  // namespace hedgerow::exec
