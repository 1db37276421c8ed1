#include "txn/random_writer.h"

#include <gtest/gtest.h>

namespace hedgerow::test {
namespace {

constexpr EntityKind kNode = EntityKind::kNode;
constexpr EntityKind kRelationship = EntityKind::kRelationship;

bool Succeeds(bool is_duplicate, const std::function<void()>& write) {
  try {
    write();
  } catch (const graph::UniquenessViolation& violation) {
    EXPECT_TRUE(is_duplicate) << violation.what();
    return false;
  }
  EXPECT_FALSE(is_duplicate) << "a duplicate was let in";
  return true;
}

void AddRow(EntityKind kind, Slot slot, const ModelEntity& entity, storage::RowPieceBuilder& rows) {
  const std::vector labels(entity.labels.begin(), entity.labels.end());
  const storage::Row row =
      kind == kNode ? rows.AddNode(slot, labels) : rows.AddRelationship(slot, labels[0], entity.source, entity.target);
  for (const auto& [key, value] : entity.properties) rows.ColumnOf(key).Add(row, value);
}

}  // namespace

Token RandomWriter::Name(const std::string& name) {
  const Token token = engine_.Head().snapshot->Tokens().Intern(name);
  model_.names[token] = name;
  return token;
}

Token RandomWriter::AnyLabel(EntityKind kind) {
  return Name((kind == kNode ? "Label" : "TYPE") + std::to_string(random_.Below(random_.OneIn(4) ? 60 : 2)));
}

Token RandomWriter::AnyKey() {
  static const std::vector<std::string> kKeys = {"number", "number", "serial", "text", "vector", "mixed"};
  return Name(random_.Pick(kKeys));
}

Value RandomWriter::AnyValue(Token key) {
  const std::string& name = model_.names.at(key);
  if (name == "mixed" || random_.OneIn(300)) return random_.Property();
  if (name == "text") return std::string(random_.Below(20), 't');
  if (name == "vector") return List{0.5, static_cast<double>(random_.Below(9))};
  return random_.Below(name == "serial" ? 200'000 : 4);
}

EntityId RandomWriter::AnyEntity(EntityKind kind) {
  const Model::Table& table = model_.Of(kind);
  const std::size_t among = random_.OneIn(4) ? std::min<std::size_t>(4, table.size()) : table.size();
  return std::next(table.begin(), static_cast<std::ptrdiff_t>(random_.Below(among)))->first;
}

ModelEntity RandomWriter::NewEntity(EntityKind kind) {
  ModelEntity entity;
  for (std::size_t left = kind == kNode ? random_.Below(3) : 1; left > 0; --left) entity.labels.insert(AnyLabel(kind));
  for (std::size_t left = random_.Below(5); left > 0; --left) {
    const Token key = AnyKey();
    entity.properties[key] = AnyValue(key);
  }
  if (kind == kNode) return entity;
  entity.source = AnyEntity(kNode);
  entity.target = random_.OneIn(10) ? entity.source : AnyEntity(kNode);
  return entity;
}

bool RandomWriter::Create(txn::Transaction& transaction, EntityKind kind, const ModelEntity& entity) {
  graph::EntityRow row{{entity.labels.begin(), entity.labels.end()}, {}, entity.source, entity.target};
  for (const auto& [key, value] : entity.properties) row.Set(key, value);
  constexpr EntityId kNotYetNumbered = UINT64_MAX;
  model_.Of(kind)[kNotYetNumbered] = entity;
  const bool is_duplicate = model_.IsDuplicate(kind, kNotYetNumbered);
  model_.Of(kind).erase(kNotYetNumbered);
  return Succeeds(is_duplicate,
                  [&] { EXPECT_TRUE(model_.Of(kind).emplace(transaction.Create(kind, row), entity).second); });
}

void RandomWriter::DetachDelete(txn::Transaction& transaction, EntityId node) {
  transaction.DeleteRelationshipsOf(node);
  transaction.Delete(kNode, node);
  model_.Of(kNode).erase(node);
  std::erase_if(model_.Of(kRelationship),
                [&](const auto& entry) { return entry.second.source == node || entry.second.target == node; });
}

bool RandomWriter::ChangeOne(txn::Transaction& transaction) {
  const EntityKind kind = model_.Of(kNode).empty() || random_.OneIn(2) ? kNode : kRelationship;
  const std::size_t choice = random_.Below(20);
  if (choice < 8 || model_.Of(kind).empty()) return Create(transaction, kind, NewEntity(kind));
  const EntityId id = AnyEntity(kind);
  ModelEntity& entity = model_.Of(kind).at(id);
  if (choice < 15) {
    const Token key = AnyKey();
    const Value value = random_.OneIn(4) ? Value() : AnyValue(key);
    entity.properties[key] = value;
    if (value.IsNull()) entity.properties.erase(key);
    return Succeeds(model_.IsDuplicate(kind, id), [&] { transaction.SetProperty(kind, id, key, value); });
  }
  if (kind == kRelationship) {
    transaction.Delete(kind, id);
    model_.Of(kind).erase(id);
  } else if (choice == 19) {
    DetachDelete(transaction, id);
  } else {
    const Token label = AnyLabel(kind);
    const bool is_present = random_.OneIn(2);
    entity.labels.insert(label);
    if (!is_present) entity.labels.erase(label);
    return Succeeds(model_.IsDuplicate(kind, id), [&] { transaction.SetLabel(id, label, is_present); });
  }
  return true;
}

bool RandomWriter::Change(txn::Transaction& transaction, std::size_t count) {
  for (; count > 0; --count) {
    if (!ChangeOne(transaction)) return false;
  }
  return true;
}

bool RandomWriter::CreateOrDropIndex(txn::Transaction& transaction) {
  const std::string name = "index" + std::to_string(random_.Below(6));
  if (model_.indexes.erase(name) == 1) {
    transaction.DropIndex(name);
    return true;
  }
  const EntityKind kind = random_.OneIn(3) ? kRelationship : kNode;
  const bool is_unique = random_.OneIn(3);
  graph::IndexDefinition index{name, kind, AnyLabel(kind), {is_unique ? Name("serial") : AnyKey()}, is_unique};
  if (random_.OneIn(4)) index.keys.push_back(Name("text"));
  model_.indexes[name] = index;
  const bool has_duplicate = is_unique && std::ranges::any_of(model_.Of(kind), [&](const auto& entry) {
                               return model_.IsDuplicate(kind, entry.first);
                             });
  return Succeeds(has_duplicate, [&] { transaction.CreateIndex(index, {}); });
}

bool RandomWriter::MergeKeyed(txn::Transaction& transaction) {
  ModelEntity node{{Name("Keyed")}, {{Name("key"), random_.Below(12)}}};
  const auto is_same = [&](const auto& entry) {
    return entry.second.labels.contains(Name("Keyed")) &&
           std::ranges::count(entry.second.properties, *node.properties.begin()) > 0;
  };
  if (std::ranges::any_of(model_.Of(kNode), is_same)) return true;
  if (random_.OneIn(2)) node.properties[Name("number")] = random_.Below(2);
  return Create(transaction, kNode, node);
}

void RandomWriter::CreateCrowd(txn::Transaction& transaction, std::size_t count) {
  for (std::size_t i = 0; i < count; ++i) Create(transaction, kNode, {{Name("Crowd")}, {{Name("number"), i}}});
}

std::vector<EntityId> RandomWriter::LoadRows(txn::BulkLoad& load, EntityKind kind, std::size_t count) {
  Model::Table rows;
  for (std::size_t left = model_.Of(kind).empty() ? 0 : random_.Below(count); left > 0; --left) {
    const EntityId id = AnyEntity(kind);
    ModelEntity& row = rows[id] = model_.Of(kind).at(id);
    if (random_.OneIn(3)) continue;
    const ModelEntity other = NewEntity(kind);
    row.properties = other.properties;
    if (kind == kNode) row.labels = other.labels;
  }
  const GroupNumber first = load.ReserveGroups(kind, 2);
  const auto stride = static_cast<Slot>(random_.OneIn(2) ? 1 : 7);
  for (Slot i = 0; i < count; ++i) rows[MakeId(first + i % 2, i / 2 * stride)] = NewEntity(kind);

  std::map<GroupNumber, storage::RowPieceBuilder> pieces;
  std::vector<EntityId> ids;
  for (const auto& [id, row] : rows) {
    AddRow(kind, SlotOf(id), row, pieces[GroupOf(id)]);
    model_.Of(kind)[id] = row;
    ids.push_back(id);
  }
  for (const auto& [group, piece] : pieces) load.AddRows(kind, group, piece);
  return ids;
}

void RandomWriter::LoadEdges(txn::BulkLoad& load, const std::vector<EntityId>& relationships) {
  std::map<GroupNumber, std::vector<storage::Edge>> of_group;
  for (const EntityId id : relationships) {
    if (load.Base().Find(kRelationship, id).Exists()) continue;
    const ModelEntity& row = model_.Of(kRelationship).at(id);
    const auto add = [&](EntityId node, EntityId other, Direction direction) {
      of_group[GroupOf(node)].push_back(
          {other, id, *row.labels.begin(), static_cast<std::uint16_t>(SlotOf(node)), direction});
    };
    add(row.source, row.target, Direction::kOutgoing);
    add(row.target, row.source, Direction::kIncoming);
  }
  for (const auto& [group, edges] : of_group) load.AddEdges(group, edges);
}

bool RandomWriter::LoadInBulk(std::size_t count) {
  txn::BulkLoad load(engine_, {branch_});
  const std::vector<EntityId> nodes = LoadRows(load, kNode, count);
  const std::vector<EntityId> relationships = LoadRows(load, kRelationship, 2 * count);
  LoadEdges(load, relationships);
  const bool has_duplicate =
      std::ranges::any_of(nodes, [&](EntityId id) { return model_.IsDuplicate(kNode, id); }) ||
      std::ranges::any_of(relationships, [&](EntityId id) { return model_.IsDuplicate(kRelationship, id); });
  return Succeeds(has_duplicate, [&] { load.Commit({}, {}); });
}

}  // namespace hedgerow::test
