#pragma once

#include <array>
#include <cstdint>
#include <functional>
#include <memory>
#include <span>
#include <string_view>
#include <vector>

#include "base/interrupt.h"
#include "base/parallel.h"
#include "graph/change_set.h"
#include "graph/group.h"
#include "graph/search/search_index.h"
#include "graph/token_table.h"
#include "hedgerow/error.h"

namespace hedgerow::graph {

class ReadSet;

/// Error(kConstraintViolation), with the two entities that would have the same key.
class UniquenessViolation : public Error {
 public:
  UniquenessViolation(const std::string& message, std::shared_ptr<const IndexDefinition> broken, EntityId older,
                      EntityId newer)
      : Error(ErrorCode::kConstraintViolation, message),
        index(std::move(broken)),
        kind(index->entity),
        existing(older),
        added(newer) {}

  std::shared_ptr<const IndexDefinition> index;
  EntityKind kind;
  EntityId existing;
  EntityId added;
};

/// For a seal that leaves nothing in old segments.
struct SealOptions {
  std::function<bool(const storage::Segment&)> is_old;
  ThreadPool* pool = &ThreadPool::Alone();
  Interrupt interrupt;
};

/// A graph as a value. A copy is cheap, shares all structure, and never sees changes to the original; so reading
/// takes no lock, and a transaction is a copy that is changed in place.
///
/// Each way to read tells the ReadSet, if there is one, of all that the caller could learn through it. So any reader
/// is serializable, and one that says more exactly what it wants meets fewer conflicts.
class Snapshot {
 public:
  /// An empty graph.
  explicit Snapshot(std::shared_ptr<TokenTable> tokens);

  [[nodiscard]] TokenTable& Tokens() const noexcept { return *tokens_; }
  [[nodiscard]] const Statistics& Counts() const;
  /// The counts, for a choice that changes no result.
  [[nodiscard]] const Statistics& Estimates() const noexcept { return *counts_; }

  [[nodiscard]] const LabelVersions& Versions() const noexcept { return *versions_; }
  [[nodiscard]] LabelVersions& MutableVersions() { return versions_.Mutable(); }

  /// From now on this snapshot and its copies add what is read to `reads`; with nullptr, to nothing.
  void RecordReads(std::shared_ptr<ReadSet> reads);

  /// Snapshots with the same revision are copies of each other, so a pointer into one holds for all.
  [[nodiscard]] std::uint64_t Revision() const noexcept { return revision_; }
  /// Snapshots with the same catalog revision have the same tokens, and the same indexes in the same order.
  [[nodiscard]] std::uint64_t CatalogRevision() const noexcept { return catalog_revision_; }

  /// For reading anything at all.
  [[nodiscard]] const GroupTable& Groups(EntityKind kind) const;
  [[nodiscard]] GroupNumber GroupEnd(EntityKind kind) const { return Groups(kind).End(); }
  [[nodiscard]] const Group* FindGroup(EntityKind kind, GroupNumber number) const { return Groups(kind).Find(number); }
  /// For reading only which entities have `label`, or exist if there is none, and their rows.
  [[nodiscard]] const GroupTable& GroupsForLabel(EntityKind kind, std::optional<Token> label) const;
  /// The nodes' groups, for reading only their relationships of `types`; of any if it is empty.
  [[nodiscard]] const GroupTable& GroupsForTypes(std::span<const Token> types) const;
  /// For reading only the rows of `ids`.
  [[nodiscard]] const GroupTable& GroupsForEntities(EntityKind kind, std::span<const EntityId> ids) const {
    if (reads_ != nullptr) [[unlikely]] {
      RecordEntities(kind, ids);
    }
    return TableOf(kind);
  }

  [[nodiscard]] EntityView Find(EntityKind kind, EntityId id) const {
    const Group* group = IsPossibleId(id) ? GroupsForEntities(kind, {&id, 1}).Find(GroupOf(id)) : nullptr;
    return group != nullptr ? group->Find(SlotOf(id)) : EntityView();
  }
  /// Throws Error(kEntityNotFound) unless the entity exists.
  [[nodiscard]] EntityView Get(EntityKind kind, EntityId id) const;

  /// Visits the entities in order of id; with `label`, those that have it.
  void ForEach(EntityKind kind, std::optional<Token> label, FunctionRef<void(EntityId)> visit) const;

  /// Those of every kind.
  [[nodiscard]] std::vector<const IndexDefinition*> IndexDefinitions() const;

  [[nodiscard]] std::span<const Index> Indexes() const noexcept { return *indexes_; }
  [[nodiscard]] const Index* FindIndex(std::string_view name) const;
  /// Appends the entities whose keys are in `range`. Requires: `index` is one of Indexes().
  void Seek(const Index& index, const index::KeyRange& range, std::vector<EntityId>& found) const;
  /// Appends at least the entities whose strings contain `part`. Requires: `index` is a text index among Indexes().
  void SeekText(const Index& index, std::string_view part, std::vector<EntityId>& found) const;
  /// Throws UniquenessViolation if an entity other than `id` has `key`.
  void CheckUnique(const Index& index, const std::string& key, EntityId id) const;

