#include "graph/mended_lists.h"

#include <algorithm>

namespace hedgerow::graph {
namespace {

/// A longer list is read as slices of its pieces, which costs little beside its length.
constexpr std::size_t kLongestList = 512;
constexpr std::size_t kMostKeys = 8;

}  // namespace

void MendedLists::Add(Slot slot, std::span<const storage::NeighbourRun> runs) {
  marked_.Set(slot);
  std::size_t size = 0;
  for (const storage::NeighbourRun& run : runs) size += run.narrow != nullptr ? run.size : kLongestList + 1;
  if (size > kLongestList) return;
  static thread_local std::array<std::pair<std::uint32_t, EntityId>, kLongestList> edges;
  auto* end = edges.begin();
  for (const storage::NeighbourRun& run : runs) {
    for (std::size_t i = 0; i < run.size; ++i) *end++ = {run.narrow[i], run.Relationship(i)};
  }
  if (!std::is_sorted(edges.begin(), end)) std::sort(edges.begin(), end);

  if (slots_.words[slot / kWordBits] == 0) ranks_[slot / kWordBits] = static_cast<std::uint32_t>(offsets_.size() - 1);
  slots_.Set(slot);
  for (const auto& [neighbour, relationship] : std::span(edges.begin(), end)) {
    neighbours_.push_back(neighbour);
    relationships_.push_back(relationship);
  }
  offsets_.push_back(static_cast<std::uint32_t>(neighbours_.size()));
}

const MendedLists* MendedCache::Find(const Key& key) const {
  const std::lock_guard lock(mutex_);
  const auto found = lists_.find(key);
  return found != lists_.end() ? found->second.get() : nullptr;
}

const MendedLists* MendedCache::Put(const Key& key, std::unique_ptr<const MendedLists> lists) const {
  const std::lock_guard lock(mutex_);
  return lists_.try_emplace(key, std::move(lists)).first->second.get();
}

bool MendedCache::IsFull() const {
  const std::lock_guard lock(mutex_);
  return lists_.size() >= kMostKeys;
}

}  // namespace hedgerow::graph
