#include "transfer/relationship_upsert.h"

#include <algorithm>
#include <atomic>
#include <map>
#include <optional>

#include "graph/neighbour_reader.h"
#include "index/key.h"
#include "transfer/relationship_writer.h"

namespace hedgerow::transfer {
namespace {

/// A row or a relationship that waits for its match.
struct Candidate {
  graph::EntityRow row;
  EntityId id = 0;                    // Of a relationship.
  const RowRecord* record = nullptr;  // Of a row.
  bool is_matched = false;
};

/// Matches the rows of one source group.
class Matcher {
 public:
  Matcher(const graph::Snapshot& graph, Scatter& updates, Scatter& creations)
      : graph_(graph), id_key_(graph.Tokens().Find("id")), updates_(updates), creations_(creations) {}

  [[nodiscard]] std::uint64_t Matches() const { return matches_; }

  /// Requires: the records have the same type, source and target.
  void Match(std::span<const RowRecord* const> records) {
    FindExisting(*records.front());
    rows_.clear();
    for (const RowRecord* record : records) {
      rows_.push_back({.record = record});
      if (!existing_.empty()) CopyProperties(*record, rows_.back().row);
    }
    if (!existing_.empty()) {
      if (rows_.size() > 1 || existing_.size() > 1) PairBy(&Matcher::AllProperties);
      PairBy(&Matcher::IdProperty);
      PairBy(&Matcher::Nothing);
    }
    for (const Candidate& row : rows_) {
      if (!row.is_matched) row.record->AddTo(creations_, GroupOf(row.record->source));
    }
  }

 private:
  using Signature = std::optional<std::string>;

  void FindExisting(const RowRecord& record) {
    if (record.labels != type_) {
      type_ = record.labels;
      reader_.emplace(std::vector{type_}, Direction::kOutgoing);
      reader_->Use(graph_);
    }
    existing_.clear();
    for (const graph::NeighbourRun& run : reader_->ReadBetween(record.source, record.target)) {
      for (std::size_t i = 0; i < run.size; ++i) {
        const EntityId id = run.Relationship(i);
        existing_.push_back({graph_.Find(EntityKind::kRelationship, id).ToRow(), id});
      }
    }
    std::ranges::sort(existing_, {}, &Candidate::id);
  }

  [[nodiscard]] Signature AllProperties(const Candidate& candidate) const {
    std::string signature;
    for (const graph::Property& property : candidate.row.properties) {
      index::AppendKey(property.key, signature);
      index::AppendKey(property.value, signature);
    }
    return signature;
  }

  [[nodiscard]] Signature IdProperty(const Candidate& candidate) const {
    const Value* id = candidate.row.Find(id_key_);
    if (id == nullptr) return std::nullopt;
    return id->Is(ValueKind::kString) ? std::string(id->AsString()) : id->ToString();
  }

  [[nodiscard]] Signature Nothing(const Candidate& candidate) const {
    const bool insists_on_id = candidate.record != nullptr && candidate.row.Find(id_key_) != nullptr;
    return insists_on_id ? Signature() : "";
  }

  /// Pairs, in order, the rows and relationships that are still free and have the same signature.
  void PairBy(Signature (Matcher::*signature_of)(const Candidate&) const) {
    std::multimap<std::string, Candidate*> free;
    for (Candidate& relationship : existing_) {
      if (relationship.is_matched) continue;
      if (Signature signature = (this->*signature_of)(relationship)) free.emplace(std::move(*signature), &relationship);
    }
    for (Candidate& row : rows_) {
      const Signature signature = row.is_matched || free.empty() ? Signature() : (this->*signature_of)(row);
      const auto found = signature ? free.lower_bound(*signature) : free.end();
      if (found == free.end() || found->first != *signature) continue;
      Update(row, *found->second);
      free.erase(found);
    }
  }

  void Update(Candidate& row, Candidate& relationship) {
    row.is_matched = relationship.is_matched = true;
    RowRecord record = *row.record;
    record.slot = SlotOf(relationship.id);
    record.AddTo(updates_, GroupOf(relationship.id));
    ++matches_;
  }

  const graph::Snapshot& graph_;
  Token id_key_;
  Scatter& updates_;
  Scatter& creations_;
  Token type_ = kNoToken;
  std::optional<graph::NeighbourReader> reader_;  // For `type_`.
  std::vector<Candidate> existing_;
  std::vector<Candidate> rows_;
  std::uint64_t matches_ = 0;
};

void MatchGroup(const Partitions::Contents& contents, Matcher& matcher) {
  const std::vector<RowRecord> records = DecodeRecords(contents);
  std::vector<const RowRecord*> parallel;
  for (const std::uint32_t position : AdjacencyOrder(records)) {
    const RowRecord& record = records[position];
    const RowRecord* last = parallel.empty() ? &record : parallel.back();
    if (last->labels != record.labels || last->source != record.source || last->target != record.target) {
      matcher.Match(parallel);
      parallel.clear();
    }
    parallel.push_back(&record);
  }
  matcher.Match(parallel);
}

}  // namespace

void MatchRelationships(const LoadContext& context, Partitions& by_source, RowWriter& rows) {
  std::vector<Partitions::Size> sizes = by_source.Sizes();
  std::erase_if(sizes,
                [&](const auto& size) { return context.Base().FindGroup(EntityKind::kNode, size.group) == nullptr; });
  std::atomic<std::uint64_t> matches = 0;
  context.ForEachGroup("Matching relationships", sizes, [&](std::size_t i) {
    Scatter updates;
    Scatter creations;
    Matcher matcher(context.Base(), updates, creations);
    MatchGroup(by_source.Take(sizes[i].group), matcher);
    rows.Waiting().Add(updates);
    by_source.Add(creations);
    matches += matcher.Matches();
  });
  context.summary.relationships_updated = matches;
}

}  // namespace hedgerow::transfer
