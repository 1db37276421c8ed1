#pragma once

#include <map>

#include "graph/search/search_index.h"
#include "index/vector/vector_index.h"

namespace hedgerow::graph {

/// As in Neo4j, it leaves out a value that is no vector of its kind, and the write succeeds.
class VectorEntries final : public SearchEntries {
 public:
  explicit VectorEntries(std::shared_ptr<const IndexDefinition> definition) : definition_(std::move(definition)) {}

  /// Puts a vector in the form that the index takes. Returns false if it could not hold that one.
  [[nodiscard]] bool Prepare(std::span<float> vector) const;
  /// Whether the index is for vectors of this length, or has some.
  [[nodiscard]] bool IsFor(std::size_t length) const;
  /// How many numbers the vectors have that are in no run.
  [[nodiscard]] std::uint64_t FreshCoordinates() const;
  /// Compares the target with the vectors that are as long. A forced walk first links the fresh ones.
  [[nodiscard]] index::VectorAnswer Search(const index::VectorQuery& query, const Interrupt& interrupt) const;

  [[nodiscard]] std::unique_ptr<SearchEntries> Copy() const override { return std::make_unique<VectorEntries>(*this); }
  [[nodiscard]] bool Admits(const EntityView& entity) const override;
  [[nodiscard]] bool Has(EntityId id) const override;
  [[nodiscard]] std::uint64_t Size() const override;
  void Put(EntityId id, const EntityView& entity) override;
  void Erase(EntityId id) override;
  [[nodiscard]] std::size_t MostMembers(const EntityView& typical) const override;
  void WriteRuns(std::span<const Member> members, const Output& output, VisitRun visit) const override;
  void Attach(const storage::Location& run) override;
  void Seal(const Output& output, IsOld is_old) override;
  void ForEachRun(VisitRun visit) const override;
  void Encode(ByteWriter& out) const override;
  void Decode(ByteReader& in, storage::SegmentPool& segments) override;

 private:
  using ByLength = std::map<std::size_t, index::VectorIndex>;

  /// Empty unless the entity is admitted.
  [[nodiscard]] std::vector<float> VectorOf(const EntityView& entity) const;
  [[nodiscard]] index::VectorOptions Options() const;
  /// The way to change them.
  ByLength& Mutable();
  index::VectorIndex::Entries& EntriesOfLength(std::size_t length);

  std::shared_ptr<const IndexDefinition> definition_;
  ByLength by_length_;
  std::shared_ptr<Lazy<ByLength>> linked_ = std::make_shared<Lazy<ByLength>>();  // The same, with none fresh.
};

}  // namespace hedgerow::graph
