#include "transfer/typed_json.h"

#include <absl/strings/escaping.h>

#include <array>
#include <cmath>

#include "base/bytes.h"
#include "base/error.h"
#include "transfer/field_parser.h"
#include "value/json.h"

namespace hedgerow::transfer {
namespace {

constexpr const char* kTypeKey = "$type";
constexpr const char* kValueKey = "_value";

struct ScalarType {
  ValueKind kind;
  FieldType type;
  std::string_view name;
};

constexpr auto kScalarTypes = std::to_array<ScalarType>({
    {ValueKind::kString, FieldType::kString, "string"},
    {ValueKind::kInteger, FieldType::kInteger, "long"},
    {ValueKind::kFloat, FieldType::kFloat, "double"},
    {ValueKind::kBoolean, FieldType::kBoolean, "boolean"},
    {ValueKind::kDate, FieldType::kDate, "date"},
    {ValueKind::kLocalTime, FieldType::kLocalTime, "localtime"},
    {ValueKind::kTime, FieldType::kTime, "time"},
    {ValueKind::kLocalDateTime, FieldType::kLocalDateTime, "localdatetime"},
    {ValueKind::kDateTime, FieldType::kDateTime, "datetime"},
    {ValueKind::kDuration, FieldType::kDuration, "duration"},
    {ValueKind::kPoint, FieldType::kPoint, "point"},
});

Value Tagged(std::string_view type, Value contents) { return Map{{kTypeKey, type}, {kValueKey, std::move(contents)}}; }

/// Applies `convert` to each element of a list or map.
Value ConvertElements(const Value& container, Value (*convert)(const Value&)) {
  if (container.Is(ValueKind::kList)) {
    List list;
    for (const Value& element : container.AsList()) list.push_back(convert(element));
    return list;
  }
  Map map;
  for (const auto& [key, element] : container.AsMap()) map.emplace(key, convert(element));
  return map;
}

Value Tag(const Value& value) {
  switch (value.Kind()) {
    case ValueKind::kNull:
    case ValueKind::kBoolean:
    case ValueKind::kInteger:
    case ValueKind::kString:
      return value;
    case ValueKind::kList:
      return ConvertElements(value, Tag);
    case ValueKind::kMap:
      return value.AsMap().contains(kTypeKey) ? Tagged("map", ConvertElements(value, Tag))
                                              : ConvertElements(value, Tag);
    case ValueKind::kBytes:
      return Tagged("bytes", value);
    case ValueKind::kPoint: {
      const Point& point = value.AsPoint();
      List numbers{point.srid, Tag(point.x), Tag(point.y)};
      if (point.z) numbers.push_back(Tag(*point.z));
      return Tagged("point", numbers);
    }
    default:
      if (value.IsNumber() && std::isfinite(value.AsFloat())) return value;
      return Tagged(ColumnTypeOf(value.Kind()), value.ToString());
  }
}

Value Untag(const Value& value);

/// Returns null if the contents do not suit the type.
Value ReadTagged(std::string_view type, const Value& contents) {
  if (type == "map") return ConvertElements(contents.AsMap(), Untag);
  if (type == "point") {
    const Value numbers = ConvertElements(contents, Untag);
    const List& list = numbers.AsList();
    if (list.size() != 3 && list.size() != 4) return {};
    const Point point{static_cast<std::int32_t>(list[0].AsInteger()), list[1].AsFloat(), list[2].AsFloat(),
                      list.size() == 4 ? std::optional(list[3].AsFloat()) : std::nullopt};
    const bool has_z = point.srid == 9157 || point.srid == 4979;
    const bool is_known = has_z || point.srid == 7203 || point.srid == 4326;
    return is_known && has_z == point.z.has_value() ? point : Value();
  }
  const std::string_view text = contents.AsString();
  if (std::string bytes; type == "bytes" && absl::Base64Unescape({text.data(), text.size()}, &bytes)) {
    return Bytes(AsBytes(bytes).begin(), AsBytes(bytes).end());
  }
  for (const ScalarType& scalar : kScalarTypes) {
    if (scalar.name == type) return ParseField(text, {.type = scalar.type}, ';');
  }
  return {};
}

Value Untag(const Value& value) {
  if (!value.Is(ValueKind::kList) && !value.Is(ValueKind::kMap)) return value;
  if (value.Is(ValueKind::kList) || !value.AsMap().contains(kTypeKey)) return ConvertElements(value, Untag);
  const Map& map = value.AsMap();
  const bool is_whole = map.size() == 2 && map.contains(kValueKey);
  Value read = is_whole ? ReadTagged(map.at(kTypeKey).AsString(), map.at(kValueKey)) : Value();
  if (read.IsNull()) Throw(ErrorCode::kArgument, "Invalid typed JSON: {}", value::ToJson(value));
  return read;
}

}  // namespace

std::string ToTypedJson(const Value& value) { return value::ToJson(Tag(value)); }

Value FromTypedJson(std::string_view text) { return Untag(value::FromJson(text)); }

std::string_view ColumnTypeOf(ValueKind kind) {
  for (const ScalarType& scalar : kScalarTypes) {
    if (scalar.kind == kind) return scalar.name;
  }
  return {};
}

std::optional<FieldType> FieldTypeOf(ValueKind kind) {
  for (const ScalarType& scalar : kScalarTypes) {
    if (scalar.kind == kind) return scalar.type;
  }
  return std::nullopt;
}

}  // namespace hedgerow::transfer
