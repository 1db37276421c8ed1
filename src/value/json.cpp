#include "value/json.h"

#include <absl/strings/escaping.h>
#include <simdjson.h>

#include <cmath>

#include "base/error.h"
#include "value/element_id.h"
#include "value/hyperedge.h"
#include "value/literal.h"

namespace hedgerow::value {
namespace {

template <class Range>
void AppendArray(const Range& elements, std::string& out) {
  out += '[';
  std::string_view separator;
  for (const auto& element : elements) {
    out += std::exchange(separator, ",");
    AppendJson(element, out);
  }
  out += ']';
}

void AppendObject(const Map& map, std::string& out) {
  out += '{';
  std::string_view separator;
  for (const auto& [key, entry] : map) {
    out += std::exchange(separator, ",");
    AppendJsonString(key, out);
    out += ':';
    AppendJson(entry, out);
  }
  out += '}';
}

void AppendNode(const Value& value, std::string& out) {
  out += fmt::format(R"({{"elementId":"{}")", ElementId(value.AsNodeId()));
  if (value.HasContents()) {
    out += R"(,"labels":)";
    AppendArray(value.AsNode().labels, out);
    out += R"(,"properties":)";
    AppendObject(value.AsNode().properties, out);
  }
  out += '}';
}

void AppendRelationship(const Value& value, std::string& out) {
  out += fmt::format(R"({{"elementId":"{}")", ElementId(value.AsRelationshipId()));
  if (value.HasContents()) {
    const Relationship& relationship = value.AsRelationship();
    out += fmt::format(R"(,"startNodeElementId":"{}","endNodeElementId":"{}","type":)", ElementId(relationship.source),
                       ElementId(relationship.target));
    AppendJsonString(relationship.type, out);
    out += R"(,"properties":)";
    AppendObject(relationship.properties, out);
  }
  out += '}';
}

List Alternate(const Path& path) {
  List entities;
  for (std::size_t i = 0; i < path.nodes.size(); ++i) {
    entities.push_back(path.nodes[i]);
    if (i < path.relationships.size()) entities.push_back(path.relationships[i]);
  }
  return entities;
}

std::string WellKnownText(const Point& point) {
  const std::string plane = FormatFloat(point.x) + ' ' + FormatFloat(point.y);
  if (point.z) return fmt::format("SRID={};POINT Z ({} {})", point.srid, plane, FormatFloat(*point.z));
  return fmt::format("SRID={};POINT({})", point.srid, plane);
}

std::string Base64(const Bytes& bytes) {
  return absl::Base64Escape({reinterpret_cast<const char*>(bytes.data()), bytes.size()});
}

Value Convert(simdjson::dom::element element) {
  using Type = simdjson::dom::element_type;
  switch (element.type()) {
    case Type::ARRAY: {
      List list;
      for (const simdjson::dom::element child : simdjson::dom::array(element)) list.push_back(Convert(child));
      return list;
    }
    case Type::OBJECT: {
      Map map;
      for (const auto [key, child] : simdjson::dom::object(element)) map[std::string(key)] = Convert(child);
      return map;
    }
    case Type::INT64:
      return element.get_int64().value_unsafe();
    case Type::UINT64:
      Throw(ErrorCode::kArgument, "Invalid JSON: the integer {} is too large", element.get_uint64().value_unsafe());
    case Type::DOUBLE:
      return element.get_double().value_unsafe();
    case Type::STRING:
      return element.get_string().value_unsafe();
    case Type::BOOL:
      return element.get_bool().value_unsafe();
    default:
      return {};
  }
}

std::string_view Explain(simdjson::error_code error) {
  switch (error) {
    case simdjson::EMPTY:
      return "there is no value";
    case simdjson::NUMBER_ERROR:
      return "a number is malformed or too large";
    case simdjson::TAPE_ERROR:
    case simdjson::T_ATOM_ERROR:
    case simdjson::F_ATOM_ERROR:
    case simdjson::N_ATOM_ERROR:
      return "a bracket, comma or colon is missing or misplaced, or text is not in double quotes";
    default:
      return simdjson::error_message(error);
  }
}

}  // namespace

std::string ToJson(const Value& value) {
  std::string out;
  AppendJson(value, out);
  return out;
}

void AppendJson(const Value& value, std::string& out) {
  switch (value.Kind()) {
    case ValueKind::kFloat:
      if (!std::isfinite(value.AsFloat())) return AppendJsonString(value.ToString(), out);
      [[fallthrough]];
    case ValueKind::kNull:
    case ValueKind::kBoolean:
    case ValueKind::kInteger:
      out += value.ToString();
      return;
    case ValueKind::kString:
      return AppendJsonString(value.AsString(), out);
    case ValueKind::kBytes:
      return AppendJsonString(Base64(value.AsBytes()), out);
    case ValueKind::kList:
      return AppendArray(value.AsList(), out);
    case ValueKind::kMap:
      return AppendObject(value.AsMap(), out);
    case ValueKind::kNode:
      return AppendNode(value, out);
    case ValueKind::kRelationship:
      return AppendRelationship(value, out);
    case ValueKind::kHyperedge:
      return AppendObject(ToMap(value.AsHyperedge()), out);
    case ValueKind::kPath:
      return AppendArray(Alternate(WithoutHyperedges(value.AsPath())), out);
    case ValueKind::kPoint:
      return AppendJsonString(WellKnownText(value.AsPoint()), out);
    default:
      return AppendJsonString(value.ToString(), out);
  }
}

void AppendJsonString(std::string_view text, std::string& out) {
  constexpr std::string_view kSpecial = "\"\\\n\r\t\b\f";
  constexpr std::string_view kEscapes = "\"\\nrtbf";
  out += '"';
  for (const char c : text) {
    if (static_cast<unsigned char>(c) >= ' ' && c != '"' && c != '\\') {
      out += c;
    } else if (const std::size_t special = kSpecial.find(c); special != std::string_view::npos) {
      out += {'\\', kEscapes[special]};
    } else {
      out += fmt::format("\\u{:04X}", static_cast<int>(c));
    }
  }
  out += '"';
}

bool IsUtf8(std::string_view text) { return simdjson::validate_utf8(text.data(), text.size()); }

Value FromJson(std::string_view text) {
  // A parser keeps buffers for its largest document, so only small ones share one.
  constexpr std::size_t kSmallDocument = 1 << 16;
  thread_local simdjson::dom::parser reused;
  simdjson::dom::parser single_use;
  simdjson::dom::parser& parser = text.size() <= kSmallDocument ? reused : single_use;
  simdjson::dom::element root;
  const simdjson::error_code error = text.empty() ? simdjson::EMPTY : parser.parse(text.data(), text.size()).get(root);
  if (error != simdjson::SUCCESS) Throw(ErrorCode::kArgument, "Invalid JSON: {}", Explain(error));
  return Convert(root);
}

}  // namespace hedgerow::value
