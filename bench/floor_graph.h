#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <vector>

namespace hedgerow::bench {

using Id = std::uint32_t;
using Ids = std::span<const Id>;

/// Sorted neighbour lists.
struct Csr {
  Ids operator[](Id node) const { return {targets.data() + offsets[node], targets.data() + offsets[node + 1]}; }

  std::vector<std::uint32_t> offsets;
  std::vector<Id> targets;
  std::vector<std::uint16_t> since;
};

/// The generated graph as bare arrays, indexed by a person's id.
struct FloorGraph {
  explicit FloorGraph(const std::string& folder);

  Id persons = 0;
  std::vector<std::uint8_t> age;
  std::vector<double> score;
  std::vector<std::string> name;
  std::vector<std::uint16_t> city;
  Csr knows;
  Csr known_by;
  Csr likes;
};

}  // namespace hedgerow::bench
