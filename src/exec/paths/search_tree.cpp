#include "exec/paths/search_tree.h"

#include <algorithm>
#include <bit>

namespace hedgerow::exec {
namespace {

/// Searches of up to this many buckets keep their memory for the next run.
constexpr std::size_t kRetainedBuckets = std::size_t{1} << 16;

}  // namespace

void SearchTree::Restart(EntityId root) {
  nodes_.assign(1, root);
  visits_.assign(1, {kNullId, 0, 0});
  frontier_begin_ = depth_ = 0;
  if (!crossed_.empty()) crossed_ = std::unordered_set<EntityId>();
  if (++search_ == 0) buckets_.clear();
  if (buckets_.empty()) return MakeRoomFor(kWordBits);
  buckets_[PlaceOf(root)] = {root, 0, search_};
}

void SearchTree::MakeRoomFor(std::size_t visits) {
  const std::size_t size = std::bit_ceil(3 * visits);
  charge_.Set(size * (sizeof(Bucket) + sizeof(Visit)));
  buckets_.assign(size, {});
  mask_ = size - 1;
  search_ = 1;
  for (VisitNumber visit = 0; visit < nodes_.size(); ++visit)
    buckets_[PlaceOf(nodes_[visit])] = {nodes_[visit], visit, search_};
}

void SearchTree::Release() {
  charge_.Set(0);
  if (buckets_.size() <= kRetainedBuckets) return;
  buckets_ = std::vector<Bucket>();
  nodes_ = std::vector<EntityId>();
  visits_ = std::vector<Visit>();
}

void SearchTree::AppendPathFromRoot(VisitNumber visit, std::vector<Link>& links) const {
  const auto first = std::ssize(links);
  for (; visit != 0; visit = visits_[visit].parent) links.push_back({nodes_[visit], visits_[visit].relationship});
  std::reverse(links.begin() + first, links.end());
}

void SearchTree::AppendPathToRoot(VisitNumber visit, std::vector<Link>& links) const {
  for (; visit != 0; visit = visits_[visit].parent)
    links.push_back({nodes_[visits_[visit].parent], visits_[visit].relationship});
}

}  // namespace hedgerow::exec
