#include "exec/vector.h"

#include <algorithm>

#include "exec/entities.h"
#include "value/codec.h"
#include "value/compare.h"

namespace hedgerow::exec {
namespace {

VectorType WordTypeOf(const Value& value) {
  switch (value.Kind()) {
    case ValueKind::kInteger:
      return VectorType::kInteger;
    case ValueKind::kFloat:
      return VectorType::kFloat;
    case ValueKind::kBoolean:
      return VectorType::kBoolean;
    case ValueKind::kNode:
      return IsMadeUp(value) ? VectorType::kValue : VectorType::kNode;
    case ValueKind::kRelationship:
      return IsMadeUp(value) ? VectorType::kValue : VectorType::kRelationship;
    default:
      return VectorType::kValue;
  }
}

std::uint64_t WordOf(const Value& value) {
  switch (value.Kind()) {
    case ValueKind::kInteger:
      return static_cast<std::uint64_t>(value.AsInteger());
    case ValueKind::kFloat:
      return std::bit_cast<std::uint64_t>(value.AsFloat());
    case ValueKind::kBoolean:
      return value.AsBoolean() ? 1 : 0;
    case ValueKind::kNode:
      return Raw(value.AsNodeId());
    default:
      return Raw(value.AsRelationshipId());
  }
}

template <class T>
void GrowTo(std::vector<T>& buffer, std::size_t size) {
  if (buffer.size() < size) buffer.resize(size);
}

}  // namespace

void Vector::Reserve(std::size_t rows) {
  capacity_ = std::max<std::size_t>(rows, 1);
  if (HoldsWords()) GrowTo(words_, capacity_);
  if (type_ == VectorType::kString) GrowTo(strings_, capacity_);
  if (type_ == VectorType::kValue) GrowTo(values_, capacity_);
}

void Vector::Reset(VectorType type, std::size_t rows) {
  type_ = type;
  has_nulls_ = false;
  index_mask_ = ~std::size_t{0};
  Reserve(rows);
}

void Vector::SetConstant(const Value& value) {
  Reset(value.Is(ValueKind::kString) ? VectorType::kString : WordTypeOf(value), 1);
  Put(0, value);
  MarkConstant();
}

Value Vector::Get(std::size_t row) const {
  if (has_nulls_ && IsNull(row)) return {};
  switch (type_) {
    case VectorType::kInteger:
      return Integer(row);
    case VectorType::kFloat:
      return Float(row);
    case VectorType::kBoolean:
      return Word(row) != 0;
    case VectorType::kNode:
      return NodeId{Word(row)};
    case VectorType::kRelationship:
      return RelationshipId{Word(row)};
    case VectorType::kString:
      return String(row);
    case VectorType::kValue:
      break;
  }
  return Boxed(row);
}

void Vector::PutNull(std::size_t row) {
  if (type_ == VectorType::kValue) {
    values_[row] = Value();
    return;
  }
  if (!has_nulls_) nulls_.assign(capacity_, 0);
  has_nulls_ = true;
  nulls_[row] = 1;
}

void Vector::Retype(VectorType type, std::size_t filled_rows) {
  if (type == VectorType::kValue) {
    GrowTo(values_, capacity_);
    for (std::size_t row = 0; row < filled_rows; ++row) values_[row] = Get(row);
    has_nulls_ = false;
  }
  type_ = type;
  Reserve(capacity_);
}

void Vector::Put(std::size_t row, Value value) {
  if (value.IsNull()) return PutNull(row);
  if (type_ == VectorType::kString && value.Is(ValueKind::kString)) {
    GrowTo(values_, capacity_);
    values_[row] = std::move(value);
    strings_[row] = values_[row].AsString();
    return;
  }
  if (const VectorType type = WordTypeOf(value); type != type_ && type_ != VectorType::kValue) {
    const auto before = std::span(nulls_).first(has_nulls_ ? row : 0);
    const bool are_all_null = before.size() == row && std::ranges::count(before, 0) == 0;
    Retype(are_all_null ? type : VectorType::kValue, row);
  }
  if (type_ == VectorType::kValue) {
    values_[row] = std::move(value);
  } else {
    words_[row] = WordOf(value);
  }
}

void Vector::Load(std::span<const Value> values) {
  Reset(VectorType::kInteger, values.size());
  for (std::size_t row = 0; row < values.size(); ++row) Put(row, values[row]);
}

template <class Index>
void Vector::CopyFrom(const Vector& source, std::size_t rows, const Index& index) {
  Reset(source.type_, rows);
  const auto copy = [&](const auto* from, auto* to) {
    for (std::size_t i = 0; i < rows; ++i) to[i] = from[index(i)];
  };
  if (HoldsWords()) copy(source.words_.data(), words_.data());
  if (type_ == VectorType::kString) copy(source.strings_.data(), strings_.data());
  if (type_ == VectorType::kValue) copy(source.values_.data(), values_.data());
  if (!source.has_nulls_) return;
  has_nulls_ = true;
  GrowTo(nulls_, capacity_);
  copy(source.nulls_.data(), nulls_.data());
}

void Vector::Gather(const Vector& source, Selection rows) {
  if (source.IsConstant() || rows.rows == nullptr) return Slice(source, 0, rows.size);
  CopyFrom(source, rows.size, [positions = rows.rows](std::size_t i) { return positions[i]; });
}

void Vector::Slice(const Vector& source, std::size_t first, std::size_t rows) {
  const std::size_t start = first & source.index_mask_;
  CopyFrom(source, source.IsConstant() ? 1 : rows, [start](std::size_t i) { return start + i; });
  index_mask_ = source.index_mask_;
}

std::size_t Vector::Append(std::size_t size, const Vector& source, Selection rows) {
  if (size == 0) Reset(source.HoldsWords() ? source.type_ : VectorType::kInteger, 0);
  Reserve(size + rows.size);
  if (has_nulls_) nulls_.resize(capacity_);
  if (HoldsWords() && source.IsPlain(type_)) {
    for (std::size_t i = 0; i < rows.size; ++i) words_[size + i] = source.Word(rows[i]);
    return rows.size * sizeof(std::uint64_t);
  }
  value::HeapMeter meter;
  const std::size_t counted = size > 0 && type_ == VectorType::kValue ? meter.Add(values_[size - 1]) : 0;
  for (std::size_t i = 0; i < rows.size; ++i) {
    Value value = source.Get(rows[i]);
    meter.Add(value);
    Put(size + i, std::move(value));
  }
  return meter.Bytes() - counted;
}

void Vector::Release() {
  if (words_.size() > kBatchRows || values_.size() > kBatchRows) *this = Vector();
  values_.clear();
}

std::weak_ordering OrderRows(const Vector& left, std::size_t left_row, const Vector& right, std::size_t right_row) {
  if (left.Type() == right.Type() && left.Type() == VectorType::kValue) {
    return value::Order(left.Boxed(left_row), right.Boxed(right_row));
  }
  if (left.Type() == right.Type() && !left.IsNull(left_row) && !right.IsNull(right_row)) {
    if (left.Type() == VectorType::kString) return left.String(left_row) <=> right.String(right_row);
    if (left.Type() != VectorType::kFloat) return left.Integer(left_row) <=> right.Integer(right_row);
    if (left.Float(left_row) < right.Float(right_row)) return std::weak_ordering::less;
    if (left.Float(left_row) > right.Float(right_row)) return std::weak_ordering::greater;
  }
  if (left.IsPlain(VectorType::kString) && right.Type() == VectorType::kValue &&
      right.Boxed(right_row).Is(ValueKind::kString)) {
    return left.String(left_row) <=> right.Boxed(right_row).AsString();
  }
  return value::Order(left.Get(left_row), right.Get(right_row));
}

std::span<const EntityId> IdsOf(const Vector& vector, std::size_t rows, EntityKind kind,
                                std::vector<EntityId>& scratch) {
  if (vector.IsPlain(TypeOf(kind)) && (!vector.IsConstant() || rows == 1)) return vector.Array<EntityId>(rows);
  scratch.resize(rows);
  for (std::size_t row = 0; row < rows; ++row) {
    if (vector.IsNull(row)) {
      scratch[row] = kNullId;
    } else if (vector.Type() == TypeOf(kind)) {
      scratch[row] = vector.Word(row);
    } else {
      const Value value = vector.Get(row);
      scratch[row] = kind == EntityKind::kNode ? Raw(value.AsNodeId()) : Raw(value.AsRelationshipId());
    }
  }
  return scratch;
}

}  // namespace hedgerow::exec
