#pragma once

#include "graph/search/search_index.h"
#include "index/text/text_index.h"

namespace hedgerow::graph {

/// Each key is a field, which holds a string or the strings of a list.
class TextEntries final : public SearchEntries {
 public:
  explicit TextEntries(std::shared_ptr<const IndexDefinition> definition);

  [[nodiscard]] const index::TextIndex& Documents() const { return documents_; }
  [[nodiscard]] const index::Analyzer& Analyzer() const { return analyzer_; }

  [[nodiscard]] std::unique_ptr<SearchEntries> Copy() const override { return std::make_unique<TextEntries>(*this); }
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
  [[nodiscard]] index::Document DocumentOf(const EntityView& entity) const;
  /// Returns nullopt if no member is admitted.
  [[nodiscard]] std::optional<storage::Location> WriteRun(std::span<const Member> members,
                                                          storage::SegmentWriter& segment,
                                                          const Interrupt& interrupt) const;

  std::shared_ptr<const IndexDefinition> definition_;
  const index::Analyzer& analyzer_;
  index::TextIndex documents_;
};

}  // namespace hedgerow::graph
