#pragma once

#include <optional>
#include <set>
#include <string>

#include "hedgerow/history.h"
#include "history/history.h"
#include "history/intent.h"

namespace hedgerow::history {

/// Each commit that is kept before the cutoff takes a state. For more than this on a branch, the cutoff gives way.
inline constexpr std::size_t kMostKeptApart = 1000;

/// What to give up so that the last `keep` commits of each branch stay, and all after `time`. Returns nullopt if that
/// would change nothing.
[[nodiscard]] std::optional<Pruning> PlanPruning(const History& history, std::uint64_t keep, Microseconds time);

/// The names of the segments and edge indexes that a ledger needs.
[[nodiscard]] std::set<std::string> FilesOf(const History& history);

/// Throws Error(kCorruption) or Error(kIo) if one of those is damaged or missing.
void VerifyFiles(const History& history, const Interrupt& interrupt);

/// The id in the name of a segment; nullopt for an edge index.
[[nodiscard]] std::optional<storage::SegmentId> SegmentIdOf(const std::string& name);

/// Removes the intent's outputs but for those that the ledger needs, and then its file.
void RemoveIntent(const IntentFile& intent, const History& history);

/// Removes the files that neither the newest ledger needs, nor an intent, nor in a shared store a manifest that held
/// within `grace`. Requires: no checkpoint of this process is under way.
void Sweep(Repository& repository, FunctionRef<History()> newest, std::chrono::milliseconds grace,
           CleanupReport& report);

}  // namespace hedgerow::history
