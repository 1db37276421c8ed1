#pragma once

#include <cstdint>
#include <span>
#include <unordered_set>
#include <vector>

#include "base/hash.h"
#include "exec/paths/stepper.h"

namespace hedgerow::exec {

/// A breadth-first search from one node, grown a level at a time. Its cost is that of what it visits, however big
/// the graph is, and restarting it costs nothing.
class SearchTree {
 public:
  /// Visits are numbered in order; the root is 0.
  using VisitNumber = std::uint32_t;
  static constexpr VisitNumber kNotVisited = UINT32_MAX;

  struct Visit {
    EntityId relationship;  ///< From its parent.
    VisitNumber parent;
    std::uint32_t depth;
  };

  SearchTree(Frame& frame, const plan::Repeat& repeat, Direction direction)
      : context_(frame.Context()), stepper_(frame, repeat, direction), charge_(frame.Context().Budget()) {}

  [[nodiscard]] Stepper& Steps() noexcept { return stepper_; }
  [[nodiscard]] const Stepper& Steps() const noexcept { return stepper_; }

  void Restart(EntityId root);
  /// Follows the links from the deepest level, calling on_link(from, link, to, is_new) with the visits at their ends.
  /// If that returns false, so does this, and the search must be restarted. A big hyperedge is crossed only once.
  template <class Callback>
  bool Grow(const Callback& on_link);
  /// Gives back the memory of a big search.
  void Release();

  /// How many levels have been grown.
  [[nodiscard]] std::uint32_t Depth() const noexcept { return depth_; }
  [[nodiscard]] std::size_t FrontierSize() const noexcept { return nodes_.size() - frontier_begin_; }

  [[nodiscard]] VisitNumber Find(EntityId node) const noexcept {
    const Bucket& bucket = buckets_[PlaceOf(node)];
    return bucket.search == search_ ? bucket.visit : kNotVisited;
  }
  [[nodiscard]] const Visit& operator[](VisitNumber visit) const noexcept { return visits_[visit]; }

  /// Append the links between the root and a visit.
  void AppendPathFromRoot(VisitNumber visit, std::vector<Link>& links) const;
  void AppendPathToRoot(VisitNumber visit, std::vector<Link>& links) const;

 private:
  /// It is in use if it belongs to the present search.
  struct Bucket {
    EntityId node = 0;
    VisitNumber visit = 0;
    std::uint32_t search = 0;
  };

  [[nodiscard]] std::size_t PlaceOf(EntityId node) const noexcept {
    std::size_t place = HashWord(node) & mask_;
    while (buckets_[place].search == search_ && buckets_[place].node != node) place = (place + 1) & mask_;
    return place;
  }
  void MakeRoomFor(std::size_t visits);

  RunContext& context_;
  Stepper stepper_;
  std::vector<EntityId> nodes_;  // By visit.
  std::vector<Visit> visits_;
  std::vector<Bucket> buckets_;
  std::size_t mask_ = 0;
  std::uint32_t search_ = 0;
  VisitNumber frontier_begin_ = 0;
  std::uint32_t depth_ = 0;
  std::vector<Link> links_;
  std::unordered_set<EntityId> crossed_;
  MemoryCharge charge_;
};

template <class Callback>
bool SearchTree::Grow(const Callback& on_link) {
  const auto frontier_end = static_cast<VisitNumber>(nodes_.size());
  ++depth_;
  for (VisitNumber from = std::exchange(frontier_begin_, frontier_end); from < frontier_end; ++from) {
    if (from % kBatchRows == 0) context_.CheckInterrupt();
    stepper_.Prefetch(std::span(nodes_).first(frontier_end), from);
    links_.clear();
    stepper_.AppendLinks(nodes_[from], links_,
                         [this](EntityId hyperedge) { return !crossed_.insert(hyperedge).second; });
    if (2 * (nodes_.size() + links_.size()) > buckets_.size()) MakeRoomFor(nodes_.size() + links_.size());
    for (const Link& link : links_) {
      Bucket& bucket = buckets_[PlaceOf(link.node)];
      const bool is_new = bucket.search != search_;
      if (is_new) {
        bucket = {link.node, static_cast<VisitNumber>(nodes_.size()), search_};
        nodes_.push_back(link.node);
        visits_.push_back({link.relationship, from, depth_});
      }
      if (!on_link(from, link, bucket.visit, is_new)) return false;
    }
  }
  return true;
}

}  // namespace hedgerow::exec
