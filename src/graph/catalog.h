#pragma once

#include <memory>
#include <string>
#include <vector>

#include "graph/entity.h"
#include "index/range_index.h"
#include "value/cypher_type.h"

namespace hedgerow::graph {

/// An index over the entities that have a label (or type) and all of some keys.
struct IndexDefinition {
  bool operator==(const IndexDefinition&) const = default;

  /// Sets `key` to the entity's key. Returns false if the entity does not belong in the index.
  bool KeyOf(const EntityView& view, std::string& key) const;
  /// Visits the entries that stand for an entity with this key: the key itself, or in a text index its trigrams.
  void ForEachEntry(std::string key, FunctionRef<void(std::string&&)> visit) const;

  void Encode(ByteWriter& out) const;
  static IndexDefinition Decode(ByteReader& in);

  std::string name;
  EntityKind entity = EntityKind::kNode;
  Token label = kNoToken;
  std::vector<Token> keys;
  bool is_unique = false;  ///< It backs the uniqueness or key constraint of the same name.
  bool is_text = false;    ///< It has one key, and holds only strings.
};

/// What each entity with a label (or type) must satisfy on its own. A key constraint is one of these and a unique
/// index of the same name.
struct PropertyConstraint {
  void Encode(ByteWriter& out) const;
  static PropertyConstraint Decode(ByteReader& in);

  std::string name;
  EntityKind entity = EntityKind::kNode;
  Token label = kNoToken;
  std::vector<Token> keys;
  value::CypherType type;  ///< Of each key's value. If it leaves out null, the keys must exist.
};

struct Index {
  std::shared_ptr<const IndexDefinition> definition;
  index::RangeIndex entries;
};

void EncodeRuns(const std::vector<index::SealedRun>& runs, ByteWriter& out);
[[nodiscard]] std::vector<index::SealedRun> DecodeRuns(ByteReader& in, storage::SegmentPool& segments);

}  // namespace hedgerow::graph
