#pragma once

#include <string>
#include <vector>

#include "cypher/bound_statement.h"
#include "graph/snapshot.h"
#include "plan/plan.h"

namespace hedgerow::plan {

struct DescribedStep {
  const Step* step;
  std::size_t depth;
  std::string name;
  std::string details;
};

/// Every step for EXPLAIN, each followed by those of its nested plans and subqueries.
[[nodiscard]] std::vector<DescribedStep> Describe(const Program& program, const bound::Statement& statement,
                                                  const graph::Snapshot& snapshot);

}  // namespace hedgerow::plan
