#pragma once

#include <array>
#include <map>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "graph/snapshot.h"

namespace hedgerow::test {

struct ModelEntity {
  bool operator==(const ModelEntity&) const = default;

  std::set<Token> labels;
  std::map<Token, Value> properties;
  EntityId source = 0;
  EntityId target = 0;
};

/// A graph in the plainest form, to compare the engine with.
struct Model {
  using Table = std::map<EntityId, ModelEntity>;

  Table& Of(EntityKind kind) { return tables[static_cast<std::size_t>(kind)]; }
  [[nodiscard]] const Table& Of(EntityKind kind) const { return tables[static_cast<std::size_t>(kind)]; }

  /// Whether another entity has the same key in a unique index.
  [[nodiscard]] bool IsDuplicate(EntityKind kind, EntityId id) const;

  std::array<Table, kEntityKinds> tables;
  std::map<Token, std::string> names;
  std::map<std::string, graph::IndexDefinition> indexes;
};

/// Reads all of `graph` in every way that it offers, and fails the test where that differs from `model`.
void ExpectSame(const graph::Snapshot& graph, const Model& model);

}  // namespace hedgerow::test
