#pragma once

#include <string_view>

#include "hedgerow/value.h"

/// Between the items of a HIF file and entities. docs/hyperedges.md has the rules.
namespace hedgerow::transfer::hif {

inline constexpr std::string_view kNodeLabel = "Node";
inline constexpr std::string_view kDefaultType = "HYPEREDGE";
/// Keys of the graph's metadata. The second holds JSON.
inline constexpr std::string_view kNetworkTypeKey = "hif.network-type";
inline constexpr std::string_view kMetadataKey = "hif.metadata";
/// The attributes that carry what HIF has no field for.
inline constexpr std::string_view kLabelsAttribute = ":labels";
inline constexpr std::string_view kTypeAttribute = ":type";

/// A node, an edge or an incidence.
struct Item {
  Value id;  ///< Null for an incidence.
  Value weight;
  Map attributes;
};

[[nodiscard]] Map ToProperties(Item item);
/// Gives back what ToProperties() was given, and takes any other properties too. With `has_id`, the property `id` is
/// the item's id, and otherwise an attribute.
[[nodiscard]] Item FromProperties(Map properties, bool has_id);

}  // namespace hedgerow::transfer::hif
