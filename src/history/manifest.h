#pragma once

#include <string>
#include <vector>

#include "history/ledger.h"
#include "io/object_store.h"

/// A manifest is a ledger as a file.
namespace hedgerow::history {

[[nodiscard]] std::string ManifestName(ManifestId id);

/// Ascending.
[[nodiscard]] std::vector<ManifestId> ListManifests(io::ObjectStore& store);
[[nodiscard]] ManifestId NewestManifest(io::ObjectStore& store);

/// An id for the next manifest of `ledger`.
[[nodiscard]] ManifestId NextManifestId(const Ledger& ledger);

/// Requires: the ledger is at the position of its manifest's id.
[[nodiscard]] std::string EncodeManifest(const Ledger& ledger);
[[nodiscard]] Ledger DecodeManifest(ByteSpan file, std::string_view path, std::shared_ptr<graph::TokenTable> tokens,
                                    storage::SegmentPool& segments);

[[nodiscard]] Ledger ReadManifest(ManifestId id, io::ObjectStore& store, std::shared_ptr<graph::TokenTable> tokens,
                                  storage::SegmentPool& segments);

}  // namespace hedgerow::history
