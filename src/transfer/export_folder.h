#pragma once

#include <string_view>

/// The names in a folder that a CSV export writes and an import reads.
namespace hedgerow::transfer {

inline constexpr std::string_view kNodeFilePrefix = "nodes";
inline constexpr std::string_view kRelationshipFilePrefix = "relationships";
inline constexpr std::string_view kHyperedgeFilePrefix = "hyperedges";
inline constexpr std::string_view kMetadataFileName = "metadata.json";
inline constexpr std::string_view kSchemaFileName = "schema.cypher";

}  // namespace hedgerow::transfer
