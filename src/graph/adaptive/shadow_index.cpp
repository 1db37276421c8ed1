#include "graph/adaptive/shadow_index.h"

#include "graph/diff.h"
#include "graph/index_builder.h"
#include "storage/scratch_segment.h"

namespace hedgerow::graph {
namespace {

constexpr std::size_t kMostBases = 4;
/// A base that is this near is moved on. One that is further is kept, for the branch or reader that it is of.
constexpr std::uint64_t kNearRows = 1024;
/// More than a checkpoint rewrites, and still little for a query to wait for.
constexpr std::uint64_t kMostRowsToCompare = 600'000;
constexpr std::uint64_t kLeastEntriesToWear = 4096;
constexpr std::size_t kBytesPerAddedEntry = 80;

Snapshot Unwatched(Snapshot graph) {
  graph.RecordReads(nullptr);
  return graph;
}

}  // namespace

ShadowIndex::ShadowIndex(const Snapshot& graph, IndexShape shape, const Interrupt& interrupt)
    : shape_(std::move(shape)), bases_{Base{Unwatched(graph), Clock::now()}} {
  const Snapshot& base = bases_.front().graph;
  storage::ScratchSegment scratch;
  RunSorter builder(scratch.Writer());
  std::string key;
  base.ForEach(shape_.kind, shape_.label, [&](EntityId id) {
    interrupt.Check();
    if (!KeyOf(base.Find(shape_.kind, id), key)) return;
    builder.Add(id, key);
    ++built_entries_;
  });
  entries_.Attach(builder.Finish(), 0);
  bytes_ = scratch.Writer().Size();
  scratch.Writer().Finish();
}

bool ShadowIndex::KeyOf(const EntityView& entity, std::string& key) const {
  if (!entity.Exists() || (shape_.label && !entity.HasLabel(*shape_.label))) return false;
  key.clear();
  for (const Token property : shape_.keys) {
    const Value value = entity.Get(property);
    if (value.IsNull()) return false;
    index::AppendKey(value, key);
  }
  return true;
}

bool ShadowIndex::Cover(const Snapshot& graph) {
  const auto same = std::ranges::find(bases_, graph.Revision(), [](const Base& base) { return base.graph.Revision(); });
  if (same != bases_.end()) {
    bases_.splice(bases_.begin(), bases_, same);
    return true;
  }
  Snapshot wanted = Unwatched(graph);
  auto nearest = bases_.end();
  std::uint64_t fewest = kMostRowsToCompare;
  for (auto base = bases_.begin(); base != bases_.end() && fewest > kNearRows; ++base) {
    const std::uint64_t rows = CountUnsharedRows(base->graph, wanted, shape_.kind);
    if (rows >= fewest) continue;
    fewest = rows;
    nearest = base;
  }
  if (nearest == bases_.end()) return false;

  std::string old_key;
  std::string key;
  ForEachUnshared(nearest->graph, wanted, shape_.kind, [&](EntityId id, const auto& before, const auto& after) {
    if (!KeyOf(after, key) || (KeyOf(before, old_key) && old_key == key)) return true;
    entries_.Insert(key, id);
    ++added_entries_;
    bytes_ += kBytesPerAddedEntry + key.size();
    return true;
  });
  if (fewest <= kNearRows) bases_.erase(nearest);
  if (bases_.size() == kMostBases) bases_.pop_back();
  bases_.push_front({std::move(wanted), {}});
  return true;
}

bool ShadowIndex::Find(const Snapshot& graph, const index::KeyRange& range, std::size_t most,
                       std::vector<EntityId>& found) {
  const std::lock_guard lock(mutex_);
  if (!Cover(graph)) return false;
  bases_.front().used = Clock::now();
  if (entries_.CountUpTo(range, most + 1) > most) return false;
  entries_.Find(range, [](std::string_view, EntityId) { return true; }, found);
  return true;
}

bool ShadowIndex::IsWorn() const { return added_entries_ > std::max(built_entries_, kLeastEntriesToWear); }

void ShadowIndex::ForgetBasesIdleSince(Clock::time_point time) {
  std::list<Base> idle;  // Freed without the lock.
  const std::lock_guard lock(mutex_);
  const auto first = std::find_if(++bases_.begin(), bases_.end(), [&](const Base& base) { return base.used < time; });
  idle.splice(idle.begin(), bases_, first, bases_.end());
}

}  // namespace hedgerow::graph
