#pragma once

#include <string_view>

#include "history/changes.h"

namespace hedgerow::history {

/// Visits the selected changes that led to `head`, oldest first, until `visit` returns false. A merge brings those of
/// its second parent as its own. `since` is as in FeedOptions. Throws Error(kPruned) rather than leave a gap after it.
void ReadFeed(const History& history, CommitId head, std::string_view since, const Selection& selection,
              FunctionRef<bool(FeedEntry)> visit, const Interrupt& interrupt);

/// Likewise for one entity, but among all ancestors, so each change is given with the commit that first made it. A
/// merge counts only where it leaves the entity unlike both its parents.
void ReadEntityHistory(const History& history, CommitId head, EntityKind kind, EntityId id,
                       FunctionRef<bool(FeedEntry)> visit, const Interrupt& interrupt);

}  // namespace hedgerow::history
