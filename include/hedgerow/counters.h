#pragma once

#include <cstdint>

namespace hedgerow {

/// What a statement changed, counted as Neo4j counts it.
struct Counters {
  std::uint64_t nodes_created = 0;
  std::uint64_t nodes_deleted = 0;
  std::uint64_t relationships_created = 0;
  std::uint64_t relationships_deleted = 0;
  std::uint64_t properties_set = 0;
  std::uint64_t labels_added = 0;
  std::uint64_t labels_removed = 0;
  std::uint64_t indexes_added = 0;
  std::uint64_t indexes_removed = 0;
  std::uint64_t constraints_added = 0;
  std::uint64_t constraints_removed = 0;
  std::uint64_t hyperedges_created = 0;
  std::uint64_t hyperedges_deleted = 0;

  bool operator==(const Counters&) const = default;
};

}  // namespace hedgerow
