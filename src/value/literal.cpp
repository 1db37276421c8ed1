#include "value/literal.h"

#include <algorithm>
#include <charconv>
#include <cmath>
#include <ostream>

#include "base/error.h"
#include "base/ids.h"
#include "value/hyperedge.h"
#include "value/reference_system.h"
#include "value/temporal_text.h"

namespace hedgerow {
namespace value {
namespace {

enum class Style : std::uint8_t { kDisplay, kLiteral };

class Printer {
 public:
  explicit Printer(Style style) : style_(style) {}

  std::string Text(const Value& value) && {
    Print(value);
    return std::move(out_);
  }

 private:
  void Print(const Value& value);

  void PrintList(const List& list) {
    out_ += '[';
    for (const Value& element : list) {
      if (&element != list.data()) out_ += ", ";
      Print(element);
    }
    out_ += ']';
  }

  void PrintMap(const Map& map) {
    out_ += '{';
    std::string_view separator;
    for (const auto& [key, entry] : map) {
      out_.append(std::exchange(separator, ", ")).append(QuoteName(key)).append(": ");
      Print(entry);
    }
    out_ += '}';
  }

  void PrintBytes(const Bytes& bytes) {
    out_ += "0x";
    for (const std::byte byte : bytes) out_ += fmt::format("{:02x}", std::to_integer<int>(byte));
  }

  void PrintNode(const Value& value) {
    out_ += '(';
    if (value.HasContents()) {
      const Node& node = value.AsNode();
      for (const std::string& label : node.labels) out_.append(":").append(QuoteName(label));
      if (!node.labels.empty() && !node.properties.empty()) out_ += ' ';
      if (!node.properties.empty()) PrintMap(node.properties);
    } else {
      out_ += fmt::format("#{}", Raw(value.AsNodeId()));
    }
    out_ += ')';
  }

  void PrintRelationship(const Value& value) {
    out_ += '[';
    if (value.HasContents()) {
      const Relationship& relationship = value.AsRelationship();
      out_.append(":").append(QuoteName(relationship.type));
      if (!relationship.properties.empty()) {
        out_ += ' ';
        PrintMap(relationship.properties);
      }
    } else {
      out_ += fmt::format("#{}", Raw(value.AsRelationshipId()));
    }
    out_ += ']';
  }

  void PrintHyperedge(const Hyperedge& hyperedge) {
    out_.append("[:").append(QuoteName(hyperedge.type));
    if (!hyperedge.properties.empty()) {
      out_ += ' ';
      PrintMap(hyperedge.properties);
    }
    const Map parts = PartsOf(hyperedge, [](NodeId node) { return Value(node); });
    const bool is_directed = parts.at("sources") != parts.at("members") || parts.at("targets") != parts.at("members");
    out_ += is_directed ? " FROM " : " CONNECTING ";
    Print(parts.at("sources"));
    if (is_directed) {
      out_ += " TO ";
      Print(parts.at("targets"));
    }
    out_ += ']';
  }

  void PrintPath(const Path& path) {
    out_ += '<';
    for (std::size_t i = 0; i < path.nodes.size(); ++i) {
      PrintNode(path.nodes[i]);
      if (i >= path.relationships.size()) break;
      const Value& step = path.relationships[i];
      const bool is_forward = step.HasContents() && step.AsRelationship().source == path.nodes[i].AsNodeId();
      out_ += step.HasContents() && !is_forward ? "<-" : "-";
      PrintRelationship(step);
      out_ += is_forward ? "->" : "-";
    }
    out_ += '>';
  }

  void PrintPoint(const Point& point) {
    out_ += fmt::format("point({{x: {}, y: {}", FormatFloat(point.x), FormatFloat(point.y));
    if (point.z) out_.append(", z: ").append(FormatFloat(*point.z));
    const ReferenceSystem* system = FindReferenceSystem(point.srid);
    out_ += system != nullptr ? fmt::format(", crs: '{}'}})", system->name) : fmt::format(", srid: {}}})", point.srid);
  }

  void PrintTemporal(std::string_view function, const std::string& text) {
    out_ += style_ == Style::kLiteral ? fmt::format("{}({})", function, QuoteString(text)) : text;
  }

