#include "hedgerow/value.h"

#include <algorithm>
#include <cmath>

#include "base/error.h"

namespace hedgerow {

static_assert(sizeof(Value) == 16);

namespace {

/// Comparing, printing and freeing a value all recurse.
constexpr std::size_t kMaxDepth = 1024;

}  // namespace

std::string_view KindName(ValueKind kind) noexcept {
  static constexpr std::array<std::string_view, 19> kNames = {
      "NULL",     "BOOLEAN",      "INTEGER",  "FLOAT", "STRING",     "BYTES",      "LIST",           "MAP",
      "NODE",     "RELATIONSHIP", "PATH",     "DATE",  "LOCAL TIME", "ZONED TIME", "LOCAL DATETIME", "ZONED DATETIME",
      "DURATION", "POINT",        "HYPEREDGE"};
  return kNames[static_cast<std::size_t>(kind)];
}

template <class T>
struct Value::BoxOf final : Box {
  explicit BoxOf(T initial) : contents(std::move(initial)) {}

  /// How many lists and maps lie inside each other in `value`.
  static std::size_t DepthOf(const Value& value) {
    if (value.Is(ValueKind::kList)) return static_cast<const BoxOf<List>*>(value.Load<Box*>())->depth;
    return value.Is(ValueKind::kMap) ? static_cast<const BoxOf<Map>*>(value.Load<Box*>())->depth : 0;
  }

  std::size_t MeasureDepth() const {
    std::size_t deepest = 0;
    if constexpr (std::is_same_v<T, List>) {
      for (const Value& element : contents) deepest = std::max(deepest, DepthOf(element));
    } else if constexpr (std::is_same_v<T, Map>) {
      for (const auto& entry : contents) deepest = std::max(deepest, DepthOf(entry.second));
    }
    if (deepest >= kMaxDepth) Throw(ErrorCode::kArgument, "A value cannot nest more than {} levels deep", kMaxDepth);
    return deepest + 1;
  }

