#include "index/range_index.h"

#include <algorithm>
#include <optional>
#include <queue>
#include <utility>

#include "storage/fold_policy.h"

namespace hedgerow::index {
namespace {

/// All runs are rewritten once one entry in this many is stale.
constexpr std::uint64_t kStaleRatio = 4;

using EntryView = std::pair<std::string_view, EntityId>;

/// Reads several runs as one sorted list.
class RunMerger {
 public:
  explicit RunMerger(std::span<const SealedRun> runs) {
    for (const SealedRun& run : runs) Enqueue(*run, 0);
  }

  /// Visits the remaining entries that are below `bound`; all of them if there is none.
  void DrainBelow(const std::optional<EntryView>& bound, FunctionRef<void(EntryView)> visit) {
    while (!cursors_.empty() && (!bound || cursors_.top().entry < *bound)) {
      const Cursor cursor = cursors_.top();
      cursors_.pop();
      visit(cursor.entry);
      Enqueue(*cursor.run, cursor.position + 1);
    }
  }

 private:
  struct Cursor {
    bool operator<(const Cursor& other) const { return other.entry < entry; }
    EntryView entry;
    const Run* run;
    std::uint64_t position;
  };

  void Enqueue(const Run& run, std::uint64_t position) {
    if (position < run.Size()) cursors_.push({{run.KeyAt(position), run.IdAt(position)}, &run, position});
  }

  std::priority_queue<Cursor> cursors_;
};

}  // namespace

void RangeIndex::Erase(std::string key, EntityId id) {
  if (!delta_.Erase({std::move(key), id})) ++stale_;
}

void RangeIndex::Attach(const std::vector<SealedRun>& runs, std::uint64_t superseded) {
  runs_.insert(runs_.end(), runs.begin(), runs.end());
  stale_ += superseded;
}

void RangeIndex::Find(const KeyRange& range, Confirm confirm, std::vector<EntityId>& found) const {
  const auto first = static_cast<std::ptrdiff_t>(found.size());
  for (const SealedRun& sealed : runs_) {
    const Run& run = *sealed;
    for (std::uint64_t position = run.LowerBound(range.lower); position < run.Size(); ++position) {
      const std::string_view key = run.KeyAt(position);
      if (range.IsBelow(key)) break;
      if (const EntityId id = run.IdAt(position); stale_ == 0 || confirm(key, id)) found.push_back(id);
    }
  }
  delta_.ForEachFrom(std::string_view(range.lower), [&](const Entry& entry) {
    if (range.IsBelow(entry.key)) return false;
    found.push_back(entry.id);
    return true;
  });
  if (stale_ == 0) return;
  // An entity that went back to an earlier key has two entries that both hold.
  std::sort(found.begin() + first, found.end());
  found.erase(std::unique(found.begin() + first, found.end()), found.end());
}

std::uint64_t RangeIndex::CountUpTo(std::string_view key, std::uint64_t enough) const {
  const std::string next_key = std::string(key) + '\0';
  std::uint64_t count = 0;
  for (const SealedRun& run : runs_) count += run->LowerBound(next_key) - run->LowerBound(key);
  delta_.ForEachFrom(key, [&](const Entry& entry) { return entry.key == key && ++count < enough; });
  return count;
}

std::uint64_t RangeIndex::CountUpTo(const KeyRange& range, std::uint64_t enough) const {
  std::uint64_t count = 0;
  for (const SealedRun& sealed : runs_) {
    const Run& run = *sealed;
    std::uint64_t position = run.LowerBound(range.lower);
    if (enough < run.Size() - position && !range.IsBelow(run.KeyAt(position + enough))) return enough;
    for (; position < run.Size() && !range.IsBelow(run.KeyAt(position)); ++position) ++count;
  }
  delta_.ForEachFrom(std::string_view(range.lower),
                     [&](const Entry& entry) { return !range.IsBelow(entry.key) && ++count < enough; });
  return count;
}

std::size_t RangeIndex::RunsToKeep() const {
  if (delta_.Size() == 0 && stale_ == 0) return runs_.size();
  std::uint64_t sealed = 0;
  for (const SealedRun& run : runs_) sealed += run->Size();
  if (stale_ * kStaleRatio > sealed) return 0;
  if (delta_.Size() == 0) return runs_.size();
  return storage::PiecesToKeep(runs_.size(), delta_.Size(), [this](std::size_t i) { return runs_[i]->Size(); });
}

RangeIndex RangeIndex::Seal(Confirm confirm, storage::SegmentWriter& segment, std::size_t most_kept) const {
  const std::size_t kept = std::min(RunsToKeep(), most_kept);
  RangeIndex sealed;
  sealed.runs_.assign(runs_.begin(), runs_.begin() + static_cast<std::ptrdiff_t>(kept));
  sealed.stale_ = stale_;

  RunWriter writer(segment);
  std::optional<EntryView> last;
  const auto add = [&](EntryView entry) {
    if (stale_ > 0 && (entry == last || !confirm(entry.first, entry.second))) {
      --sealed.stale_;
      return;
    }
    writer.Add(entry.first, entry.second);
    last = entry;
  };
  RunMerger merger{std::span(runs_).subspan(kept)};
  delta_.ForEachFrom(std::string_view(), [&](const Entry& entry) {
    merger.DrainBelow(EntryView(entry.key, entry.id), add);
    add({entry.key, entry.id});
    return true;
  });
  merger.DrainBelow(std::nullopt, add);
  if (std::optional<storage::Location> run = writer.Finish()) sealed.runs_.emplace_back(std::move(*run));
  return sealed;
}

}  // namespace hedgerow::index
