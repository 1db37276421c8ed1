#include "graph/entity.h"

#include "base/error.h"
#include "storage/row_piece_builder.h"
#include "value/floats.h"

namespace hedgerow::graph {

void EntityRow::Set(Token key, Value value) {
  const auto place = std::ranges::lower_bound(properties, key, {}, &Property::key);
  if (place == properties.end() || place->key != key) {
    if (!value.IsNull()) properties.insert(place, {key, std::move(value)});
  } else if (value.IsNull()) {
    properties.erase(place);
  } else {
    place->value = std::move(value);
  }
}

void EntityRow::SetLabel(Token label, bool is_present) {
  const auto place = std::ranges::lower_bound(labels, label);
  if (is_present == (place != labels.end() && *place == label)) return;
  if (is_present) {
    labels.insert(place, label);
  } else {
    labels.erase(place);
  }
}

void EntityRow::ReplaceNode(EntityId from, EntityId to) {
  if (members) {
    std::ranges::replace(members.Mutable().nodes, from, to);
    return;
  }
  for (EntityId* end : {&source, &target}) *end = *end == from ? to : *end;
}

Cow<Members> EntityView::CopyMembers() const {
  return delta_ != nullptr ? delta_->members : Cow(Members::Of(MemberNodes(), MemberProperties()));
}

std::vector<EntityId> EntityView::Nodes() const {
  return IsHyperedge() ? Members::Of(MemberNodes(), {}).nodes : std::vector{Source(), Target()};
}

bool EntityView::Touches(EntityId node) const {
  return IsHyperedge() ? std::ranges::count(Nodes(), node) > 0 : Source() == node || Target() == node;
}

bool EntityView::HasSameEnds(const EntityView& other) const {
  if (Type() != other.Type() || IsHyperedge() != other.IsHyperedge()) return false;
  if (!IsHyperedge()) return Source() == other.Source() && Target() == other.Target();
  return MemberNodes() == other.MemberNodes() && MemberProperties() == other.MemberProperties();
}

Value EntityView::Get(Token key) const {
  if (piece_ != nullptr) {
    const storage::Column* column = piece_->FindColumn(key);
    return column != nullptr ? column->Get(row_) : Value();
  }
  const Value* value = delta_ != nullptr ? delta_->Find(key) : nullptr;
  return value != nullptr ? *value : Value();
}

std::span<const float> EntityView::Floats(Token key, std::vector<float>& scratch) const {
  const storage::Column* column = piece_ != nullptr ? piece_->FindColumn(key) : nullptr;
  return column != nullptr ? column->Floats(row_, scratch) : value::FloatsOf(Get(key), scratch);
}

std::vector<Property> EntityView::Properties() const {
  if (delta_ != nullptr) return delta_->properties;
  std::vector<Property> properties;
  if (piece_ == nullptr) return properties;
  const std::span<const Token> keys = piece_->Keys();
  for (std::size_t i = 0; i < keys.size(); ++i) {
    if (piece_->HasKey(row_, i)) properties.push_back({keys[i], piece_->ValueAt(row_, i)});
  }
  return properties;
}

bool EntityView::IsSameAs(const EntityView& other) const {
  if (!Exists() || !other.Exists()) return Exists() == other.Exists();
  if (delta_ == other.delta_ && piece_ == other.piece_ && row_ == other.row_) return true;
  return std::ranges::equal(Labels(), other.Labels()) && HasSameEnds(other) && Properties() == other.Properties();
}

EntityRow EntityView::ToRow() const {
  if (delta_ != nullptr) return *delta_;
  EntityRow row{{Labels().begin(), Labels().end()}, Properties(), Source(), Target()};
  if (IsHyperedge()) row.members = CopyMembers();
  return row;
}

void AddRow(EntityKind kind, Slot slot, const EntityView& entity, storage::RowPieceBuilder& builder) {
  storage::Row row = 0;
  if (kind == EntityKind::kNode) {
    row = builder.AddNode(slot, entity.Labels());
  } else if (entity.IsHyperedge()) {
    row = builder.AddHyperedge(slot, entity.Type(), entity.MemberNodes(), entity.MemberProperties());
  } else {
    row = builder.AddRelationship(slot, entity.Type(), entity.Source(), entity.Target());
  }
  for (const Property& property : entity.Properties()) builder.ColumnOf(property.key).Add(row, property.value);
}

void ThrowMissing(EntityKind kind, EntityId id) {
  Throw(ErrorCode::kEntityNotFound, "{} with id {} has been deleted or does not exist", NameOf(kind), id);
}

}  // namespace hedgerow::graph