  T contents;
  std::size_t depth = MeasureDepth();
};

template <class T>
void Value::StoreBoxed(ValueKind kind, T contents) {
  Store<Box*>(new BoxOf<T>(std::move(contents)));
  size_ = kBoxed;
  kind_ = kind;
}

template <class T>
const T& Value::Unbox(ValueKind kind) const {
  if (kind_ != kind || !IsBoxed()) ThrowWrongKind(kind);
  return static_cast<const BoxOf<T>*>(Load<Box*>())->contents;
}

void Value::Release() noexcept {
  Box* box = Load<Box*>();
  if (box->references.fetch_sub(1, std::memory_order_acq_rel) == 1) delete box;
}

void Value::ThrowWrongKind(ValueKind expected) const {
  if (expected == kind_) Throw(ErrorCode::kType, "This {} value holds only an id", KindName(kind_));
  Throw(ErrorCode::kType, "Type mismatch: expected {} but was {}", KindName(expected), KindName(kind_));
}

Value::Value(std::string_view text) : kind_(ValueKind::kString) {
  if (text.size() > kInlineBytes) {
    StoreBoxed(ValueKind::kString, std::string(text));
    return;
  }
  size_ = static_cast<std::uint8_t>(text.copy(payload_.data(), text.size()));
}

Value::Value(Bytes bytes) { StoreBoxed(ValueKind::kBytes, std::move(bytes)); }
Value::Value(List list) { StoreBoxed(ValueKind::kList, std::move(list)); }
Value::Value(Map map) { StoreBoxed(ValueKind::kMap, std::move(map)); }
Value::Value(Node node) { StoreBoxed(ValueKind::kNode, std::move(node)); }
Value::Value(Relationship relationship) { StoreBoxed(ValueKind::kRelationship, std::move(relationship)); }
Value::Value(Hyperedge hyperedge) { StoreBoxed(ValueKind::kHyperedge, std::move(hyperedge)); }
Value::Value(Path path) { StoreBoxed(ValueKind::kPath, std::move(path)); }
Value::Value(Time time) { StoreBoxed(ValueKind::kTime, time); }
Value::Value(LocalDateTime time) { StoreBoxed(ValueKind::kLocalDateTime, time); }
Value::Value(DateTime time) { StoreBoxed(ValueKind::kDateTime, std::move(time)); }
Value::Value(Duration duration) { StoreBoxed(ValueKind::kDuration, duration); }
Value::Value(Point point) { StoreBoxed(ValueKind::kPoint, point); }

const Bytes& Value::AsBytes() const { return Unbox<Bytes>(ValueKind::kBytes); }
const List& Value::AsList() const { return Unbox<List>(ValueKind::kList); }
const Map& Value::AsMap() const { return Unbox<Map>(ValueKind::kMap); }
const Node& Value::AsNode() const { return Unbox<Node>(ValueKind::kNode); }
const Relationship& Value::AsRelationship() const { return Unbox<Relationship>(ValueKind::kRelationship); }
const Hyperedge& Value::AsHyperedge() const { return Unbox<Hyperedge>(ValueKind::kHyperedge); }
const Path& Value::AsPath() const { return Unbox<Path>(ValueKind::kPath); }
const Time& Value::AsTime() const { return Unbox<Time>(ValueKind::kTime); }
const LocalDateTime& Value::AsLocalDateTime() const { return Unbox<LocalDateTime>(ValueKind::kLocalDateTime); }
const DateTime& Value::AsDateTime() const { return Unbox<DateTime>(ValueKind::kDateTime); }
const Duration& Value::AsDuration() const { return Unbox<Duration>(ValueKind::kDuration); }
const Point& Value::AsPoint() const { return Unbox<Point>(ValueKind::kPoint); }

std::string_view Value::AsString() const {
  if (Is(ValueKind::kString) && !IsBoxed()) return {payload_.data(), size_};
  return Unbox<std::string>(ValueKind::kString);
}

NodeId Value::AsNodeId() const { return IsBoxed() ? AsNode().id : Expect<NodeId>(ValueKind::kNode); }

RelationshipId Value::AsRelationshipId() const {
  if (Is(ValueKind::kHyperedge)) return AsHyperedge().id;
  return IsBoxed() ? AsRelationship().id : Expect<RelationshipId>(ValueKind::kRelationship);
}

bool Value::operator==(const Value& other) const {
  if (kind_ != other.kind_) return false;
  switch (kind_) {
    case ValueKind::kNull:
      return true;
    case ValueKind::kBoolean:
    case ValueKind::kInteger:
    case ValueKind::kDate:
    case ValueKind::kLocalTime:
      return Load<std::int64_t>() == other.Load<std::int64_t>();
    case ValueKind::kFloat:
      return AsFloat() == other.AsFloat() || (std::isnan(AsFloat()) && std::isnan(other.AsFloat()));
    case ValueKind::kNode:
      return AsNodeId() == other.AsNodeId();
    case ValueKind::kRelationship:
    case ValueKind::kHyperedge:
      return AsRelationshipId() == other.AsRelationshipId();
    case ValueKind::kPath:
      return AsPath().nodes == other.AsPath().nodes && AsPath().relationships == other.AsPath().relationships;
    case ValueKind::kString:
      return AsString() == other.AsString();
    case ValueKind::kBytes:
      return AsBytes() == other.AsBytes();
    case ValueKind::kList:
      return AsList() == other.AsList();
    case ValueKind::kMap:
      return AsMap() == other.AsMap();
    case ValueKind::kTime:
      return AsTime() == other.AsTime();
    case ValueKind::kLocalDateTime:
      return AsLocalDateTime() == other.AsLocalDateTime();
    case ValueKind::kDateTime:
      return AsDateTime() == other.AsDateTime();
    case ValueKind::kDuration:
      return AsDuration() == other.AsDuration();
    case ValueKind::kPoint:
      return AsPoint() == other.AsPoint();
  }
  return false;
}

}  // namespace hedgerow
