#pragma once

#include "transfer/node_loader.h"

namespace hedgerow::transfer {

/// Finds the endpoints and type of each of the table's rows, and adds its RowRecord to `by_source`, under the group of
/// its source. An endpoint is looked for among the import's nodes, and then in the database.
void ReadRelationships(const LoadContext& context, InputTable& table, const IdSpaces& spaces, ExistingNodes& existing,
                       Partitions& by_source);

}  // namespace hedgerow::transfer
