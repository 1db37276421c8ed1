#pragma once

#include <array>
#include <cstdint>

#include "base/hash.h"
#include "base/ids.h"

/// The parts of an edge index segment as they are stored. None has hidden padding.
namespace hedgerow::history::tgki {

inline constexpr std::array<char, 4> kMagic = {'T', 'G', 'K', 'I'};
inline constexpr std::uint16_t kVersion = 1;

struct Header {
  std::array<char, 4> magic = kMagic;
  std::uint16_t version = kVersion;
  std::uint16_t flags = 0;
  std::uint64_t segment_id;
  std::uint64_t logseq_min;
  std::uint64_t logseq_max;
  std::uint64_t record_count;
  std::uint64_t record_area_offset;
  std::uint64_t footer_offset;
};

enum class FilterType : std::uint16_t { kBloom, kXor, kRibbon };

struct FilterHeader {
  FilterType type = FilterType::kXor;
  std::uint16_t version = kVersion;
  std::uint32_t flags = 0;
  std::uint64_t size_bytes;
};

enum class Role : std::uint8_t { kFrom, kTo, kBoth };
inline constexpr std::uint16_t kTombstone = 1;

struct Record {
  std::uint64_t logseq;
  std::uint64_t edge_id;
  std::uint32_t edge_type_key;
  std::uint8_t has_edge_type;
  Role role;
  std::uint16_t flags;
};

struct NodeReference {
  std::uint64_t logseq;
  std::uint64_t node_id;
  std::uint64_t edge_id;
  Role position;
  std::array<std::uint8_t, 7> padding{};

  bool operator==(const NodeReference&) const = default;
};

struct Footer {
  std::uint64_t checksum;
  std::uint64_t record_bytes;
  std::uint64_t filter_bytes;
};

static_assert(sizeof(Header) == 56 && sizeof(FilterHeader) == 16 && sizeof(Record) == 24 &&
              sizeof(NodeReference) == 32 && sizeof(Footer) == 24);

/// The routing keys that filters hold.
constexpr std::uint64_t NodeKey(EntityId node, Role position) {
  return CombineHashes(node, static_cast<std::uint64_t>(position));
}
constexpr std::uint64_t TypeKey(Token type) { return CombineHashes(type, static_cast<std::uint64_t>(Role::kBoth)); }

}  // namespace hedgerow::history::tgki