  Style style_;
  std::string out_;
};

void Printer::Print(const Value& value) {
  using enum ValueKind;
  const ValueKind kind = value.Kind();
  if (style_ == Style::kLiteral &&
      (kind == kBytes || kind == kNode || kind == kRelationship || kind == kHyperedge || kind == kPath)) {
    Throw(ErrorCode::kUnsupported, "Cypher has no literal for a value of type {}", KindName(kind));
  }
  switch (kind) {
    case kNull:
      out_ += "null";
      break;
    case kBoolean:
      out_ += value.AsBoolean() ? "true" : "false";
      break;
    case kInteger:
      out_ += std::to_string(value.AsInteger());
      break;
    case kFloat:
      out_ += FormatFloat(value.AsFloat());
      break;
    case kString:
      out_ += QuoteString(value.AsString());
      break;
    case kBytes:
      return PrintBytes(value.AsBytes());
    case kList:
      return PrintList(value.AsList());
    case kMap:
      return PrintMap(value.AsMap());
    case kNode:
      return PrintNode(value);
    case kRelationship:
      return PrintRelationship(value);
    case kHyperedge:
      return PrintHyperedge(value.AsHyperedge());
    case kPath:
      return PrintPath(WithoutHyperedges(value.AsPath()));
    case kDate:
      return PrintTemporal("date", Format(value.AsDate()));
    case kLocalTime:
      return PrintTemporal("localtime", Format(value.AsLocalTime()));
    case kTime:
      return PrintTemporal("time", Format(value.AsTime()));
    case kLocalDateTime:
      return PrintTemporal("localdatetime", Format(value.AsLocalDateTime()));
    case kDateTime:
      return PrintTemporal("datetime", Format(value.AsDateTime()));
    case kDuration:
      return PrintTemporal("duration", Format(value.AsDuration()));
    case kPoint:
      return PrintPoint(value.AsPoint());
  }
}

}  // namespace

std::string QuoteString(std::string_view text) {
  constexpr std::string_view kSpecial = "'\\\n\r\t\b\f";
  constexpr std::string_view kEscapes = "'\\nrtbf";
  std::string quoted = "'";
  for (const char c : text) {
    if (const std::size_t special = kSpecial.find(c); special != std::string_view::npos) {
      quoted += {'\\', kEscapes[special]};
    } else if (static_cast<unsigned char>(c) < ' ') {
      quoted += fmt::format("\\u{:04X}", static_cast<int>(c));
    } else {
      quoted += c;
    }
  }
  return quoted + '\'';
}

std::string QuoteName(std::string_view name) {
  const auto is_letter = [](char c) { return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || c == '_'; };
  const auto is_plain = [&](char c) { return is_letter(c) || (c >= '0' && c <= '9'); };
  if (!name.empty() && is_letter(name.front()) && std::ranges::all_of(name, is_plain)) return std::string(name);
  std::string quoted = "`";
  for (std::size_t i = 0; i < name.size(); ++i) {
    quoted += name[i];
    if (name[i] == '`') quoted += '`';
    // Unicode escapes work in names too, so a backslash that would start one becomes one.
    if (name.substr(i).starts_with("\\u")) quoted += "u005C";
  }
  return quoted + '`';
}

std::string ToLiteral(const Value& value) { return Printer(Style::kLiteral).Text(value); }

std::string FormatFloat(double number) {
  if (std::isnan(number)) return "NaN";
  if (std::isinf(number)) return number < 0 ? "-Infinity" : "Infinity";
  const bool is_fixed = number == 0 || (std::abs(number) >= 1e-3 && std::abs(number) < 1e7);
  std::array<char, 32> buffer{};
  const auto format = is_fixed ? std::chars_format::fixed : std::chars_format::scientific;
  char* const limit = buffer.data() + buffer.size();
  std::string_view digits(buffer.data(), std::to_chars(buffer.data(), limit, number, format).ptr);
  if (std::fpclassify(number) == FP_SUBNORMAL && digits.find('.') == std::string_view::npos) {
    // Two digits are always shown, and only here may the nearest second one not be 0.
    digits = {buffer.data(), std::to_chars(buffer.data(), limit, number, format, 1).ptr};
  }
  const std::size_t exponent = digits.find('e');
  std::string text(digits.substr(0, exponent));
  if (text.find('.') == std::string::npos) text += ".0";
  if (is_fixed) return text;
  text += digits[exponent + 1] == '-' ? "E-" : "E";
  return text.append(digits.substr(digits.find_first_not_of('0', exponent + 2)));
}

std::string ToPlainText(const Value& value) {
  return value.Is(ValueKind::kString) ? std::string(value.AsString()) : value.ToString();
}

}  // namespace value

std::string Value::ToString() const { return value::Printer(value::Style::kDisplay).Text(*this); }

std::ostream& operator<<(std::ostream& stream, const Value& value) { return stream << value.ToString(); }

}  // namespace hedgerow
