#pragma once

#include <memory>

#include "graph/snapshot.h"
#include "history/commit.h"
#include "io/object_store.h"

namespace hedgerow::history {

/// The whole state of a database at one position of its log, as references to sealed pieces.
struct Manifest {
  LogSeq position;
  Allocations allocations;
  graph::Snapshot snapshot;  ///< Of the main branch. Its delta is empty.
};

void WriteManifest(const Manifest& manifest, io::ObjectStore& store);

/// The position of the last checkpoint, or 0 if there has been none.
[[nodiscard]] LogSeq NewestManifest(io::ObjectStore& store);

/// At position 0 the database is empty, which takes no file.
[[nodiscard]] Manifest ReadManifest(LogSeq position, io::ObjectStore& store,
                                    const std::shared_ptr<graph::TokenTable>& tokens, storage::SegmentPool& segments);

}  // namespace hedgerow::history
