#pragma once

#include <memory>
#include <string>
#include <vector>

#include "graph/entity.h"
#include "graph/index_settings.h"
#include "index/range_index.h"
#include "value/cypher_type.h"

namespace hedgerow::graph {

/// An index over some keys of the entities that have a label (or type).
struct IndexDefinition {
  bool operator==(const IndexDefinition&) const = default;

  [[nodiscard]] bool IsForSearch() const { return kind >= IndexKind::kPoint; }
  [[nodiscard]] std::vector<Token> Labels() const;
  [[nodiscard]] bool IsOn(Token wanted) const {
    return wanted == label || std::ranges::count(other_labels, wanted) > 0;
  }
  /// Whether the entity has one of the labels.
  [[nodiscard]] bool Covers(const EntityView& view) const {
    return view.HasLabel(label) || std::ranges::any_of(other_labels, [&](Token each) { return view.HasLabel(each); });
  }
  /// The entity's value for each key. Empty unless it exists and is covered.
  [[nodiscard]] List ValuesOf(const EntityView& view) const;

  /// For range and text indexes: sets `key` to the entity's key. Returns false if it does not belong in the index.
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
  IndexKind kind = IndexKind::kRange;
  std::vector<Token> other_labels;  ///< Only a full-text index has any.
  IndexSettings settings;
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

/// A range or text index.
struct Index {
  std::shared_ptr<const IndexDefinition> definition;
  index::RangeIndex entries;
};

/// Among indexes of either sort. Returns nullptr if there is none.
template <class Indexes>
[[nodiscard]] auto* FindNamed(Indexes&& indexes, std::string_view name) {
  const auto found = std::ranges::find_if(indexes, [&](const auto& index) { return index.definition->name == name; });
  return found != indexes.end() ? &*found : nullptr;
}

void EncodeRuns(const std::vector<index::SealedRun>& runs, ByteWriter& out);
[[nodiscard]] std::vector<index::SealedRun> DecodeRuns(ByteReader& in, storage::SegmentPool& segments);

}  // namespace hedgerow::graph
