#pragma once

#include <string>

#include "cli/terminal_text.h"
#include "hedgerow/result.h"

/// What a statement changed and how it ran, for people and for programs.
namespace hedgerow::cli {

/// One line, such as "2 nodes created, 1 label added".
[[nodiscard]] std::string ChangesAsText(const Counters& changes);
/// The counters that are not zero, under Neo4j's names.
[[nodiscard]] std::string ChangesAsJson(const Counters& changes);

[[nodiscard]] TextTable PlanAsTable(const QueryPlan& plan);
[[nodiscard]] std::string PlanAsJson(const QueryPlan& plan);

}  // namespace hedgerow::cli
