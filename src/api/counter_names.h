#pragma once

#include <array>
#include <string_view>

#include "hedgerow/counters.h"

namespace hedgerow::api {

/// Neo4j names a counter by `many` and `verb`, as in nodes-created.
struct CounterName {
  std::uint64_t Counters::* counter;
  std::string_view one;
  std::string_view many;
  std::string_view verb;
};

inline constexpr auto kCounterNames = std::to_array<CounterName>({
    {&Counters::nodes_created, "node", "nodes", "created"},
    {&Counters::nodes_deleted, "node", "nodes", "deleted"},
    {&Counters::relationships_created, "relationship", "relationships", "created"},
    {&Counters::relationships_deleted, "relationship", "relationships", "deleted"},
    {&Counters::hyperedges_created, "hyperedge", "hyperedges", "created"},
    {&Counters::hyperedges_deleted, "hyperedge", "hyperedges", "deleted"},
    {&Counters::properties_set, "property", "properties", "set"},
    {&Counters::labels_added, "label", "labels", "added"},
    {&Counters::labels_removed, "label", "labels", "removed"},
    {&Counters::indexes_added, "index", "indexes", "added"},
    {&Counters::indexes_removed, "index", "indexes", "removed"},
    {&Counters::constraints_added, "constraint", "constraints", "added"},
    {&Counters::constraints_removed, "constraint", "constraints", "removed"},
});

}  // namespace hedgerow::api
