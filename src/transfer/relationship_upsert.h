#pragma once

#include "transfer/row_writer.h"

namespace hedgerow::transfer {

/// Moves the records that stand for relationships in the database from `by_source` to `rows`, as updates.
///
/// A row stands for a relationship of its type between its nodes; one with the same `id` property, if the row has one.
/// Each relationship is matched once, by an equal row before any other, so parallel ones keep their number and values.
void MatchRelationships(const LoadContext& context, Partitions& by_source, RowWriter& rows);

}  // namespace hedgerow::transfer
