#pragma once

#include <cstddef>

#include "graph/snapshot.h"
#include "plan/dataflow.h"

/// Rules that make a plan cheaper without changing its result. Each needs the plan's liveness to be up to date,
/// and returns whether it changed the plan.
namespace hedgerow::plan {

struct RewriteContext {
  const Scopes& scopes;
  std::size_t& variable_count;  ///< A rule takes a new variable by raising this.
  bool ignores_duplicates;      ///< Whether the plan's consumer cares only if it gives a row.
  const graph::Snapshot& snapshot;
  bool may_approximate;  ///< Whether a vector index may stand in for a scan.
};

/// Drops named paths that nothing reads.
bool DropUnreadPaths(Plan& plan, RewriteContext& context);
/// Replaces the listing of trails by a breadth-first search where only the nodes reached matter.
bool SearchBreadthFirst(Plan& plan, RewriteContext& context);
/// Lets a scan or an expansion whose rows are only counted give their number instead.
bool CountWithoutListing(Plan& plan, RewriteContext& context);
/// Tells a sort about the limit that follows it, which it moves ahead of any projections.
bool SortOnlyTop(Plan& plan, RewriteContext& context);
/// Has a search index pick the rows for a sort with a limit, if that is by a distance or by bm25(). With a vector index
/// the result becomes approximate.
bool RankByIndex(Plan& plan, RewriteContext& context);
/// Moves the reading of properties past a sort with a limit, so that it is done for few rows.
bool FetchPropertiesLate(Plan& plan, RewriteContext& context);
/// Turns a Distinct whose rows are all sorted or aggregated anyway into a grouping, which threads can share.
bool GroupForDistinct(Plan& plan, RewriteContext& context);

}  // namespace hedgerow::plan
