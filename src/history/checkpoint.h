#pragma once

#include "base/interrupt.h"
#include "base/parallel.h"
#include "history/history.h"
#include "history/intent.h"

/// Both return the same database with a new manifest, which is yet to be published.
namespace hedgerow::history {

/// Archives the tail, stores the graphs of heads, tags, merge bases and kept commits, and lets go of pruned archives.
[[nodiscard]] Ledger WriteCheckpoint(const History& history, Intent& intent);

/// Stores those graphs anew, with one piece a group and one run an index for main, and the others as patches on that
/// where they are near it. Requires: the tail is empty.
[[nodiscard]] Ledger RewriteStates(const History& history, Intent& intent, ThreadPool& pool,
                                   const Interrupt& interrupt);

}  // namespace hedgerow::history
