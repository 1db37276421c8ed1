#include <bit>
#include <map>

#include "base/bytes.h"
#include "base/error.h"
#include "server/bolt/packstream.h"
#include "value/element_id.h"
#include "value/hyperedge.h"

namespace hedgerow::server::bolt {
namespace {

constexpr std::uint8_t kNoTinyForm = 0;

template <class Narrow>
bool Fits(std::int64_t number) {
  return static_cast<Narrow>(number) == number;
}

std::uint8_t TagOf(Structure structure) { return static_cast<std::uint8_t>(structure); }

/// The distinct entities of a path, numbered in order of appearance.
class Numbering {
 public:
  std::int64_t NumberOf(EntityId id, const Value& entity) {
    const auto [entry, is_new] = numbers_.try_emplace(id, entities_.size());
    if (is_new) entities_.push_back(entity);
    return entry->second;
  }
  [[nodiscard]] const List& Entities() const { return entities_; }

 private:
  std::map<EntityId, std::int64_t> numbers_;
  List entities_;
};

}  // namespace

void Packer::PackBits(std::uint8_t first, std::uint64_t bits, std::size_t bytes) {
  out_ += static_cast<char>(first);
  while (bytes-- > 0) out_ += static_cast<char>(bits >> (8 * bytes));
}

void Packer::PackSize(std::size_t size, std::uint8_t tiny, std::uint8_t sized) {
  if (size < 0x10 && tiny != kNoTinyForm) return PackBits(static_cast<std::uint8_t>(tiny + size), 0, 0);
  if (size <= UINT8_MAX) return PackBits(sized, size, 1);
  if (size <= UINT16_MAX) return PackBits(sized + 1, size, 2);
  if (size > INT32_MAX) Throw(ErrorCode::kArgument, "A value of size {} is too big for Bolt", size);
  PackBits(sized + 2, size, 4);
}

void Packer::StartStructure(std::uint8_t tag, std::size_t fields) {
  PackBits(static_cast<std::uint8_t>(marker::kTinyStructure + fields), tag, 1);
}

void Packer::PackInteger(std::int64_t number) {
  const auto bits = static_cast<std::uint64_t>(number);
  if (number >= -16 && number <= INT8_MAX) return PackBits(static_cast<std::uint8_t>(number), 0, 0);
  if (Fits<std::int8_t>(number)) return PackBits(marker::kInteger, bits, 1);
  if (Fits<std::int16_t>(number)) return PackBits(marker::kInteger + 1, bits, 2);
  if (Fits<std::int32_t>(number)) return PackBits(marker::kInteger + 2, bits, 4);
  PackBits(marker::kInteger + 3, bits, 8);
}

void Packer::PackFloat(double number) { PackBits(marker::kFloat, std::bit_cast<std::uint64_t>(number), 8); }

void Packer::PackText(std::string_view text) {
  PackSize(text.size(), marker::kTinyString, marker::kString);
  out_ += text;
}

void Packer::PackList(std::span<const Value> list) {
  PackSize(list.size(), marker::kTinyList, marker::kList);
  for (const Value& element : list) Pack(element);
}

void Packer::PackMap(const Map& map) {
  PackSize(map.size(), marker::kTinyMap, marker::kMap);
  for (const auto& [key, entry] : map) {
    PackText(key);
    Pack(entry);
  }
}

void Packer::PackStructure(Structure tag, std::initializer_list<Value> fields) {
  StartStructure(TagOf(tag), fields.size());
  for (const Value& field : fields) Pack(field);
}

void Packer::PackNode(const Value& value) {
  const Node& node = value.AsNode();
  StartStructure(TagOf(Structure::kNode), dialect_.has_element_ids ? 4 : 3);
  Pack(Raw(node.id));
  PackSize(node.labels.size(), marker::kTinyList, marker::kList);
  for (const std::string& label : node.labels) PackText(label);
  PackMap(node.properties);
  if (dialect_.has_element_ids) PackText(value::ElementId(node.id));
}

void Packer::PackRelationship(const Value& value, bool is_bound) {
  const Relationship& relationship = value.AsRelationship();
  const std::size_t ids = is_bound ? 3 : 1;
  StartStructure(TagOf(is_bound ? Structure::kRelationship : Structure::kUnboundRelationship),
                 2 + (dialect_.has_element_ids ? 2 * ids : ids));
  Pack(Raw(relationship.id));
  if (is_bound) {
    Pack(Raw(relationship.source));
    Pack(Raw(relationship.target));
  }
  PackText(relationship.type);
  PackMap(relationship.properties);
  if (!dialect_.has_element_ids) return;
  PackText(value::ElementId(relationship.id));
  if (!is_bound) return;
  PackText(value::ElementId(relationship.source));
  PackText(value::ElementId(relationship.target));
}

/// Each step is a relationship, counted from 1 and negative if it is followed backwards, and the node that it leads to.
void Packer::PackPath(const Path& path) {
  Numbering nodes;
  Numbering relationships;
  List steps;
  nodes.NumberOf(Raw(path.nodes.front().AsNodeId()), path.nodes.front());
  for (std::size_t i = 0; i < path.relationships.size(); ++i) {
    const Relationship& relationship = path.relationships[i].AsRelationship();
    const std::int64_t number = relationships.NumberOf(Raw(relationship.id), path.relationships[i]) + 1;
    steps.emplace_back(relationship.source == path.nodes[i].AsNodeId() ? number : -number);
    steps.emplace_back(nodes.NumberOf(Raw(path.nodes[i + 1].AsNodeId()), path.nodes[i + 1]));
  }
  StartStructure(TagOf(Structure::kPath), 3);
  PackList(nodes.Entities());
  PackSize(relationships.Entities().size(), marker::kTinyList, marker::kList);
  for (const Value& relationship : relationships.Entities()) PackRelationship(relationship, false);
  PackList(steps);
}

void Packer::PackDateTime(const DateTime& time) {
  using enum Structure;
  const bool is_utc = dialect_.has_utc_times;
  const std::int64_t seconds = is_utc ? time.seconds : time.seconds + time.offset_seconds;
  if (time.zone.empty())
    return PackStructure(is_utc ? kInstantWithOffset : kWallClockWithOffset,
                         {seconds, time.nanoseconds, time.offset_seconds});
  PackStructure(is_utc ? kInstantInZone : kWallClockInZone, {seconds, time.nanoseconds, time.zone});
}

void Packer::Pack(const Value& value) {
  switch (value.Kind()) {
    case ValueKind::kNull:
      return PackBits(marker::kNull, 0, 0);
    case ValueKind::kBoolean:
      return PackBits(value.AsBoolean() ? marker::kTrue : marker::kFalse, 0, 0);
    case ValueKind::kInteger:
      return PackInteger(value.AsInteger());
    case ValueKind::kFloat:
      return PackFloat(value.AsFloat());
    case ValueKind::kString:
      return PackText(value.AsString());
    case ValueKind::kBytes:
      PackSize(value.AsBytes().size(), kNoTinyForm, marker::kBytes);
      out_ += AsText(value.AsBytes());
      return;
    case ValueKind::kList:
      return PackList(value.AsList());
    case ValueKind::kMap:
      return PackMap(value.AsMap());
    case ValueKind::kNode:
      return PackNode(value);
    case ValueKind::kRelationship:
      return PackRelationship(value, true);
    case ValueKind::kHyperedge:
      return PackMap(value::ToMap(value.AsHyperedge()));
    case ValueKind::kPath:
      return PackPath(value::WithoutHyperedges(value.AsPath()));
    case ValueKind::kDate:
      return PackStructure(Structure::kDate, {value.AsDate().days});
    case ValueKind::kLocalTime:
      return PackStructure(Structure::kLocalTime, {value.AsLocalTime().nanoseconds});
    case ValueKind::kTime:
      return PackStructure(Structure::kTime, {value.AsTime().nanoseconds, value.AsTime().offset_seconds});
    case ValueKind::kLocalDateTime:
      return PackStructure(Structure::kLocalDateTime,
                           {value.AsLocalDateTime().seconds, value.AsLocalDateTime().nanoseconds});
    case ValueKind::kDateTime:
      return PackDateTime(value.AsDateTime());
    case ValueKind::kDuration: {
      const Duration& span = value.AsDuration();
      return PackStructure(Structure::kDuration, {span.months, span.days, span.seconds, span.nanoseconds});
    }
    case ValueKind::kPoint: {
      const Point& point = value.AsPoint();
      if (point.z) return PackStructure(Structure::kPointWithHeight, {point.srid, point.x, point.y, *point.z});
      return PackStructure(Structure::kPoint, {point.srid, point.x, point.y});
    }
  }
}

}  // namespace hedgerow::server::bolt
