#pragma once

#include "transfer/hyperedge_writer.h"
#include "transfer/node_loader.h"

namespace hedgerow::transfer {

/// Finds the members of a table's hyperedges, among the import's nodes and then the database's, and writes them.
void ReadHyperedges(const LoadContext& context, InputTable& table, const IdSpaces& spaces, ExistingNodes& existing,
                    HyperedgeWriter& writer);

}  // namespace hedgerow::transfer
