#pragma once

#include <cstdint>

#include "graph/snapshot.h"

/// Comparing two snapshots of one database. What they share is skipped, so the cost follows what has changed.
namespace hedgerow::graph {

/// Returns whether to go on. An entity that is absent on one side does not exist there.
using VisitDifference = FunctionRef<bool(EntityId id, const EntityView& before, const EntityView& after)>;

/// Visits the entities from `first` on whose rows differ, in order of id. Returns false if `visit` stopped it.
bool ForEachDifference(const Snapshot& before, const Snapshot& after, EntityKind kind, VisitDifference visit,
                       const Interrupt& interrupt = {}, EntityId first = 0);

/// The same for the rows that are not shared, which include all that differ.
bool ForEachUnshared(const Snapshot& before, const Snapshot& after, EntityKind kind, VisitDifference visit,
                     const Interrupt& interrupt = {}, EntityId first = 0);

/// These read no row.
[[nodiscard]] std::uint64_t CountUnsharedRows(const Snapshot& before, const Snapshot& after, EntityKind kind);
[[nodiscard]] std::uint64_t CountUnsharedRows(const Snapshot& before, const Snapshot& after);

/// Hands `apply` the changes that make an entity, which is now `current`, into `wanted`. Neither view is used once
/// `apply` has been called.
void ChangeInto(EntityKind kind, EntityId id, const EntityView& current, const EntityView& wanted,
                FunctionRef<void(Change)> apply);

/// The keys whose text differs, in order.
[[nodiscard]] std::vector<std::string> ChangedMetadata(const Snapshot& before, const Snapshot& after);

}  // namespace hedgerow::graph
