#include "transfer/partitions.h"

#include <algorithm>
#include <utility>

namespace hedgerow::transfer {

void Partitions::Add(const Scatter& scatter) {
  const std::lock_guard lock(mutex_);
  for (GroupNumber group = 0; group < scatter.parts_.size(); ++group) {
    const Scatter::Part& part = scatter.parts_[group];
    if (part.records == 0) continue;
    Contents& held = partitions_[group].held;
    held.records += part.records;
    Hold({part.room.data(), part.size}, held.blocks);
  }
  if (held_bytes_ > budget_bytes_) Spill();
}

/// Blocks grow, so that neither many small partitions nor a few large ones waste memory, and none is ever copied.
void Partitions::Hold(std::string_view bytes, std::vector<std::string>& blocks) {
  constexpr std::size_t kLargestBlock = std::size_t{1} << 20;
  const std::size_t needed = bytes.size() + kRecordSlack;
  const std::size_t capacity = blocks.empty() ? 0 : blocks.back().capacity();
  if (blocks.empty() || blocks.back().size() + needed > capacity) {
    blocks.emplace_back().reserve(std::max(needed, std::min(2 * capacity, kLargestBlock)));
  }
  blocks.back().append(bytes);
  held_bytes_ += bytes.size();
}

void Partitions::Spill() {
  if (!file_) file_.emplace(scratch_directory_);
  for (auto& [group, partition] : partitions_) {
    if (partition.held.blocks.empty()) continue;
    const std::uint64_t offset = file_->Size();
    for (const std::string& block : partition.held.blocks) file_->Append(block);
    file_->Append(std::string(kRecordSlack, 0));
    partition.spilled.push_back({offset, file_->Size() - offset});
    partition.held.blocks.clear();
  }
  held_bytes_ = 0;
}

std::vector<Partitions::Size> Partitions::Sizes() const {
  const std::lock_guard lock(mutex_);
  std::vector<Size> sizes;
  for (const auto& [group, partition] : partitions_) sizes.push_back({group, partition.held.records});
  return sizes;
}

Partitions::Contents Partitions::Take(GroupNumber group) {
  std::unique_lock lock(mutex_);
  auto entry = partitions_.extract(group);
  if (entry.empty()) return {};
  Partition& partition = entry.mapped();
  for (const std::string& block : partition.held.blocks) held_bytes_ -= block.size();
  lock.unlock();

  Contents contents{.records = partition.held.records};
  for (const Spilled& spilled : partition.spilled) contents.blocks.push_back(file_->Read(spilled.offset, spilled.size));
  for (std::string& block : partition.held.blocks) contents.blocks.push_back(std::move(block.append(kRecordSlack, 0)));
  return contents;
}

}  // namespace hedgerow::transfer
