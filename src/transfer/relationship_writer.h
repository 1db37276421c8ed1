#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "transfer/row_writer.h"

namespace hedgerow::transfer {

/// The positions of one source group's records, by type, source, target and then position.
[[nodiscard]] std::vector<std::uint32_t> AdjacencyOrder(std::span<const RowRecord> records);

/// Creates the relationships in `by_source`. They are numbered by source group and then in AdjacencyOrder(), so that
/// outgoing lists need no ids and their properties lie in sequence.
void WriteRelationships(const LoadContext& context, Partitions& by_source, RowWriter& rows);

/// Writes the lists of one direction. `ends` has, by node group, the first four fields of each storage::Edge.
void LinkEnds(const LoadContext& context, std::string_view stage, Partitions& ends, Direction direction);

}  // namespace hedgerow::transfer
