#include "exec/paths/trail_walker.h"

#include <algorithm>

namespace hedgerow::exec {

bool TrailWalker::IsOnTrail(EntityId relationship) const {
  const auto shallow = std::span(trail_).first(std::min(trail_.size(), kShallow));
  return std::ranges::find(shallow, relationship, &Link::relationship) != shallow.end() ||
         (!deep_.empty() && deep_.contains(relationship));
}

void TrailWalker::Extend(EntityId node, Branch branch) {
  levels_.push_back({links_.size(), links_.size()});
  branch(node, links_);
  charge_.Set(links_.capacity() * sizeof(Link));
}

void TrailWalker::PushStep(Link link) {
  if (trail_.size() >= kShallow) deep_.insert(link.relationship);
  trail_.push_back(link);
}

void TrailWalker::PopStep() {
  if (trail_.size() > kShallow) deep_.erase(trail_.back().relationship);
  trail_.pop_back();
}

bool TrailWalker::Walk(EntityId start, Stepper& stepper, Visit visit) {
  const auto is_spent = [this](EntityId hyperedge) { return IsOnTrail(hyperedge); };
  return Walk(
      start, [&](EntityId node, std::vector<Link>& links) { stepper.AppendLinks(node, links, is_spent); }, visit);
}

bool TrailWalker::Walk(EntityId start, Branch branch, Visit visit) {
  links_.clear();
  levels_.clear();
  while (!trail_.empty()) PopStep();
  Next next = visit(start, trail_);
  if (next == Next::kExtend) Extend(start, branch);
  for (std::size_t steps = 0; next != Next::kStop && !levels_.empty(); ++steps) {
    if (steps % kBatchRows == 0) context_.CheckInterrupt();
    if (levels_.back().next == links_.size()) {
      links_.resize(levels_.back().begin);
      levels_.pop_back();
      if (!levels_.empty()) PopStep();
      continue;
    }
    const Link link = links_[levels_.back().next++];
    if (IsOnTrail(link.relationship)) continue;
    PushStep(link);
    next = visit(link.node, trail_);
    if (next == Next::kExtend) {
      Extend(link.node, branch);
    } else {
      PopStep();
    }
  }
  return next != Next::kStop;
}

}  // namespace hedgerow::exec
