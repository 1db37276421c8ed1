#include "txn/bulk_load.h"

#include "graph/index_builder.h"

namespace hedgerow::txn {
namespace {

/// Attached rows lie under the delta, so the delta must be empty for them to count.
Transaction BeginOnSealedHead(Engine& engine, const Engine::WriteLock& lock, const Purpose& purpose) {
  engine.CheckWritable(engine.ForkHead(purpose.reference), purpose.authorship);
  engine.Checkpoint();
  return Transaction(engine, &lock, purpose);
}

}  // namespace

BulkLoad::BulkLoad(Engine& engine, const Purpose& purpose, const Interrupt& interrupt)
    : lock_(engine, interrupt, purpose.reference),
      transaction_(BeginOnSealedHead(engine, lock_, purpose)),
      base_(transaction_.Base().version.snapshot),
      segment_(transaction_.NewSegment(history::Operation::kImport)) {
  if (base_->DeltaSize() > 0) ThrowConflict("Another process has committed to the branch just as the import began");
}

GroupNumber BulkLoad::ReserveGroups(EntityKind kind, std::uint32_t count) {
  return transaction_.ReserveGroups(kind, count);
}

void BulkLoad::AddRows(EntityKind kind, GroupNumber group, const storage::RowPieceBuilder& rows) {
  if (rows.IsEmpty()) return;
  storage::Location location = rows.Write(segment_);
  const std::lock_guard lock(mutex_);
  pieces_[{kind, group}].rows.emplace_back(std::move(location));
}

void BulkLoad::AddEdges(GroupNumber group, std::span<const storage::Edge> edges) {
  if (edges.empty()) return;
  storage::Location location = storage::WriteAdjacency(group, edges, {}, segment_);
  const std::lock_guard lock(mutex_);
  pieces_[{EntityKind::kNode, group}].adjacency.emplace_back(std::move(location));
}

void BulkLoad::ForEachAdded(EntityKind kind, FunctionRef<void(GroupNumber, const storage::RowPiece&)> visit) const {
  for (const auto& [place, pieces] : pieces_) {
    if (place.first != kind) continue;
    for (const auto& piece : pieces.rows) visit(place.second, *piece);
  }
}

void BulkLoad::Survey(graph::Attachment& attachment) const {
  graph::Statistics& counts = attachment.counts;
  for (const EntityKind kind : kBothKinds) {
    ForEachAdded(kind, [&](GroupNumber number, const storage::RowPiece& piece) {
      piece.ForEachLabel([&](Token label, const storage::SlotSet& slots) {
        counts.AddLabels(kind, {&label, 1}, slots.Size());
        attachment.touched.Touch(kind, {&label, 1});
      });
      const graph::Group* replaced = base_->FindGroup(kind, number);
      for (storage::Row row = 0; replaced == nullptr && piece.HoldsHyperedges() && row < piece.Covered().Size(); ++row)
        counts.AddHyperedges(graph::EntityView(piece, row).Type(), 1, piece.Members().At(row).Size());
      if (replaced == nullptr) return counts.AddEntities(kind, piece.Covered().Size());
      piece.Covered().ForEach([&](Slot slot) {
        const std::span<const Token> labels = replaced->Find(slot).Labels();
        counts.AddLabels(kind, labels, -1);
        attachment.touched.Touch(kind, labels);
      });
    });
  }
}

void BulkLoad::ForEachRowFor(const graph::IndexDefinition& definition, const Interrupt& interrupt,
                             VisitRow visit) const {
  ForEachAdded(definition.entity, [&](GroupNumber number, const storage::RowPiece& piece) {
    interrupt.Check();
    const graph::Group* old = base_->FindGroup(definition.entity, number);
    const auto is_absent = [&](Token label) { return piece.SlotsWith(label) == nullptr; };
    if (old == nullptr && std::ranges::all_of(definition.Labels(), is_absent)) return;
    storage::Row row = 0;
    piece.Covered().ForEach([&](Slot slot) {
      visit(MakeId(number, slot), old != nullptr ? old->Find(slot) : graph::EntityView(), {piece, row++});
    });
  });
}

graph::Attachment::IndexRuns BulkLoad::IndexAdded(const graph::IndexDefinition& definition,
                                                  storage::SegmentWriter& segment, const Interrupt& interrupt) const {
  graph::IndexBuilder builder(definition, segment);
  std::uint64_t superseded = 0;
  std::string old_key;
  std::string new_key;
  ForEachRowFor(definition, interrupt, [&](EntityId id, const auto& replaced, const auto& added) {
    if (definition.KeyOf(replaced, old_key)) {
      if (definition.KeyOf(added, new_key) && new_key == old_key) return;
      definition.ForEachEntry(old_key, [&](const std::string&) { ++superseded; });
    }
    builder.Add(id, added);
  });
  return {definition.name, builder.Finish(), superseded};
}

graph::Attachment::SearchRuns BulkLoad::IndexAdded(const graph::SearchIndex& index,
                                                   const graph::SearchEntries::Output& output) const {
  const graph::IndexDefinition& definition = *index.definition;
  graph::SearchIndexBuilder builder(index, output);
  std::vector<EntityId> withdrawn;
  ForEachRowFor(definition, output.interrupt, [&](EntityId id, const auto& replaced, const auto& added) {
    if (replaced.Exists() && index.Entries().Has(id)) {
      if (definition.ValuesOf(replaced) == definition.ValuesOf(added)) return;
      if (!definition.Covers(added) || !index.Entries().Admits(added)) return withdrawn.push_back(id);
    }
    builder.Add(id, added);
  });
  return {definition.name, builder.Finish(), std::move(withdrawn)};
}

history::LogSeq BulkLoad::Commit(const history::Authorship& authorship, const Interrupt& interrupt, ThreadPool& pool) {
  if (!pieces_.empty()) AttachPieces(interrupt, pool);
  for (const graph::SchemaRule& rule : new_rules_) transaction_.CreateRule(rule, interrupt, pool);
  interrupt.Check();
  return transaction_.Commit(authorship);
}

void BulkLoad::AttachPieces(const Interrupt& interrupt, ThreadPool& pool) {
  segment_.Finish();
  graph::Attachment attachment;
  Survey(attachment);
  gains_ = attachment.counts;
  for (const auto& [place, pieces] : pieces_) attachment.groups.push_back({place.first, place.second, pieces});

  storage::SegmentWriter& index_segment = transaction_.NewSegment(history::Operation::kImport);
  for (const graph::Index& index : base_->Indexes()) {
    attachment.indexes.push_back(IndexAdded(*index.definition, index_segment, interrupt));
  }
  for (const graph::SearchIndex& index : base_->SearchIndexes())
    attachment.search_indexes.push_back(IndexAdded(index, {index_segment, pool, interrupt}));
  index_segment.Finish();

  transaction_.Attach(attachment);
  const graph::Snapshot& result = transaction_.Graph();
  for (const graph::Attachment::IndexRuns& added : attachment.indexes) {
    graph::CheckRunsAreUnique(result, *result.FindIndex(added.index), added.runs);
  }
}

}  // namespace hedgerow::txn
