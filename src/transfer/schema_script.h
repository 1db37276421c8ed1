#pragma once

#include <string>
#include <vector>

#include "graph/schema_rule.h"
#include "graph/snapshot.h"

/// Indexes and constraints as Cypher.
namespace hedgerow::transfer {

/// One statement a line.
[[nodiscard]] std::string SchemaScript(const graph::Snapshot& graph);

/// The indexes and constraints of the script at `path` that `graph` lacks. Throws Error(kInvalidInput) if the script
/// holds anything else, or clashes with those that the graph has.
[[nodiscard]] std::vector<graph::SchemaRule> ReadSchemaScript(const std::string& path, const graph::Snapshot& graph);

}  // namespace hedgerow::transfer
