#pragma once

#include <memory>
#include <string>
#include <vector>

#include "graph/entity.h"
#include "index/range_index.h"

namespace hedgerow::graph {

/// A range index over the entities that have a label (or type) and all of some keys.
struct IndexDefinition {
  [[nodiscard]] bool CoversSameAs(const IndexDefinition& other) const {
    return entity == other.entity && label == other.label && keys == other.keys;
  }

  /// Sets `key` to the entity's key. Returns false if the entity does not belong in the index.
  bool KeyOf(const EntityView& view, std::string& key) const;

  void Encode(ByteWriter& out) const;
  static IndexDefinition Decode(ByteReader& in);

  std::string name;
  EntityKind entity = EntityKind::kNode;
  Token label = kNoToken;
  std::vector<Token> keys;
  bool is_unique = false;  ///< It backs the uniqueness constraint of the same name.
};

struct Index {
  std::shared_ptr<const IndexDefinition> definition;
  index::RangeIndex entries;
};

void EncodeRuns(const std::vector<index::SealedRun>& runs, ByteWriter& out);
[[nodiscard]] std::vector<index::SealedRun> DecodeRuns(ByteReader& in, storage::SegmentPool& segments);

}  // namespace hedgerow::graph
