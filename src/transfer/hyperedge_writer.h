#pragma once

#include <optional>

#include "transfer/row_writer.h"

namespace hedgerow::transfer {

/// Writes the hyperedges of an import in the order in which they come, a group at a time. For one thread.
class HyperedgeWriter {
 public:
  /// `rows` takes the updates of an upsert, and remembers origins.
  HyperedgeWriter(const LoadContext& context, RowWriter& rows);

  /// The record gives the type, the properties and the origin. An upsert updates the first hyperedge of the database
  /// with that type and those members, if there is one.
  void Add(RowRecord record, const graph::Members& members);
  void Finish();

 private:
  [[nodiscard]] std::optional<EntityId> FindExisting(Token type, const graph::Members& members);
  void WriteGroup();

  const LoadContext& context_;
  RowWriter& rows_;
  graph::NeighbourReader existing_{{}, kMembership};
  GroupNumber group_ = 0;
  storage::RowPieceBuilder builder_;
  std::vector<RowRecord> origins_;
  Scatter memberships_;
  Partitions by_member_;
};

}  // namespace hedgerow::transfer
