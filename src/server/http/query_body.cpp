#include "server/http/query_body.h"

#include <absl/strings/escaping.h>
#include <absl/strings/numbers.h>
#include <absl/strings/str_split.h>

#include <algorithm>
#include <array>

#include "base/bytes.h"
#include "functions/text.h"
#include "server/fields.h"
#include "value/element_id.h"
#include "value/foreign.h"
#include "value/json.h"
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
    case kPath:
      for (std::size_t i = 0; i < value.AsPath().nodes.size(); ++i) {
        if (i > 0) elements.push_back(Typed(value.AsPath().relationships[i - 1]));
        elements.push_back(Typed(value.AsPath().nodes[i]));
      }
      return elements;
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

Value Untyped(const Value& typed);

Map UntypedEntries(const Map& map) {
  Map plain;
  for (const auto& [key, entry] : map) plain.emplace_hint(plain.end(), key, Untyped(entry));
  return plain;
}

Value Untyped(const Value& typed) {
  if (!typed.Is(kMap) || !typed.AsMap().contains("$type") || !typed.AsMap().contains("_value"))
    Throw(ErrorCode::kArgument, "Each parameter must be an object with `$type` and `_value`");
  const std::string type = Fields(typed.AsMap()).Text("$type");
  const auto* found = std::ranges::find(kTypeNames, type == "ZonedDateTime" ? "OffsetDateTime" : type);
  if (found == kTypeNames.end()) Throw(ErrorCode::kArgument, "There is no type `{}`", type);
  const auto kind = static_cast<ValueKind>(found - kTypeNames.begin());
  const Value& contents = typed.AsMap().at("_value");
  if (contents.Is(kString)) return FromText(kind, std::string(contents.AsString()));
  if (kind == kFloat && contents.IsNumber()) return contents.AsFloat();
  if (!contents.Is(kind)) FailType(type);
  if (kind == kMap) return UntypedEntries(contents.AsMap());
  if (kind != kList) return contents;
  List list;
  for (const Value& element : contents.AsList()) list.push_back(Untyped(element));
  return list;
}

Query QueryOf(const Fields& fields, bool is_typed) {
  const std::string mode = fields.Text("accessMode");
  const bool is_read_only = functions::EqualsIgnoringCase(mode, "READ");
  if (!is_read_only && !mode.empty() && !functions::EqualsIgnoringCase(mode, "WRITE"))
    Throw(ErrorCode::kArgument, "`accessMode` must be READ or WRITE");
  Query query{.statement = fields.Text("statement")};
  query.parameters = is_typed ? UntypedEntries(fields.Entries("parameters")) : fields.Entries("parameters");
  query.includes_counters = fields.Flag("includeCounters");
  query.settings.is_read_only = is_read_only;
  query.settings.impersonated = fields.Text("impersonatedUser");
  query.settings.timeout =
      std::chrono::seconds(std::clamp<std::int64_t>(fields.Integer("maxExecutionTime"), 0, INT32_MAX));
  query.settings.metadata = fields.Entries("txMetadata");
  query.settings.bookmarks = fields.Elements("bookmarks");
  return query;
}

}  // namespace

Query ParseQuery(std::string_view body, bool is_typed) {
  if (body.starts_with("\xEF\xBB\xBF")) body.remove_prefix(3);
  if (body.empty()) return {};
  try {
    const Value json = value::FromJson(body);
    if (!json.Is(kMap)) Throw(ErrorCode::kArgument, "The body must be a JSON object");
    return QueryOf(Fields(json.AsMap()), is_typed);
  } catch (const Error& error) {
    throw Refusal(status::kInvalidRequest, error.what());
  }
}

Value Typed(const Value& value) {
  const bool has_zone = value.Is(kDateTime) && !value.AsDateTime().zone.empty();
  return Map{{"$type", has_zone ? "ZonedDateTime" : kTypeNames[static_cast<std::size_t>(value.Kind())]},
             {"_value", TypedContents(value)}};
}

}  // namespace hedgerow::server::http
