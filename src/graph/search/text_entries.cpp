#include "graph/search/text_entries.h"

#include <deque>

#include "base/memory_budget.h"
#include "graph/search/layers_of.h"
#include "index/text/plain_text.h"
#include "storage/scratch_segment.h"
#include "value/codec.h"

namespace hedgerow::graph {
namespace {

using Layers = index::TextIndex::Entries;

/// Documents take many times the room of their postings, so only this many are held at once by each thread.
constexpr std::size_t kDocumentsAtOnce = 16'384;

}  // namespace

TextEntries::TextEntries(std::shared_ptr<const IndexDefinition> definition)
    : definition_(std::move(definition)),
      analyzer_(*index::Analyzer::Find(definition_->settings.analyzer)),
      documents_(definition_->keys.size()) {}

index::Document TextEntries::DocumentOf(const EntityView& entity) const {
  const List values = definition_->ValuesOf(entity);
  std::vector<std::vector<std::string_view>> fields;
  fields.reserve(values.size());
  for (const Value& value : values) fields.push_back(index::StringsOf(value));
  return {analyzer_, fields};
}

bool TextEntries::Admits(const EntityView& entity) const { return !DocumentOf(entity).Terms().empty(); }
bool TextEntries::Has(EntityId id) const { return documents_.GetEntries().Has(id); }
std::uint64_t TextEntries::Size() const { return documents_.GetEntries().Size(); }
void TextEntries::Put(EntityId id, const EntityView& entity) { documents_.Put(id, DocumentOf(entity)); }
void TextEntries::Erase(EntityId id) { documents_.Erase(id); }

std::size_t TextEntries::MostMembers(const EntityView& typical) const {
  constexpr std::size_t kLeastBytes = 1024;
  return PhysicalMemory() / 8 / std::max(value::HeapBytes(definition_->ValuesOf(typical)), kLeastBytes);
}

std::optional<storage::Location> TextEntries::WriteRun(std::span<const Member> members, storage::SegmentWriter& segment,
                                                       const Interrupt& interrupt) const {
  std::deque<index::Document> documents;
  std::vector<Layers::Survivor> admitted;
  for (const auto& [id, entity] : members) {
    interrupt.Check();
    if (!documents.emplace_back(DocumentOf(entity)).Terms().empty()) admitted.push_back({id, &documents.back()});
  }
  if (admitted.empty()) return std::nullopt;
  return index::TextRun::Write(definition_->keys.size(), {}, admitted, segment, interrupt);
}

// Threads write small runs in memory, which are then merged.
void TextEntries::WriteRuns(std::span<const Member> members, const Output& output, VisitRun visit) const {
  if (members.size() <= kDocumentsAtOnce) {
    if (const auto run = WriteRun(members, output.segment, output.interrupt)) visit(*run);
    return;
  }
  std::vector<std::optional<storage::Location>> parts((members.size() - 1) / kDocumentsAtOnce + 1);
  output.pool.ForEach(parts.size(), [&](std::size_t i) {
    const std::span<const Member> rest = members.subspan(i * kDocumentsAtOnce);
    storage::ScratchSegment scratch;
    parts[i] = WriteRun(rest.first(std::min(rest.size(), kDocumentsAtOnce)), scratch.Writer(), output.interrupt);
    scratch.Writer().Finish();
  });
  std::vector<Layers::Layer> layers;
  std::vector<Layers::Survivor> all;
  for (const std::optional<storage::Location>& part : parts) {
    if (!part) continue;
    const auto number = static_cast<std::uint32_t>(layers.size());
    const index::RunIds& ids =
        layers.emplace_back(Layers::Layer{storage::Sealed<index::TextRun>(*part), {}}).run->Ids();
    for (index::Row row = 0; row < ids.Size(); ++row) all.push_back({ids[row], nullptr, number, row});
  }
  if (!all.empty())
    visit(index::TextRun::Write(definition_->keys.size(), layers, all, output.segment, output.interrupt));
}

void TextEntries::Attach(const storage::Location& run) { documents_.Attach(storage::Sealed<index::TextRun>(run)); }

void TextEntries::Seal(const Output& output, IsOld is_old) {
  documents_ = documents_.Seal(output.segment, output.interrupt, MostKept(documents_.GetEntries(), is_old));
}

void TextEntries::ForEachRun(VisitRun visit) const { VisitRuns(documents_.GetEntries(), visit); }
void TextEntries::Encode(ByteWriter& out) const { documents_.GetEntries().Encode(out); }

void TextEntries::Decode(ByteReader& in, storage::SegmentPool& segments) {
  documents_ = index::TextIndex(definition_->keys.size(), Layers::Decode(in, segments));
}

}  // namespace hedgerow::graph
