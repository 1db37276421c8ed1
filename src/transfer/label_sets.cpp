#include "transfer/label_sets.h"

#include <algorithm>
#include <utility>

#include "graph/id_allocator.h"

namespace hedgerow::transfer {

std::uint32_t LabelSets::NumberOf(std::vector<Token> labels) {
  std::ranges::sort(labels);
  labels.erase(std::unique(labels.begin(), labels.end()), labels.end());
  const auto [entry, is_new] = numbers_.try_emplace(labels, sets_.size());
  if (is_new) sets_.push_back({std::move(labels)});
  return entry->second;
}

EntityId LabelSets::NewNode(std::uint32_t set, txn::BulkLoad& load) {
  Run& free = sets_[set].free;
  if (free.next < free.end) return free.next++;
  const auto new_group = [&] {
    const EntityId first = MakeId(load.ReserveGroups(EntityKind::kNode, 1), 0);
    return Run{first, first + kGroupSlots};
  };
  const std::uint64_t expected = std::max<std::uint64_t>(sets_[set].expected, 1);
  if (expected >= graph::IdAllocator::kCommonEntities) {
    free = new_group();
  } else {
    if (shared_.next + expected > shared_.end) shared_ = new_group();
    free = {shared_.next, shared_.next + expected};
    shared_.next = free.end;
  }
  return free.next++;
}

}  // namespace hedgerow::transfer
