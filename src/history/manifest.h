#pragma once

#include <memory>
#include <optional>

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

/// Returns nullopt if there has been no checkpoint.
[[nodiscard]] std::optional<Manifest> ReadNewestManifest(io::ObjectStore& store,
                                                         const std::shared_ptr<graph::TokenTable>& tokens,
                                                         storage::SegmentPool& segments);

}  // namespace hedgerow::history