  [[nodiscard]] std::span<const SearchIndex> SearchIndexes() const noexcept { return *search_indexes_; }
  [[nodiscard]] const SearchIndex* FindSearchIndex(std::string_view name) const;
  /// Requires: `index` is one of SearchIndexes(), and `Entries` is the class for its kind.
  template <class Entries>
  [[nodiscard]] const Entries& Read(const SearchIndex& index) const {
    RecordLabels(*index.definition);
    return static_cast<const Entries&>(index.Entries());
  }

  /// Apply() does not check these, since they need to hold only when a transaction ends: see constraint_check.h.
  [[nodiscard]] std::span<const PropertyConstraint> Constraints() const noexcept { return *constraints_; }

  [[nodiscard]] const Metadata& AllMetadata() const;
  /// Null if there is none.
  [[nodiscard]] Value FindMetadata(std::string_view key) const;

  /// Brings into the cache what giving each of `nodes` a relationship will touch. The misses overlap.
  void PrefetchLinks(std::span<const EntityId> nodes) const noexcept;

  /// The only way in which a graph changes. Throws Error(kEntityNotFound) or Error(kConstraintViolation) if the change
  /// does not apply, and the snapshot must then be dropped. Deleting a node leaves its relationships to the caller.
  void Apply(const Change& change);

  /// Returns the same graph with an empty delta, having written what changed to `segment` and folded pieces where
  /// that pays. It can be read once the segment is finished.
  [[nodiscard]] Snapshot Seal(storage::SegmentWriter& segment, const SealOptions& options = {}) const;
  /// About how many rows and lists Seal() has to write.
  [[nodiscard]] std::uint64_t DeltaSize() const;

  /// Returns the same graph, held as a delta over the pieces of `onto`. `like` must be the graph that `onto` is. The
  /// cost is that of comparing with `like`.
  [[nodiscard]] Snapshot Restate(const Snapshot& like, const Snapshot& onto) const;

  /// Visits each segment that it refers to, perhaps more than once.
  void ForEachSegment(storage::VisitSegment visit) const;

  /// Requires: the delta is empty.
  void Encode(ByteWriter& out) const;
  static Snapshot Decode(ByteReader& in, std::shared_ptr<TokenTable> tokens, storage::SegmentPool& segments);

 private:
  static std::uint64_t NewRevision() noexcept;
  [[nodiscard]] const GroupTable& TableOf(EntityKind kind) const noexcept {
    return tables_[static_cast<std::size_t>(kind)];
  }
  Group& MutableGroup(EntityKind kind, GroupNumber number) {
    return tables_[static_cast<std::size_t>(kind)].Mutable(number);
  }
  void RecordEntities(EntityKind kind, std::span<const EntityId> ids) const;
  void RecordLabels(const IndexDefinition& index) const;
  [[nodiscard]] bool HasKey(const IndexDefinition& definition, std::string_view key, EntityId id) const;

  void ApplyChange(const CreateEntity& change);
  void ApplyChange(const DeleteEntity& change);
  void ApplyChange(const SetProperty& change);
  void ApplyChange(const SetLabel& change);
  void ApplyChange(const CreateIndex& change);
  void ApplyChange(const DropIndex& change);
  void ApplyChange(const Attach& change);
  void ApplyChange(const CreateConstraint& change);
  void ApplyChange(const DropConstraint& change);
  void ApplyChange(const PutEntity& change);
  void ApplyChange(const Adopt& change);
  void ApplyChange(const SetMetadata& change);
  void LinkEnds(EntityId relationship, const EntityRow& row);
  /// Counts entities that come or go, and touches their labels.
  void Count(EntityKind kind, const EntityView& entity, std::int64_t amount);
  void RefuseIfMixed(Token type) const;
  void NoteCatalogChange();

  /// Runs `change`, which alters one entity, and brings up to date the indexes for which `concerns` holds.
  void Reindex(EntityKind kind, EntityId id, FunctionRef<bool(const IndexDefinition&)> concerns,
               FunctionRef<void()> change, bool checks_uniqueness = true);
  /// The part of that which is for search indexes.
  void ReindexForSearch(EntityKind kind, EntityId id, FunctionRef<bool(const IndexDefinition&)> concerns,
                        FunctionRef<void()> change);

  std::shared_ptr<TokenTable> tokens_;
  std::array<GroupTable, kEntityKinds> tables_{GroupTable(EntityKind::kNode), GroupTable(EntityKind::kRelationship)};
  Cow<std::vector<Index>> indexes_{std::vector<Index>()};
  Cow<std::vector<SearchIndex>> search_indexes_{std::vector<SearchIndex>()};
  Cow<std::vector<PropertyConstraint>> constraints_{std::vector<PropertyConstraint>()};
  Cow<Metadata> metadata_{Metadata()};
  Cow<Statistics> counts_{Statistics()};
  Cow<LabelVersions> versions_{LabelVersions()};
  std::uint64_t revision_ = NewRevision();
  std::uint64_t catalog_revision_ = 0;
  std::shared_ptr<ReadSet> reads_;
};

}  // namespace hedgerow::graph
