#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "base/ids.h"
#include "graph/index_settings.h"
#include "value/cypher_type.h"

namespace hedgerow::graph {

class Snapshot;
class TokenTable;
struct IndexDefinition;
struct PropertyConstraint;

/// It starts as IndexKind does.
enum class RuleKind : std::uint8_t {
  kRangeIndex,
  kTextIndex,
  kPointIndex,
  kIntervalIndex,
  kVectorIndex,
  kFullTextIndex,
  kUniqueness,
  kKey,
  kExistence,
  kType,
};

/// An index or a constraint as a user names it. The catalog keeps it as an index, a PropertyConstraint, or both.
struct SchemaRule {
  [[nodiscard]] bool IsConstraint() const { return kind >= RuleKind::kUniqueness; }
  [[nodiscard]] bool HasIndex() const { return kind <= RuleKind::kKey; }
  /// Requires: HasIndex().
  [[nodiscard]] IndexKind KindOfIndex() const {
    return IsConstraint() ? IndexKind::kRange : static_cast<IndexKind>(kind);
  }
  [[nodiscard]] std::vector<Token> Labels() const;
  /// Whether only one of the two can exist, whatever their names.
  [[nodiscard]] bool Overlaps(const SchemaRule& other) const;
  /// Whether they differ at most in name.
  [[nodiscard]] bool IsEquivalentTo(const SchemaRule& other) const {
    return kind == other.kind && type == other.type && settings == other.settings && Overlaps(other);
  }

  /// The parts that it has in the catalog. Each is nullptr if it has none.
  [[nodiscard]] std::shared_ptr<const IndexDefinition> ToIndex() const;
  [[nodiscard]] std::shared_ptr<const PropertyConstraint> ToConstraint() const;

  /// The Cypher that creates it.
  [[nodiscard]] std::string CreateStatement(const TokenTable& tokens) const;

  RuleKind kind = RuleKind::kRangeIndex;
  std::string name;
  EntityKind entity = EntityKind::kNode;
  Token label = kNoToken;  ///< Or the relationship type.
  std::vector<Token> keys;
  value::CypherType type;           ///< For RuleKind::kType.
  std::vector<Token> other_labels;  ///< For RuleKind::kFullTextIndex.
  IndexSettings settings;
};

[[nodiscard]] SchemaRule RuleOf(const IndexDefinition& index);
/// In order of name.
[[nodiscard]] std::vector<SchemaRule> RulesOf(const Snapshot& graph);

}  // namespace hedgerow::graph
