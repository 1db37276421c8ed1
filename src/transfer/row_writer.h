#pragma once

#include <optional>
#include <span>

#include "transfer/label_sets.h"
#include "transfer/load_context.h"
#include "transfer/row_record.h"

namespace hedgerow::transfer {

/// Turns records into one row piece for each group. A record for an entity that exists is merged into its row.
/// Threads may write and add to Waiting() at once.
class RowWriter {
 public:
  /// For nodes, `label_sets` says what the records' labels are. For relationships it is nullptr.
  RowWriter(const LoadContext& context, const LabelSets* label_sets);

  /// Requires: `records` are all that the group gets, in order of slot.
  void Write(GroupNumber group, std::span<const RowRecord> records);

  /// Takes records that come in any order, or from several threads, until WriteWaiting().
  [[nodiscard]] Partitions& Waiting() { return waiting_; }
  void WriteWaiting(std::string_view stage);

  /// For rows that are written elsewhere.
  void KeepOrigins(GroupNumber group, std::span<const RowRecord> records);
  /// Where the rows of some entities were read, if they were and the context keeps origins. Call it once.
  [[nodiscard]] std::vector<std::optional<Origin>> TakeOrigins(std::span<const EntityId> ids);

 private:
  void AddNew(const RowRecord& record, storage::RowPieceBuilder& builder) const;
  /// Requires: the records are for one slot.
  void AddMerged(const graph::EntityView& old, std::span<const RowRecord> records,
                 storage::RowPieceBuilder& builder) const;

  const LoadContext& context_;
  const LabelSets* label_sets_;
  EntityKind kind_;
  Partitions waiting_;
  Partitions origins_;
};

}  // namespace hedgerow::transfer
