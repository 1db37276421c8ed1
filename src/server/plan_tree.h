#pragma once

#include <span>
#include <string>
#include <string_view>

#include "hedgerow/result.h"

namespace hedgerow::server {

/// The keys in which Bolt and HTTP differ.
struct PlanKeys {
  std::string_view arguments;
  std::string_view rows;
};

/// A plan as Neo4j's clients take it: a tree of maps, whose root gives the result. A step's first child is the one
/// before it, and its others end the plans that it runs.
[[nodiscard]] Value PlanTree(const QueryPlan& plan, std::span<const std::string> columns, const std::string& database,
                             const PlanKeys& keys);

}  // namespace hedgerow::server
