#include "server/http/typed_json.h"

#include <absl/strings/escaping.h>
#include <absl/strings/numbers.h>
#include <absl/strings/str_split.h>

#include <algorithm>
#include <array>

#include "base/bytes.h"
#include "server/fields.h"
#include "value/element_id.h"
#include "value/foreign.h"
#include "value/hyperedge.h"
#include "value/literal.h"
#include "value/temporal_text.h"

namespace hedgerow::server::http {
namespace {

using enum ValueKind;

/// By ValueKind. A time with a named zone is a ZonedDateTime.
constexpr std::array<std::string_view, 18> kTypeNames = {
    "Null",      "Boolean", "Integer",       "Float",          "String",   "Base64",
    "List",      "Map",     "Node",          "Relationship",   "Path",     "Date",
    "LocalTime", "Time",    "LocalDateTime", "OffsetDateTime", "Duration", "Point"};

[[noreturn]] void FailType(std::string_view type) {
  Throw(ErrorCode::kArgument, "`_value` does not fit the type {}", type);
}

Map TypedEntries(const Map& map) {
  Map typed;
  for (const auto& [key, entry] : map) typed.emplace_hint(typed.end(), key, Typed(entry));
  return typed;
}

Value TypedContents(const Value& value) {
  List elements;
  switch (value.Kind()) {
    case kInteger:
    case kFloat:
      return value.ToString();
    case kList:
      for (const Value& element : value.AsList()) elements.push_back(Typed(element));
      return elements;
    case kMap:
      return TypedEntries(value.AsMap());
    case kNode: {
      const Node& node = value.AsNode();
      return Map{{"_element_id", value::ElementId(node.id)},
                 {"_labels", List(node.labels.begin(), node.labels.end())},
                 {"_properties", TypedEntries(node.properties)}};
    }
    case kRelationship: {
      const Relationship& relationship = value.AsRelationship();
      return Map{{"_element_id", value::ElementId(relationship.id)},
                 {"_start_node_element_id", value::ElementId(relationship.source)},
                 {"_end_node_element_id", value::ElementId(relationship.target)},
                 {"_type", relationship.type},
                 {"_properties", TypedEntries(relationship.properties)}};
    }
    case kPath: {
      const Path path = value::WithoutHyperedges(value.AsPath());
      for (std::size_t i = 0; i < path.nodes.size(); ++i) {
        if (i > 0) elements.push_back(Typed(path.relationships[i - 1]));
        elements.push_back(Typed(path.nodes[i]));
      }
      return elements;
    }
    default:
      return value;
  }
}

/// SRID=7203;POINT(1 2), or SRID=9157;POINT Z (1 2 3).
Value ParsePoint(const std::string& text) {
  std::vector<std::string> words = absl::StrSplit(text, absl::ByAnyChar("=;() "), absl::SkipEmpty());
  std::erase(words, "Z");
  Point point;
  if (words.size() == 6) point.z.emplace();
  if (words.size() < 5 || words.size() > 6 || words[0] != "SRID" || words[2] != "POINT" ||
      !absl::SimpleAtoi(words[1], &point.srid) || !absl::SimpleAtod(words[3], &point.x) ||
      !absl::SimpleAtod(words[4], &point.y) || (point.z && !absl::SimpleAtod(words[5], &*point.z))) {
    FailType("Point");
  }
  return value::CheckedForRange(point);
}

Value FromText(ValueKind kind, const std::string& text) {
  if (kind == kString) return text;
  if (kind == kPoint) return ParsePoint(text);
  if (kind >= kDate) return value::ParseTemporal(kind, text);
  if (std::int64_t integer = 0; kind == kInteger && absl::SimpleAtoi(text, &integer)) return integer;
  if (double number = 0; kind == kFloat && absl::SimpleAtod(text, &number)) return number;
  if (std::string bytes; kind == kBytes && absl::Base64Unescape(text, &bytes))
    return Bytes(AsBytes(bytes).begin(), AsBytes(bytes).end());
  FailType(kTypeNames[static_cast<std::size_t>(kind)]);
}

EntityId IdIn(const Fields& fields, std::string_view key, EntityKind kind) {
  const std::optional<EntityId> id = value::ParseElementId(kind, fields.Text(key));
  if (!id) Throw(ErrorCode::kArgument, "`{}` is not an element id", fields.Text(key));
  return *id;
}

Value EntityFrom(ValueKind kind, const Fields& fields) {
  Map properties = UntypedEntries(fields.Entries("_properties"), Entities::kRefused);
  if (kind == kRelationship) {
    return Relationship{RelationshipId{IdIn(fields, "_element_id", EntityKind::kRelationship)}, fields.Text("_type"),
                        NodeId{IdIn(fields, "_start_node_element_id", EntityKind::kNode)},
                        NodeId{IdIn(fields, "_end_node_element_id", EntityKind::kNode)}, std::move(properties)};
  }
  Node node{NodeId{IdIn(fields, "_element_id", EntityKind::kNode)}, {}, std::move(properties)};
  for (const Value& label : fields.Elements("_labels")) node.labels.emplace_back(label.AsString());
  return node;
}

Value PathFrom(const List& elements) {
  if (elements.size() % 2 == 0) FailType("Path");
  Path path;
  for (std::size_t i = 0; i < elements.size(); ++i)
    (i % 2 == 0 ? path.nodes : path.relationships).push_back(Untyped(elements[i], Entities::kAllowed));
  return path;
}

}  // namespace

Value Typed(const Value& value) {
  if (value.Is(kHyperedge)) return Typed(value::ToMap(value.AsHyperedge()));
  const bool has_zone = value.Is(kDateTime) && !value.AsDateTime().zone.empty();
  return Map{{"$type", has_zone ? "ZonedDateTime" : kTypeNames[static_cast<std::size_t>(value.Kind())]},
             {"_value", TypedContents(value)}};
}

Map UntypedEntries(const Map& map, Entities entities) {
  Map plain;
  for (const auto& [key, entry] : map) plain.emplace_hint(plain.end(), key, Untyped(entry, entities));
  return plain;
}

Value Untyped(const Value& typed, Entities entities) {
  if (!typed.Is(kMap) || !typed.AsMap().contains("$type") || !typed.AsMap().contains("_value"))
    Throw(ErrorCode::kArgument, "Each parameter must be an object with `$type` and `_value`");
  const std::string type = Fields(typed.AsMap()).Text("$type");
  const auto* found = std::ranges::find(kTypeNames, type == "ZonedDateTime" ? "OffsetDateTime" : type);
  if (found == kTypeNames.end()) Throw(ErrorCode::kArgument, "There is no type `{}`", type);
  const auto kind = static_cast<ValueKind>(found - kTypeNames.begin());
  const Value& contents = typed.AsMap().at("_value");
  if (entities == Entities::kAllowed) {
    if (kind == kNode || kind == kRelationship) return EntityFrom(kind, Fields(contents.AsMap()));
    if (kind == kPath) return PathFrom(contents.AsList());
  }
  if (contents.Is(kString)) return FromText(kind, std::string(contents.AsString()));
  if (kind == kFloat && contents.IsNumber()) return contents.AsFloat();
  if (!contents.Is(kind)) FailType(type);
  if (kind == kMap) return UntypedEntries(contents.AsMap(), entities);
  if (kind != kList) return contents;
  List list;
  for (const Value& element : contents.AsList()) list.push_back(Untyped(element, entities));
  return list;
}

}  // namespace hedgerow::server::http
