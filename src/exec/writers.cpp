#include "exec/writers.h"

#include <algorithm>
#include <array>

#include "base/error.h"
#include "exec/entities.h"
#include "functions/hyperedge.h"
#include "functions/patterns.h"
#include "txn/transaction.h"
#include "value/compare.h"

namespace hedgerow::exec {
namespace {

constexpr std::size_t kPrefetchRows = 32;

/// Prefetches the relationship lists of the nodes in rows `first` to `end`, which as a rule lie all over memory.
void PrefetchLinks(const graph::Snapshot& graph, const Vector& nodes, std::size_t first, std::size_t end) {
  std::array<EntityId, kPrefetchRows> ids;
  std::size_t count = 0;
  for (std::size_t row = first; row < end; ++row) {
    if (const Value node = nodes.Get(row); node.Is(ValueKind::kNode)) ids[count++] = Raw(node.AsNodeId());
  }
  graph.PrefetchLinks(std::span(ids).first(count));
}

std::string_view NounFor(const bound::NewEntity& entity) {
  if (entity.kind == EntityKind::kNode) return "node";
  return entity.HasEnds() ? "relationship" : "hyperedge";
}

}  // namespace

EntityCreator::EntityCreator(Frame& frame, const bound::Create& create, bool is_for_merge)
    : frame_(frame), is_for_merge_(is_for_merge) {
  entities_.reserve(create.entities.size());
  for (const bound::NewEntity& planned : create.entities) {
    Entity& entity = entities_.emplace_back(Entity{&planned,
                                                   {},
                                                   Compile(frame, planned.property_map),
                                                   Compile(frame, planned.dynamic_labels),
                                                   Compile(frame, planned.members)});
    for (const auto& [key, value] : planned.properties) entity.properties.push_back({key, Compile(frame, value)});
    std::ranges::sort(entity.properties, {}, &Initializer::key);
  }
  for (const auto& [variable, value] : create.paths) paths_.emplace_back(variable, Compile(frame, value));
}

void EntityCreator::Apply(std::size_t rows) {
  for (Entity& entity : entities_) Create(entity, rows);
  for (const auto& [variable, path] : paths_) frame_.Bind(variable, path->Evaluate(Selection::All(rows)));
}

void EntityCreator::Create(Entity& entity, std::size_t rows) {
  const bound::NewEntity& planned = *entity.planned;
  for (Initializer& property : entity.properties) property.values = &property.value->Evaluate(Selection::All(rows));
  const Vector* maps = entity.property_map != nullptr ? &entity.property_map->Evaluate(Selection::All(rows)) : nullptr;
  const Vector* members = entity.members != nullptr ? &entity.members->Evaluate(Selection::All(rows)) : nullptr;
  entity.ids.Reset(TypeOf(planned.kind), rows);
  for (std::uint32_t row = 0; row < rows; ++row) {
    graph::EntityRow contents{planned.labels, PropertiesAt(entity, maps, row)};
    if (!entity.dynamic_labels.empty()) AddDynamicLabels(entity, row, contents);
    if (members != nullptr) contents.members = Cow(functions::MembersFrom(members->Get(row)));
    if (planned.HasEnds()) {
      if (row % kPrefetchRows == 0 && rows > 1) {
        for (const Variable end : {planned.source, planned.target}) {
          PrefetchLinks(frame_.Graph(), frame_[end], row, std::min<std::size_t>(row + kPrefetchRows, rows));
        }
      }
      contents.source = EndpointAt(planned.source, row);
      contents.target = EndpointAt(planned.target, row);
    }
    entity.ids.MutableWords()[row] = frame_.Context().Writer().Create(planned.kind, std::move(contents), is_for_merge_);
  }
  frame_.Bind(planned.variable, entity.ids);
  frame_.Context().ChargeChanges();
}

std::vector<graph::Property> EntityCreator::PropertiesAt(const Entity& entity, const Vector* maps,
                                                         std::size_t row) const {
  if (maps != nullptr) return StoredProperties(maps->Get(row).AsMap(), frame_.Graph().Tokens());
  std::vector<graph::Property> properties;
  properties.reserve(entity.properties.size());
  for (const Initializer& property : entity.properties) {
    Value value = property.values->Get(row);
    // Such a value matches nothing, so every run would create another entity.
    if (is_for_merge_ && !value::Compare(Comparison::kEqual, value, value).value_or(false)) {
      Throw(ErrorCode::kSemantic, "Cannot merge the {} because of the {} property value for '{}'",
            NounFor(*entity.planned), value.ToString(), frame_.Graph().Tokens().Name(property.key));
    }
    if (!value.IsNull()) properties.push_back({property.key, std::move(value)});
  }
  return properties;
}

void EntityCreator::AddDynamicLabels(const Entity& entity, std::uint32_t row, graph::EntityRow& contents) const {
  for (const EvaluatorPtr& labels : entity.dynamic_labels) {
    const Value value = labels->EvaluateRow(row);
    const std::span<const Value> names = functions::DynamicNames(value);
    if (entity.planned->kind == EntityKind::kRelationship && names.size() != 1)
      Throw(ErrorCode::kArgument, "A new relationship must have exactly one type, but was given {}", value.ToString());
    for (const Value& name : names) contents.SetLabel(frame_.Graph().Tokens().Intern(name.AsString()), true);
  }
}

EntityId EntityCreator::EndpointAt(Variable node, std::size_t row) const {
  const Value value = frame_[node].Get(row);
  if (value.IsNull()) Throw(ErrorCode::kArgument, "Failed to create a relationship, because one of its nodes is null");
  return Raw(value.AsNodeId());
}

EntityUpdater::EntityUpdater(Frame& frame, const bound::Update& update) : frame_(frame) {
  for (const bound::UpdateItem& planned : update.items) {
    if (!planned.joins_previous)
      items_.push_back({&planned, Compile(frame, planned.entity), Compile(frame, planned.name)});
    std::erase_if(items_.back().values, [&](const auto& earlier) { return earlier.first == planned.token; });
    items_.back().values.emplace_back(planned.token, Compile(frame, planned.value));
  }
}

void EntityUpdater::Apply(std::size_t rows) {
  for (std::uint32_t row = 0; row < rows; ++row) {
    for (const Item& item : items_) ApplyItem(item, row);
  }
  frame_.Context().ChargeChanges();
}

void EntityUpdater::ApplyItem(const Item& item, std::uint32_t row) {
  using Kind = bound::UpdateItem::Kind;
  const Value entity = item.entity->EvaluateRow(row);
  if (entity.IsNull()) return;
  if (item.name != nullptr) return ApplyNamed(item, entity, row);
  txn::Transaction& writer = frame_.Context().Writer();
  const Kind action = item.planned->kind;
  if (action == Kind::kAddLabel || action == Kind::kRemoveLabel) {
    return writer.SetLabel(Raw(entity.AsNodeId()), item.planned->token, action == Kind::kAddLabel);
  }
  const auto [kind, id] = ReferenceOf(entity);
  if (item.values.size() > 1) {
    std::vector<graph::Property> changes;
    for (const auto& [key, value] : item.values) changes.push_back({key, value->EvaluateRow(row)});
    return writer.SetProperties(kind, id, std::move(changes));
  }
  Value value = item.values.front().second->EvaluateRow(row);
  if (action == Kind::kSetProperty) return writer.SetProperty(kind, id, item.planned->token, std::move(value));
  SetProperties(kind, id, value, action == Kind::kReplaceProperties);
}

/// Removing what has never been named adds no name.
void EntityUpdater::ApplyNamed(const Item& item, const Value& entity, std::uint32_t row) {
  using Kind = bound::UpdateItem::Kind;
  txn::Transaction& writer = frame_.Context().Writer();
  graph::TokenTable& tokens = frame_.Graph().Tokens();
  const Value name = item.name->EvaluateRow(row);
  if (item.planned->kind == Kind::kSetProperty) {
    const auto [kind, id] = ReferenceOf(entity);
    Value value = item.values.front().second->EvaluateRow(row);
    const Token key = value.IsNull() ? tokens.Find(name.AsString()) : tokens.Intern(name.AsString());
    if (key != kNoToken) writer.SetProperty(kind, id, key, std::move(value));
    return;
  }
  const bool adds = item.planned->kind == Kind::kAddLabel;
  for (const Value& each : functions::DynamicNames(name)) {
    const Token label = adds ? tokens.Intern(each.AsString()) : tokens.Find(each.AsString());
    if (label != kNoToken) writer.SetLabel(Raw(entity.AsNodeId()), label, adds);
  }
}

void EntityUpdater::SetProperties(EntityKind kind, EntityId id, const Value& source, bool replaces) {
  const bool is_entity = source.Is(ValueKind::kNode) || source.Is(ValueKind::kRelationship);
  const Value map = is_entity ? frame_.Context().Properties(source) : source;
  const Map& properties = map.AsMap();
  graph::TokenTable& tokens = frame_.Graph().Tokens();
  std::vector<graph::Property> changes;
  if (replaces) {
    for (const graph::Property& old : frame_.Graph().Get(kind, id).Properties()) {
      if (!properties.contains(tokens.Name(old.key))) changes.push_back({old.key, Value()});
    }
  }
  for (const auto& [name, value] : properties) changes.push_back({tokens.Intern(name), value});
  frame_.Context().Writer().SetProperties(kind, id, std::move(changes));
}

}  // namespace hedgerow::exec
