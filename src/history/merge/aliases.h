#pragma once

#include <span>
#include <vector>

#include "history/merge/draft.h"
#include "history/record.h"

namespace hedgerow::history {

/// Gives each node that merges have known by several ids the same id in all three drafts. An id is merged as a
/// property is, and where both sides have changed it, or with `keeps_ours`, ours holds. Returns what gave way on either
/// side. `base` may be nullptr.
std::vector<Alias> AlignIds(std::span<const Alias> aliases, Draft* base, Draft& ours, Draft& theirs,
                            bool keeps_ours = false);

}  // namespace hedgerow::history
