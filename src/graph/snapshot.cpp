#include "graph/snapshot.h"

#include <atomic>
#include <cassert>

#include "base/error.h"
#include "base/hash.h"
#include "graph/read_set.h"
#include "index/trigrams.h"

namespace hedgerow::graph {
namespace {

std::string DescribeKey(const IndexDefinition& definition, const EntityView& entity, const TokenTable& tokens) {
  std::string text =
      fmt::format("{} `{}` and {}", definition.entity == EntityKind::kNode ? "label" : "type",
                  tokens.Name(definition.label), definition.keys.size() == 1 ? "property" : "properties");
  std::string_view separator;
  for (const Token key : definition.keys) {
    text += fmt::format("{} `{}` = {}", std::exchange(separator, ","), tokens.Name(key), entity.Get(key).ToString());
  }
  return text;
}

}  // namespace

Snapshot::Snapshot(std::shared_ptr<TokenTable> tokens) : tokens_(std::move(tokens)) { NoteCatalogChange(); }

// It goes by contents, so that branches and reloaded states share their plans.
void Snapshot::NoteCatalogChange() {
  ByteWriter catalog;
  for (const IndexDefinition* index : IndexDefinitions()) index->Encode(catalog);
  catalog_revision_ = Checksum(catalog.View(), tokens_->Identity());
}

std::uint64_t Snapshot::NewRevision() noexcept {
  static std::atomic<std::uint64_t> last{0};
  return last.fetch_add(1, std::memory_order_relaxed) + 1;
}

void Snapshot::RecordReads(std::shared_ptr<ReadSet> reads) {
  // What readers remember of this revision was read without a record.
  if (reads != nullptr) revision_ = NewRevision();
  reads_ = std::move(reads);
}

void Snapshot::RecordEntities(EntityKind kind, std::span<const EntityId> ids) const {
  reads_->AddEntities(TableOf(kind), ids);
}

const Statistics& Snapshot::Counts() const {
  if (reads_ != nullptr) reads_->AddCounts();
  return *counts_;
}

const GroupTable& Snapshot::Groups(EntityKind kind) const {
  if (reads_ != nullptr) reads_->AddEverything();
  return TableOf(kind);
}

const GroupTable& Snapshot::GroupsForLabel(EntityKind kind, std::optional<Token> label) const {
  if (reads_ != nullptr) reads_->AddLabel(kind, label);
  return TableOf(kind);
}

const GroupTable& Snapshot::GroupsForTypes(std::span<const Token> types) const {
  if (reads_ != nullptr) {
    if (types.empty()) reads_->AddLabel(EntityKind::kRelationship, std::nullopt);
    for (const Token type : types) reads_->AddLabel(EntityKind::kRelationship, type);
  }
  return TableOf(EntityKind::kNode);
}

EntityView Snapshot::Get(EntityKind kind, EntityId id) const {
  const EntityView view = Find(kind, id);
  if (!view.Exists()) ThrowMissing(kind, id);
  return view;
}

void Snapshot::ForEach(EntityKind kind, std::optional<Token> label, FunctionRef<void(EntityId)> visit) const {
  SlotMask slots;
  GroupsForLabel(kind, label).ForEach([&](GroupNumber number, const Group& group) {
    group.Select(label, slots);
    slots.ForEach([&](Slot slot) { visit(MakeId(number, slot)); });
  });
}

std::vector<const IndexDefinition*> Snapshot::IndexDefinitions() const {
  std::vector<const IndexDefinition*> definitions;
  for (const Index& index : Indexes()) definitions.push_back(index.definition.get());
  for (const SearchIndex& index : SearchIndexes()) definitions.push_back(index.definition.get());
  return definitions;
}

const Metadata& Snapshot::AllMetadata() const {
  if (reads_ != nullptr) reads_->AddEverything();
  return *metadata_;
}

Value Snapshot::FindMetadata(std::string_view key) const {
  const auto found = AllMetadata().find(key);
  return found != metadata_->end() ? found->second : Value();
}

const Index* Snapshot::FindIndex(std::string_view name) const { return FindNamed(Indexes(), name); }
const SearchIndex* Snapshot::FindSearchIndex(std::string_view name) const { return FindNamed(SearchIndexes(), name); }

void Snapshot::RecordLabels(const IndexDefinition& index) const {
  if (reads_ == nullptr) return;
  for (const Token label : index.Labels()) reads_->AddLabel(index.entity, label);
}

bool Snapshot::HasKey(const IndexDefinition& definition, std::string_view key, EntityId id) const {
  std::string current;
  return definition.KeyOf(Find(definition.entity, id), current) &&
         (definition.kind == IndexKind::kText ? current.find(key) != std::string::npos : current == key);
}

void Snapshot::Seek(const Index& index, const index::KeyRange& range, std::vector<EntityId>& found) const {
  RecordLabels(*index.definition);
  index.entries.Find(
      range, [&](std::string_view key, EntityId id) { return HasKey(*index.definition, key, id); }, found);
}

void Snapshot::SeekText(const Index& index, std::string_view part, std::vector<EntityId>& found) const {
  RecordLabels(*index.definition);
  index::FindContaining(
      index.entries, part, [&](std::string_view key, EntityId id) { return HasKey(*index.definition, key, id); },
      found);
}

void Snapshot::CheckUnique(const Index& index, const std::string& key, EntityId id) const {
  const IndexDefinition& definition = *index.definition;
  std::vector<EntityId> holders;
  Seek(index, {key, key}, holders);
  for (const EntityId holder : holders) {
    if (holder == id) continue;
    throw UniquenessViolation(fmt::format("{}({}) already exists with {}", NameOf(definition.entity), holder,
                                          DescribeKey(definition, Find(definition.entity, holder), *tokens_)),
                              index.definition, holder, id);
  }
}

void Snapshot::ForEachSegment(storage::VisitSegment visit) const {
  for (const GroupTable& table : tables_)
    table.ForEach([&](GroupNumber, const Group& group) { group.Sealed().AllPieces().ForEachSegment(visit); });
  for (const Index& index : Indexes()) {
    for (const index::SealedRun& run : index.entries.Runs()) visit(*run.Where().segment);
  }
  for (const SearchIndex& index : SearchIndexes())
    index.Entries().ForEachRun([&](const storage::Location& run) { visit(*run.segment); });
}

void Snapshot::Encode(ByteWriter& out) const {
  for (const EntityKind kind : kBothKinds) {
    out.Number(GroupEnd(kind));
    for (GroupNumber number = 0; number < GroupEnd(kind); ++number) {
      const Group* group = FindGroup(kind, number);
      assert(group == nullptr || (group->Changed() == nullptr && group->Relinked() == nullptr));
      (group != nullptr ? group->Sealed().AllPieces() : Pieces()).Encode(out);
    }
  }
  out.Sequence(Indexes(), [&](const Index& index) {
    index.definition->Encode(out);
    EncodeRuns(index.entries.Runs(), out);
    out.Number(index.entries.StaleEntries());
  });
  out.Sequence(SearchIndexes(), [&](const SearchIndex& index) {
    index.definition->Encode(out);
    index.Entries().Encode(out);
  });
  out.Sequence(Constraints(), [&](const PropertyConstraint& constraint) { constraint.Encode(out); });
  out.Sequence(*metadata_, [&](const auto& entry) {
    out.Text(entry.first);
    out.Text(entry.second);
  });
  counts_->Encode(out);
  versions_->Encode(out);
}

Snapshot Snapshot::Decode(ByteReader& in, std::shared_ptr<TokenTable> tokens, storage::SegmentPool& segments) {
  Snapshot snapshot(std::move(tokens));
  for (const EntityKind kind : kBothKinds) {
    const std::size_t end = in.Count();
    for (GroupNumber number = 0; number < end; ++number) {
      Pieces pieces = Pieces::Decode(in, segments);
      if (!pieces.rows.empty() || !pieces.adjacency.empty())
        snapshot.MutableGroup(kind, number) = Group(std::move(pieces));
    }
  }
  snapshot.indexes_.Mutable() = in.Sequence([&] {
    Index index{std::make_shared<const IndexDefinition>(IndexDefinition::Decode(in))};
    const std::vector<index::SealedRun> runs = DecodeRuns(in, segments);
    index.entries.Attach(runs, in.Number());
    return index;
  });
  snapshot.search_indexes_.Mutable() = in.Sequence([&] {
    SearchIndex index(std::make_shared<const IndexDefinition>(IndexDefinition::Decode(in)));
    index.MutableEntries().Decode(in, segments);
    return index;
  });
  snapshot.constraints_.Mutable() = in.Sequence([&] { return PropertyConstraint::Decode(in); });
  for (std::size_t left = in.Count(); left > 0; --left) {
    const std::string_view key = in.Text();
    snapshot.metadata_.Mutable().emplace(key, in.Text());
  }
  snapshot.counts_.Mutable() = Statistics::Decode(in);
  snapshot.versions_.Mutable() = LabelVersions::Decode(in);
  snapshot.NoteCatalogChange();
  return snapshot;
}

}  // namespace hedgerow::graph
