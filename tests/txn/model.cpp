#include "txn/model.h"

#include <gtest/gtest.h>

#include <algorithm>

#include "graph/label_reader.h"
#include "graph/neighbour_reader.h"
#include "graph/verify.h"
#include "value/compare.h"

namespace hedgerow::test {
namespace {

using Ids = std::vector<EntityId>;
using Neighbours = std::vector<std::pair<EntityId, EntityId>>;  // Node and relationship.

/// The values under which the index lists the entity; none if it does not.
List IndexedValues(const graph::IndexDefinition& index, const ModelEntity& entity) {
  if (!entity.labels.contains(index.label)) return {};
  List values;
  for (const Token key : index.keys) {
    if (!entity.properties.contains(key)) return {};
    values.push_back(entity.properties.at(key));
  }
  return values;
}

bool AreEquivalent(const List& left, const List& right) { return std::ranges::equal(left, right, value::Equivalent); }

Ids Scan(const graph::Snapshot& graph, EntityKind kind, std::optional<Token> label) {
  Ids ids;
  graph.ForEach(kind, label, [&](EntityId id) { ids.push_back(id); });
  return ids;
}

void ExpectSameRow(const graph::EntityView& actual, const ModelEntity& expected) {
  ASSERT_TRUE(actual.Exists());
  const graph::EntityRow row = actual.ToRow();
  ASSERT_TRUE(std::ranges::equal(row.labels, expected.labels));
  ASSERT_EQ(std::pair(row.source, row.target), std::pair(expected.source, expected.target));
  ASSERT_EQ(row.properties.size(), expected.properties.size());
  auto listed = row.properties.begin();
  for (const auto& [key, value] : expected.properties) {
    ASSERT_EQ(listed->key, key);
    ASSERT_EQ((listed++)->value, value);
    ASSERT_EQ(actual.Get(key), value);
  }
}

void ExpectSameTable(const graph::Snapshot& graph, const Model& model, EntityKind kind) {
  Ids all;
  std::map<Token, Ids> by_label;
  for (const auto& [id, entity] : model.Of(kind)) {
    ASSERT_NO_FATAL_FAILURE(ExpectSameRow(graph.Find(kind, id), entity)) << graph::NameOf(kind) << ' ' << id;
    ASSERT_EQ(graph.Find(kind, id + 1).Exists(), model.Of(kind).contains(id + 1));
    all.push_back(id);
    for (const Token label : entity.labels) by_label[label].push_back(id);
  }
  ASSERT_EQ(Scan(graph, kind, std::nullopt), all);
  ASSERT_EQ(graph.Counts().Count(kind), std::ssize(all));
  for (const auto& [label, name] : model.names) {
    const Ids& expected = by_label[label];
    ASSERT_EQ(graph.Counts().Count(kind, label), std::ssize(expected)) << name;
    if (expected.size() < 20 && label % 8 != 0) continue;  // Of the many rare ones, a sample will do.
    ASSERT_EQ(Scan(graph, kind, label), expected) << name;
    graph::LabelReader reader(label);
    reader.Use(graph, kind);
    Ids accepted = all;
    std::erase_if(accepted, [&](EntityId id) { return !reader.Has(id); });
    ASSERT_EQ(accepted, expected) << name;
  }
}

Neighbours Flatten(std::span<const graph::NeighbourRun> runs) {
  Neighbours found;
  for (const graph::NeighbourRun& run : runs) {
    EXPECT_GT(run.size, 0U);
    for (std::size_t i = 0; i < run.size; ++i) found.emplace_back(run.Neighbour(i), run.Relationship(i));
  }
  std::ranges::sort(found);
  return found;
}

void ExpectSameNeighbours(const graph::Snapshot& graph, const Model& model, const std::vector<Token>& types,
                          Direction direction) {
  std::map<EntityId, Neighbours> of_node;
  for (const auto& [id, edge] : model.Of(EntityKind::kRelationship)) {
    if (!types.empty() && std::ranges::count(types, *edge.labels.begin()) == 0) continue;
    if (direction != Direction::kIncoming) of_node[edge.source].emplace_back(edge.target, id);
    if (direction == Direction::kIncoming || (direction == Direction::kBoth && edge.source != edge.target)) {
      of_node[edge.target].emplace_back(edge.source, id);
    }
  }
  graph::NeighbourReader reader(types, direction);
  reader.Use(graph);
  for (const auto& entry : model.Of(EntityKind::kNode)) {
    const EntityId node = entry.first;
    Neighbours expected = of_node.contains(node) ? of_node[node] : Neighbours();
    std::ranges::sort(expected);
    ASSERT_EQ(Flatten(reader.Read(node)), expected) << "node " << node;
    if (expected.empty()) continue;
    for (const EntityId other : {node, expected[expected.size() / 2].first}) {
      Neighbours between = expected;
      std::erase_if(between, [&](const auto& neighbour) { return neighbour.first != other; });
      ASSERT_EQ(Flatten(reader.ReadBetween(node, other)), between) << "nodes " << node << " and " << other;
    }
  }
}

void ExpectSameAdjacency(const graph::Snapshot& graph, const Model& model) {
  std::vector<std::vector<Token>> filters = {{}, {kNoToken}};
  if (const Model::Table& edges = model.Of(EntityKind::kRelationship); !edges.empty()) {
    const auto type_at = [&](std::size_t i) {
      return *std::next(edges.begin(), std::ssize(edges) * i / 4)->second.labels.begin();
    };
    filters = {{}, {type_at(0)}, {type_at(1), type_at(2), type_at(3), kNoToken}};
  }
  for (const std::vector<Token>& types : filters) {
    for (const Direction direction : {Direction::kOutgoing, Direction::kIncoming, Direction::kBoth}) {
      ASSERT_NO_FATAL_FAILURE(ExpectSameNeighbours(graph, model, types, direction))
          << "types " << testing::PrintToString(types) << ", direction " << static_cast<int>(direction);
    }
  }
}

void ExpectSameIndex(const graph::Snapshot& graph, const Model& model, const graph::IndexDefinition& definition) {
  const graph::Index* index = graph.FindIndex(definition.name);
  ASSERT_NE(index, nullptr);
  const auto shape = [](const graph::IndexDefinition& of) {
    return std::tie(of.entity, of.label, of.keys, of.is_unique);
  };
  ASSERT_EQ(shape(*index->definition), shape(definition));
  std::vector<std::pair<EntityId, List>> entries;
  for (const auto& [id, entity] : model.Of(definition.entity)) {
    if (List values = IndexedValues(definition, entity); !values.empty()) entries.emplace_back(id, std::move(values));
  }
  for (std::size_t i = 0; i < entries.size(); i += 1 + entries.size() / 10) {
    std::string key;
    for (const Value& value : entries[i].second) index::AppendKey(value, key);
    Ids found;
    graph.Seek(*index, {key, key}, found);
    std::ranges::sort(found);
    Ids expected;
    for (const auto& [id, values] : entries) {
      if (AreEquivalent(values, entries[i].second)) expected.push_back(id);
    }
    ASSERT_EQ(found, expected) << definition.name << " at " << Value(entries[i].second);
  }
}

}  // namespace

bool Model::IsDuplicate(EntityKind kind, EntityId id) const {
  for (const auto& [name, index] : indexes) {
    if (!index.is_unique || index.entity != kind) continue;
    const List values = IndexedValues(index, Of(kind).at(id));
    if (values.empty()) continue;
    for (const auto& [other_id, other] : Of(kind)) {
      if (other_id != id && AreEquivalent(values, IndexedValues(index, other))) return true;
    }
  }
  return false;
}

void ExpectSame(const graph::Snapshot& graph, const Model& model) {
  for (const auto& [token, name] : model.names) ASSERT_EQ(graph.Tokens().Find(name), token);
  for (const EntityKind kind : kBothKinds) ASSERT_NO_FATAL_FAILURE(ExpectSameTable(graph, model, kind));
  ASSERT_NO_FATAL_FAILURE(ExpectSameAdjacency(graph, model));
  ASSERT_EQ(graph.Indexes().size(), model.indexes.size());
  for (const auto& [name, definition] : model.indexes) ExpectSameIndex(graph, model, definition);
  EXPECT_NO_THROW(graph::Verify(graph, {}));
}

}  // namespace hedgerow::test
