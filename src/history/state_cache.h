#pragma once

#include <algorithm>
#include <deque>
#include <memory>
#include <mutex>
#include <unordered_map>

#include "graph/snapshot.h"
#include "history/commit_log.h"

namespace hedgerow::history {

using SnapshotPtr = std::shared_ptr<const graph::Snapshot>;

/// Graphs by commit: the few that were used last, and those that are held. Thread-safe.
class StateCache {
 public:
  /// Returns nullptr if it has none.
  [[nodiscard]] SnapshotPtr Find(LogSeq commit) const {
    const std::lock_guard lock(mutex_);
    if (const auto held = held_.find(commit); held != held_.end()) return held->second;
    const auto found = std::ranges::find(recent_, commit, &Entry::first);
    return found != recent_.end() ? found->second : nullptr;
  }

  void Remember(LogSeq commit, SnapshotPtr snapshot) {
    const std::lock_guard lock(mutex_);
    std::erase_if(recent_, [&](const Entry& entry) { return entry.first == commit; });
    recent_.emplace_front(commit, std::move(snapshot));
    if (recent_.size() > kRecent) recent_.pop_back();
  }

  void Hold(LogSeq commit, const SnapshotPtr& snapshot) {
    const std::lock_guard lock(mutex_);
    held_.try_emplace(commit, snapshot);
  }

  [[nodiscard]] std::size_t HeldCount() const {
    const std::lock_guard lock(mutex_);
    return held_.size();
  }

 private:
  using Entry = std::pair<LogSeq, SnapshotPtr>;
  static constexpr std::size_t kRecent = 16;

  mutable std::mutex mutex_;
  std::deque<Entry> recent_;
  std::unordered_map<LogSeq, SnapshotPtr> held_;
};

}  // namespace hedgerow::history
