#pragma once

#include <string>
#include <vector>

#include "base/ids.h"
#include "transfer/hif/mapping.h"

namespace hedgerow::transfer::hif {

/// What a file says, with each node and edge once, in the order in which they are first named.
struct Document {
  struct Incidence {
    std::size_t node;  ///< A position in `nodes`.
    Roles roles;
    Item item;
  };
  struct Edge {
    Item item;
    std::vector<Incidence> incidences;
  };

  Value network_type;  ///< These two are null if they are left out.
  Value metadata;
  std::vector<Item> nodes;
  std::vector<Edge> edges;
  std::size_t repeats = 0;  ///< Entries of `nodes` or `edges` that were folded into an earlier one.
};

/// Throws Error(kInvalidInput), with the place and the cause, for whatever the format's schema refuses.
[[nodiscard]] Document ReadDocument(const std::string& path);

}  // namespace hedgerow::transfer::hif
