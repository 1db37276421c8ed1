#include "graph/index_builder.h"

#include <algorithm>
#include <utility>

namespace hedgerow::graph {
namespace {

constexpr std::size_t kMaxBufferedBytes = std::size_t{192} << 20;

std::uint64_t HeadOf(std::string_view key) {
  std::uint64_t head = 0;
  key.copy(reinterpret_cast<char*>(&head), sizeof head);
  return __builtin_bswap64(head);
}

}  // namespace

void IndexBuilder::Add(EntityId id, const EntityView& entity) {
  if (!definition_.KeyOf(entity, key_)) return;
  definition_.ForEachEntry(key_, [&](const std::string& entry) { sorter_.Add(id, entry); });
}

void RunSorter::Add(EntityId id, const std::string& entry) {
  entries_.push_back({HeadOf(entry), static_cast<std::uint32_t>(keys_.Size()), id});
  keys_.Add(entry);
  if (keys_.ByteCount() + entries_.size() * (sizeof(Entry) + sizeof(std::uint64_t)) > kMaxBufferedBytes) WriteRun();
}

void RunSorter::WriteRun() {
  const auto precedes = [this](const Entry& left, const Entry& right) {
    if (left.head != right.head) return left.head < right.head;
    return std::pair(keys_[left.key], left.id) < std::pair(keys_[right.key], right.id);
  };
  if (!std::is_sorted(entries_.begin(), entries_.end(), precedes))
    std::sort(entries_.begin(), entries_.end(), precedes);
  index::RunWriter writer(segment_);
  for (const Entry& entry : entries_) writer.Add(keys_[entry.key], entry.id);
  if (std::optional<storage::Location> run = writer.Finish()) runs_.emplace_back(std::move(*run));
  keys_ = {};
  entries_.clear();
}

std::vector<index::SealedRun> RunSorter::Finish() {
  WriteRun();
  return std::move(runs_);
}

void ForEachCovered(const Snapshot& graph, const IndexDefinition& definition, const Interrupt& interrupt,
                    FunctionRef<void(EntityId, const EntityView&)> visit) {
  const std::optional<Token> label = definition.other_labels.empty() ? std::optional(definition.label) : std::nullopt;
  graph.ForEach(definition.entity, label, [&](EntityId id) {
    interrupt.Check();
    if (const EntityView entity = graph.Find(definition.entity, id); definition.Covers(entity)) visit(id, entity);
  });
}

std::optional<Attachment> BuildIndex(const Snapshot& graph, const IndexDefinition& definition,
                                     FunctionRef<storage::SegmentWriter&()> new_segment, ThreadPool& pool,
                                     const Interrupt& interrupt) {
  const auto is_unused = [&](Token label) { return graph.Estimates().Count(definition.entity, label) == 0; };
  if (std::ranges::all_of(definition.Labels(), is_unused)) return std::nullopt;
  storage::SegmentWriter& segment = new_segment();
  const auto build = [&](auto builder) {
    ForEachCovered(graph, definition, interrupt,
                   [&](EntityId id, const EntityView& entity) { builder.Add(id, entity); });
    return builder.Finish();
  };
  Attachment entries;
  if (const SearchIndex* index = graph.FindSearchIndex(definition.name)) {
    entries.search_indexes.push_back({definition.name, build(SearchIndexBuilder(*index, {segment, pool, interrupt}))});
  } else {
    entries.indexes.push_back({definition.name, build(IndexBuilder(definition, segment))});
  }
  segment.Finish();
  return entries;
}

void CheckRunsAreUnique(const Snapshot& snapshot, const Index& index, std::span<const index::SealedRun> runs) {
  if (!index.definition->is_unique) return;
  // Within one sorted run only neighbours can be equal.
  const bool is_alone = index.entries.Runs().size() == 1;
  for (const index::SealedRun& run : runs) {
    for (std::uint64_t i = 0; i < run->Size(); ++i) {
      if (is_alone && (i == 0 || run->KeyAt(i) != run->KeyAt(i - 1))) continue;
      snapshot.CheckUnique(index, std::string(run->KeyAt(i)), run->IdAt(i));
    }
  }
}

}  // namespace hedgerow::graph
