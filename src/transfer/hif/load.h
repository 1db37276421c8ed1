#pragma once

#include "transfer/hyperedge_writer.h"

namespace hedgerow::transfer::hif {

/// Adds the file's nodes, hyperedges and metadata to the import. The file is read whole into memory.
void Load(const LoadContext& context, const HifFile& file, HyperedgeWriter& writer);

}  // namespace hedgerow::transfer::hif
