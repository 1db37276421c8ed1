#pragma once

#include "base/interrupt.h"
#include "cypher/bound_statement.h"
#include "graph/snapshot.h"
#include "plan/scopes.h"

namespace hedgerow::plan {

/// Plans a statement whose body is a Query. The program holds for every snapshot with the same catalog revision.
/// Without `optimizes` it uses no index, reordering or rewrite, and gives the same rows.
[[nodiscard]] Program MakeProgram(const bound::Statement& statement, const Scopes& scopes,
                                  const graph::Snapshot& snapshot, bool optimizes, const Interrupt& interrupt);

}  // namespace hedgerow::plan
