// apoc.convert, and the functions that look at any value.
#include "base/error.h"
#include "base/ids.h"
#include "functions/apoc/apoc.h"
#include "value/json.h"
#include "value/reference_system.h"

namespace hedgerow::functions::apoc {
namespace {

using enum ValueKind;
using Context = const CallContext&;

Value Plain(const Value& value, Context context);

Map PlainEntries(const Map& map, Context context) {
  Map plain;
  for (const auto& [key, entry] : map) plain.emplace_hint(plain.end(), key, Plain(entry, context));
  return plain;
}

Map PlainEntity(const Value& entity, Map description, Context context) {
  if (const Map properties = context.Properties(entity); !properties.empty())
    description.emplace("properties", PlainEntries(properties, context));
  return description;
}

Map PlainPoint(const Point& point) {
  const value::ReferenceSystem* system = value::FindReferenceSystem(point.srid);
  const Value z = point.z ? Value(*point.z) : Value();
  if (system == nullptr || !system->is_geographic)
    return {{"crs", system != nullptr ? system->name : ""}, {"x", point.x}, {"y", point.y}, {"z", z}};
  return {{"crs", system->name}, {"longitude", point.x}, {"latitude", point.y}, {"height", z}};
}

/// With entities, paths and points as the maps and lists that APOC writes for them.
Value Plain(const Value& value, Context context) {
  List elements;
  switch (value.Kind()) {
    case kNode: {
      Map node = {{"id", std::to_string(Raw(value.AsNodeId()))}, {"type", "node"}};
      if (const List labels = context.Labels(value.AsNodeId()); !labels.empty()) node.emplace("labels", labels);
      return PlainEntity(value, node, context);
    }
    case kRelationship: {
      const RelationshipId id = value.AsRelationshipId();
      const Value start = Plain(context.Source(id), context);
      const Value end = Plain(context.Target(id), context);
      return PlainEntity(value,
                         {{"id", std::to_string(Raw(id))},
                          {"type", "relationship"},
                          {"label", context.Type(id)},
                          {"start", start},
                          {"end", end}},
                         context);
    }
    case kPath:
      for (std::size_t i = 0; i < value.AsPath().nodes.size(); ++i) {
        if (i > 0) elements.push_back(Plain(value.AsPath().relationships[i - 1], context));
        elements.push_back(Plain(value.AsPath().nodes[i], context));
      }
      return elements;
    case kList:
      for (const Value& element : value.AsList()) elements.push_back(Plain(element, context));
      return elements;
    case kMap:
      return PlainEntries(value.AsMap(), context);
    case kPoint:
      return PlainPoint(value.AsPoint());
    default:
      return value;
  }
}

Value ToJson(Arguments a, Context context) {
  CheckRoomToUnshare(a[0], context);
  return value::ToJson(Plain(a[0], context));
}

template <ValueKind Kind>
Value FromJson(Arguments a) {
  if (!At(a, 1, "").AsString().empty() && a[1].AsString() != "$")
    Throw(ErrorCode::kUnsupported, "Hedgerow does not support JSON paths. Index the result instead");
  Value parsed = value::FromJson(a[0].AsString());
  if (!parsed.IsNull() && !parsed.Is(Kind))
    Throw(ErrorCode::kProcedureCallFailed, "The JSON is a {}, and not a {}", KindName(parsed.Kind()), KindName(Kind));
  return parsed;
}

Value ToMap(Arguments a, Context context) {
  return IsOneOf(a[0], kinds::kMapLike) ? AsProperties(a[0], context) : Value();
}
Value ToList(Arguments a) { return a[0].AsList(); }

Value Property(Arguments a, Context context) {
  return IsOneOf(a[0], kinds::kMapLike) ? ReadField(a[0], a[1].AsString(), context) : Value();
}

Value Properties(Arguments a, Context context) {
  Value all = ToMap(a, context);
  if (all.IsNull() || At(a, 1, {}).IsNull()) return all;
  Map chosen = all.AsMap();
  std::erase_if(chosen, [&](const auto& entry) { return std::ranges::count(a[1].AsList(), Value(entry.first)) == 0; });
  return chosen;
}

Value Type(Arguments a) {
  if (!a[0].Is(kList) || a[0].AsList().empty()) return a[0].Is(kList) ? "LIST OF ANY" : TypeName(a[0].Kind());
  const List& list = a[0].AsList();
  const bool is_uniform = std::ranges::all_of(list, [&](const Value& each) { return each.Is(list.front().Kind()); });
  return fmt::format("LIST OF {}", is_uniform ? TypeName(list.front().Kind()) : "ANY");
}

Value Types(Arguments a, Context context) {
  const Value properties = ToMap(a, context);
  Map types = properties.IsNull() ? Map() : properties.AsMap();
  for (auto& [key, entry] : types) entry = Type({&entry, 1});
  return types;
}

Value Uuid(Arguments a, Context context) { return FindFunction("randomUUID")->call(a, context); }
Value Version(Arguments /*none*/) { return "5.26.0"; }

constexpr std::string_view kJson = "json :: STRING, path = \"\" :: STRING";

constexpr std::array kTable = {
    Define<Properties, Nulls::kPassedOn>("apoc.any.properties", "object :: ANY, keys = null :: LIST<STRING>", "MAP",
                                         "The properties of an entity or a map."),
    Define<Property>("apoc.any.property", "object :: ANY, key :: STRING", "ANY", "One property of an entity or a map."),
    Define<FromJson<kList>>("apoc.convert.fromJsonList", kJson, "LIST<ANY>", "Reads a JSON array."),
    Define<FromJson<kMap>>("apoc.convert.fromJsonMap", kJson, "MAP", "Reads a JSON object."),
    Define<ToJson, Nulls::kPassedOn>("apoc.convert.toJson", "value :: ANY", "STRING",
                                     "Writes JSON, with keys in order."),
    Define<ToList>("apoc.convert.toList", "list :: ANY", "LIST<ANY>", "The list itself."),
    Define<ToMap>("apoc.convert.toMap", "map :: ANY", "MAP", "The properties of an entity, or the map itself."),
    Random(Define<Uuid>("apoc.create.uuid", "", "STRING", "As randomUUID().")),
    Define<Type, Nulls::kPassedOn>("apoc.meta.cypher.type", "value :: ANY", "STRING", "The name of the value's type."),
    Define<Types, Nulls::kPassedOn>("apoc.meta.cypher.types", "props :: ANY", "MAP",
                                    "The name of each property's type."),
    Define<Version>("apoc.version", "", "STRING", "The release of APOC that these functions follow."),
};

}  // namespace

std::span<const Entry> Conversions() { return kTable; }

std::string_view TypeName(ValueKind kind) {
  static constexpr std::array kNames = {"NULL",      "BOOLEAN",  "INTEGER",    "FLOAT", "STRING",
                                        "LIST",      "LIST",     "MAP",        "NODE",  "RELATIONSHIP",
                                        "PATH",      "DATE",     "LOCAL_TIME", "TIME",  "LOCAL_DATE_TIME",
                                        "DATE_TIME", "DURATION", "POINT"};
  return kNames[static_cast<std::size_t>(kind)];
}

}  // namespace hedgerow::functions::apoc
