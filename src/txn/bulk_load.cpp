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
      if (replaced == nullptr) return counts.AddEntities(kind, piece.Covered().Size());
      piece.Covered().ForEach([&](Slot slot) {
        const std::span<const Token> labels = replaced->Find(slot).Labels();
        counts.AddLabels(kind, labels, -1);
        attachment.touched.Touch(kind, labels);
      });
    });
  }
}

graph::Attachment::IndexRuns BulkLoad::IndexAdded(const graph::IndexDefinition& definition,
                                                  storage::SegmentWriter& segment, const Interrupt& interrupt) const {
  graph::IndexBuilder builder(definition, segment);
  std::uint64_t superseded = 0;
  std::string old_key;
  std::string new_key;
  ForEachAdded(definition.entity, [&](GroupNumber number, const storage::RowPiece& piece) {
    interrupt.Check();
    const graph::Group* replaced = base_->FindGroup(definition.entity, number);
    if (replaced == nullptr && piece.SlotsWith(definition.label) == nullptr) return;
    storage::Row row = 0;
    piece.Covered().ForEach([&](Slot slot) {
      const graph::EntityView entity(piece, row++);
      if (replaced != nullptr && definition.KeyOf(replaced->Find(slot), old_key)) {
        if (definition.KeyOf(entity, new_key) && new_key == old_key) return;
        definition.ForEachEntry(old_key, [&](const std::string&) { ++superseded; });
      }
      builder.Add(MakeId(number, slot), entity);
    });
  });
  return {definition.name, builder.Finish(), superseded};
}

history::LogSeq BulkLoad::Commit(const history::Authorship& authorship, const Interrupt& interrupt) {
  if (!pieces_.empty()) AttachPieces(interrupt);
  for (const graph::SchemaRule& rule : new_rules_) transaction_.CreateRule(rule, interrupt);
  interrupt.Check();
  return transaction_.Commit(authorship);
}

void BulkLoad::AttachPieces(const Interrupt& interrupt) {
  segment_.Finish();
  graph::Attachment attachment;
  Survey(attachment);
  gains_ = attachment.counts;
  for (const auto& [place, pieces] : pieces_) attachment.groups.push_back({place.first, place.second, pieces});

  storage::SegmentWriter& index_segment = transaction_.NewSegment(history::Operation::kImport);
  for (const graph::Index& index : base_->Indexes()) {
    attachment.indexes.push_back(IndexAdded(*index.definition, index_segment, interrupt));
  }
  index_segment.Finish();

  transaction_.Attach(attachment);
  const graph::Snapshot& result = transaction_.Graph();
  for (const graph::Attachment::IndexRuns& added : attachment.indexes) {
    graph::CheckRunsAreUnique(result, *result.FindIndex(added.index), added.runs);
  }
}

}  // namespace hedgerow::txn
