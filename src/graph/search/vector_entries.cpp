#include "graph/search/vector_entries.h"

#include "base/memory_budget.h"
#include "graph/search/layers_of.h"

namespace hedgerow::graph {

bool VectorEntries::Prepare(std::span<float> vector) const {
  const IndexSettings& settings = definition_->settings;
  return (settings.dimensions == 0 || settings.dimensions == vector.size()) && index::Prepare(settings.metric, vector);
}

bool VectorEntries::IsFor(std::size_t length) const {
  const auto found = by_length_.find(length);
  return length == definition_->settings.dimensions ||
         (found != by_length_.end() && found->second.GetEntries().Size() > 0);
}

std::uint64_t VectorEntries::FreshCoordinates() const {
  std::uint64_t count = 0;
  for (const auto& [length, vectors] : by_length_) count += length * vectors.GetEntries().FreshCount();
  return count;
}

index::VectorAnswer VectorEntries::Search(const index::VectorQuery& query, const Interrupt& interrupt) const {
  const auto link = [&] {
    ByLength linked;
    for (const auto& [length, vectors] : by_length_) linked.emplace(length, vectors.WithFreshLinked(interrupt));
    return linked;
  };
  const ByLength& all = query.method == index::VectorMethod::kWalk ? linked_->Get(link) : by_length_;
  const auto found = all.find(query.target.size());
  return found != all.end() ? found->second.Search(query, interrupt) : index::VectorAnswer();
}

VectorEntries::ByLength& VectorEntries::Mutable() {
  linked_ = std::make_shared<Lazy<ByLength>>();
  return by_length_;
}

std::vector<float> VectorEntries::VectorOf(const EntityView& entity) const {
  std::vector<float> scratch;
  const std::span<const float> stored = entity.Floats(definition_->keys.front(), scratch);
  std::vector<float> vector(stored.begin(), stored.end());
  if (!Prepare(vector)) vector.clear();
  return vector;
}

index::VectorOptions VectorEntries::Options() const {
  const IndexSettings& settings = definition_->settings;
  return {settings.metric, {std::max(settings.degree, 2U), settings.breadth, settings.may_quantize}};
}

index::VectorIndex::Entries& VectorEntries::EntriesOfLength(std::size_t length) {
  return Mutable().try_emplace(length, Options()).first->second.GetEntries();
}

bool VectorEntries::Admits(const EntityView& entity) const { return !VectorOf(entity).empty(); }

bool VectorEntries::Has(EntityId id) const {
  return std::ranges::any_of(by_length_, [id](const auto& each) { return each.second.GetEntries().Has(id); });
}

std::uint64_t VectorEntries::Size() const {
  std::uint64_t size = 0;
  for (const auto& [length, vectors] : by_length_) size += vectors.GetEntries().Size();
  return size;
}

void VectorEntries::Put(EntityId id, const EntityView& entity) {
  std::vector<float> vector = VectorOf(entity);
  for (auto& [length, vectors] : Mutable()) {
    if (length != vector.size()) vectors.GetEntries().Erase(id);
  }
  if (vector.empty()) return;
  index::VectorIndex::Entries& entries = EntriesOfLength(vector.size());
  entries.Put(id, std::move(vector));
}

void VectorEntries::Erase(EntityId id) {
  for (auto& [length, vectors] : Mutable()) vectors.GetEntries().Erase(id);
}

// Each run is searched apart, so they are made as big as is safe.
std::size_t VectorEntries::MostMembers(const EntityView& typical) const {
  constexpr std::size_t kBytesBesideFloats = 320;
  return PhysicalMemory() / 4 / (VectorOf(typical).size() * (sizeof(float) + 1) + kBytesBesideFloats);
}

void VectorEntries::WriteRuns(std::span<const Member> members, const Output& output, VisitRun visit) const {
  std::vector<std::vector<float>> vectors;
  vectors.reserve(members.size());
  std::map<std::size_t, index::VectorRun::Contents> runs;
  for (const auto& [id, entity] : members) {
    output.interrupt.Check();
    const std::vector<float>& vector = vectors.emplace_back(VectorOf(entity));
    if (vector.empty()) continue;
    index::VectorRun::Contents& run = runs[vector.size()];
    run.metric = definition_->settings.metric;
    run.dimensions = vector.size();
    run.ids.push_back(id);
    run.vectors.push_back(vector.data());
  }
  for (const auto& [length, run] : runs)
    visit(index::VectorRun::Write(run, Options().graph, output.segment, output.pool, output.interrupt));
}

void VectorEntries::Attach(const storage::Location& run) {
  const storage::Sealed<index::VectorRun> added(run);
  for (auto& [length, vectors] : Mutable()) {
    if (length == added->Dimensions()) continue;
    for (index::Row row = 0; row < added->Ids().Size(); ++row) vectors.GetEntries().Erase(added->Ids()[row]);
  }
  EntriesOfLength(added->Dimensions()).Attach(added);
}

void VectorEntries::Seal(const Output& output, IsOld is_old) {
  for (auto& [length, vectors] : Mutable())
    vectors = vectors.Seal(output.segment, output.pool, output.interrupt, MostKept(vectors.GetEntries(), is_old));
  std::erase_if(by_length_, [](const auto& each) { return each.second.GetEntries().Runs().empty(); });
}

void VectorEntries::ForEachRun(VisitRun visit) const {
  for (const auto& [length, vectors] : by_length_) VisitRuns(vectors.GetEntries(), visit);
}

void VectorEntries::Encode(ByteWriter& out) const {
  out.Sequence(by_length_, [&](const auto& each) {
    out.Number(each.first);
    each.second.GetEntries().Encode(out);
  });
}

void VectorEntries::Decode(ByteReader& in, storage::SegmentPool& segments) {
  for (std::size_t left = in.Count(); left > 0; --left) {
    index::VectorIndex::Entries& entries = EntriesOfLength(in.Bounded(index::kMostDimensions));
    entries = index::VectorIndex::Entries::Decode(in, segments);
  }
}

}  // namespace hedgerow::graph
