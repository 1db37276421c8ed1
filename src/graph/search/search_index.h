#pragma once

#include <memory>
#include <span>
#include <vector>

#include "base/cow.h"
#include "base/interrupt.h"
#include "base/parallel.h"
#include "graph/catalog.h"

namespace hedgerow::graph {

/// The entries of a vector, full-text, point or interval index: at most one for each entity. An `entity` that is
/// given to it exists and is covered by the definition.
class SearchEntries {
 public:
  struct Member {
    EntityId id;
    EntityView entity;
  };
  struct Output {
    storage::SegmentWriter& segment;
    ThreadPool& pool;
    const Interrupt& interrupt;
  };
  using VisitRun = FunctionRef<void(const storage::Location&)>;
  using IsOld = FunctionRef<bool(const storage::Segment&)>;

  /// Empty ones.
  [[nodiscard]] static std::unique_ptr<SearchEntries> For(std::shared_ptr<const IndexDefinition> definition);

  virtual ~SearchEntries() = default;
  /// It shares structure.
  [[nodiscard]] virtual std::unique_ptr<SearchEntries> Copy() const = 0;

  /// Whether the entity's values make an entry.
  [[nodiscard]] virtual bool Admits(const EntityView& entity) const = 0;
  [[nodiscard]] virtual bool Has(EntityId id) const = 0;
  [[nodiscard]] virtual std::uint64_t Size() const = 0;

  /// Replaces the entity's entry, or just erases it if the entity is not admitted.
  virtual void Put(EntityId id, const EntityView& entity) = 0;
  virtual void Erase(EntityId id) = 0;

  /// How many entities to give to WriteRuns() at once, which bounds its memory.
  [[nodiscard]] virtual std::size_t MostMembers(const EntityView& typical) const = 0;
  /// Writes runs of those members that are admitted, for Attach(). Requires: their ids ascend.
  virtual void WriteRuns(std::span<const Member> members, const Output& output, VisitRun visit) const = 0;
  /// Adds a run, whose entries replace those that its entities have. Requires: its segment is finished.
  virtual void Attach(const storage::Location& run) = 0;

  /// Moves the fresh entries and all old runs into new ones, and merges runs where that pays.
  virtual void Seal(const Output& output, IsOld is_old) = 0;
  virtual void ForEachRun(VisitRun visit) const = 0;

  /// Requires: they are sealed.
  virtual void Encode(ByteWriter& out) const = 0;
  /// Requires: they are empty.
  virtual void Decode(ByteReader& in, storage::SegmentPool& segments) = 0;
};

/// A search index as a value. Copies share their entries until one of them changes.
class SearchIndex {
 public:
  explicit SearchIndex(std::shared_ptr<const IndexDefinition> defined)
      : definition(std::move(defined)), entries_(Owner(SearchEntries::For(definition))) {}

  /// A query reads them through Snapshot::Read().
  [[nodiscard]] const SearchEntries& Entries() const { return *entries_->entries; }
  [[nodiscard]] SearchEntries& MutableEntries() { return *entries_.Mutable().entries; }

  std::shared_ptr<const IndexDefinition> definition;

 private:
  struct Owner {
    explicit Owner(std::unique_ptr<SearchEntries> owned = nullptr) : entries(std::move(owned)) {}
    Owner(const Owner& other) : entries(other.entries->Copy()) {}
    Owner(Owner&&) = default;

    std::unique_ptr<SearchEntries> entries;
  };

  Cow<Owner> entries_;
};

/// Writes the entries of many entities as runs, in bounded memory.
class SearchIndexBuilder {
 public:
  SearchIndexBuilder(const SearchIndex& index, const SearchEntries::Output& output) : index_(index), output_(output) {}

  /// Skips an entity that the index does not cover. The view must stay valid until Finish().
  void Add(EntityId id, const EntityView& entity);
  /// The runs can be read once the segment is finished.
  [[nodiscard]] std::vector<storage::Location> Finish();

 private:
  void WriteRuns();

  const SearchIndex& index_;
  SearchEntries::Output output_;
  std::vector<SearchEntries::Member> members_;
  std::size_t most_members_ = 0;
  std::vector<storage::Location> runs_;
};

}  // namespace hedgerow::graph
