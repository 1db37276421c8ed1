#pragma once

#include <string_view>

#include "base/function_ref.h"
#include "base/interrupt.h"
#include "hedgerow/history.h"
#include "history/history.h"

/// Finding commits: by name, number, ancestry and time.
namespace hedgerow::history {

/// Throws Error(kArgument) unless a branch or a tag may have the name.
void CheckReferenceName(std::string_view name);

/// Throws Error(kReferenceNotFound), suggesting a near miss.
[[nodiscard]] const Reference& Lookup(const Ledger& ledger, std::string_view name);

/// The commit of a reference such as `main`, `1234`, `main~3` or `main:2026-03-01T12:00:00Z`.
/// Throws Error(kArgument), Error(kReferenceNotFound) or Error(kPruned).
[[nodiscard]] CommitId Resolve(const History& history, std::string_view reference);

/// Requires: it is the record of that commit.
[[nodiscard]] CommitInfo Describe(LogSeq number, const Record& record);

/// Visits the retained ancestors of `head`, newest first, until `visit` returns false.
void ReadLog(const History& history, CommitId head, const LogOptions& options, FunctionRef<bool(CommitInfo)> visit,
             const Interrupt& interrupt);

/// The first position whose record is later than `time`; or the one after the end.
[[nodiscard]] LogSeq FirstAfter(const History& history, Microseconds time);

}  // namespace hedgerow::history
