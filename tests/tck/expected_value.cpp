#include "tck/expected_value.h"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <stdexcept>

#include "value/calendar.h"
#include "value/literal.h"
#include "value/temporal_text.h"

namespace hedgerow::tck {
namespace {

class ValueParser {
 public:
  explicit ValueParser(std::string_view cell) : cell_(cell), rest_(cell) {}

  Value ParseWhole() && {
    Value value = Parse();
    SkipSpaces();
    if (!rest_.empty()) Fail();
    return value;
  }

 private:
  Value Parse() {
    if (At("'")) return ParseString();
    if (At("[:")) return ParseRelationship();
    if (At("[")) return ParseList();
    if (At("{")) return ParseMap();
    if (At("(")) return ParseNode();
    if (At("<")) return ParsePath();
    if (Accept("null")) return {};
    if (Accept("true")) return true;
    if (Accept("false")) return false;
    return ParseNumber();
  }

  Value ParseNumber() {
    const std::string_view text = Take(rest_.find_first_of(" ,]}"));
    const auto reads_all = [&](auto& number) {
      const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), number);
      return error == std::errc() && end == text.data() + text.size();
    };
    if (std::int64_t integer = 0; reads_all(integer)) return integer;
    if (double number = 0; text.find_first_of(".eENI") != std::string_view::npos && reads_all(number)) return number;
    Fail();
  }

  std::string ParseString() {
    Expect("'");
    std::string text;
    while (!rest_.empty() && !rest_.starts_with('\'')) {
      if (rest_.starts_with("\\'") || rest_.starts_with("\\\\")) Take(1);
      text += Take(1);
    }
    Expect("'");
    return text;
  }

  std::string ParseName() {
    if (!Accept("`")) {
      if (rest_.find_first_of(kAfterName) == 0) Fail();
      return std::string(Take(rest_.find_first_of(kAfterName)));
    }
    std::string name(Take(rest_.find('`')));
    Expect("`");
    return name;
  }

  template <class ParseItem>
  void ParseItems(std::string_view open, std::string_view close, ParseItem parse_item) {
    Expect(open);
    if (Accept(close)) return;
    do {
      parse_item();
    } while (Accept(","));
    Expect(close);
  }

  List ParseList() {
    List list;
    ParseItems("[", "]", [&] { list.push_back(Parse()); });
    return list;
  }

  Map ParseMap() {
    Map map;
    ParseItems("{", "}", [&] {
      const std::string key = ParseName();
      Expect(":");
      map[key] = Parse();
    });
    return map;
  }

  Node ParseNode() {
    Node node{NodeId{next_id_++}};
    Expect("(");
    while (Accept(":")) node.labels.push_back(ParseName());
    if (At("{")) node.properties = ParseMap();
    Expect(")");
    return node;
  }

  Relationship ParseRelationship() {
    Expect("[:");
    Relationship relationship{RelationshipId{next_id_++}, ParseName()};
    if (At("{")) relationship.properties = ParseMap();
    Expect("]");
    return relationship;
  }

  Path ParsePath() {
    Expect("<");
    Path path;
    path.nodes.emplace_back(ParseNode());
    while (!Accept(">")) {
      const bool is_backward = Accept("<");
      Expect("-");
      Relationship step = ParseRelationship();
      Expect(is_backward ? "-" : "->");
      step.source = path.nodes.back().AsNodeId();
      step.target = path.nodes.emplace_back(ParseNode()).AsNodeId();
      if (is_backward) std::swap(step.source, step.target);
      path.relationships.emplace_back(std::move(step));
    }
    return path;
  }

  std::string_view Take(std::size_t count) {
    const std::string_view taken = rest_.substr(0, count);
    rest_.remove_prefix(taken.size());
    return taken;
  }
  void SkipSpaces() { Take(rest_.find_first_not_of(' ')); }
  bool At(std::string_view token) {
    SkipSpaces();
    return rest_.starts_with(token);
  }
  bool Accept(std::string_view token) { return At(token) && !Take(token.size()).empty(); }
  void Expect(std::string_view token) {
    if (!Accept(token)) Fail();
  }
  [[noreturn]] void Fail() const { throw std::runtime_error(fmt::format("Cannot read the value {}", cell_)); }

  static constexpr std::string_view kAfterName = " :{)]";

  std::string_view cell_;
  std::string_view rest_;
  std::uint64_t next_id_ = 0;
};

/// The tables leave out seconds that are zero, and write a fraction with 3, 6 or 9 digits.
std::string ClockText(LocalTime time) {
  const std::int64_t seconds = time.nanoseconds / value::kNanosPerSecond;
  std::string text = fmt::format("{:02}:{:02}:{:02}.{:09}", seconds / 3600, seconds / 60 % 60, seconds % 60,
                                 time.nanoseconds % value::kNanosPerSecond);
  while (text.ends_with("000")) text.resize(text.size() - 3);
  if (text.ends_with('.')) text.resize(seconds % 60 == 0 ? text.rfind(':') : text.size() - 1);
  return text;
}

std::string DateAndClockText(const LocalDateTime& time) {
  return value::Format(value::DateOf(time)) + 'T' + ClockText(value::TimeOf(time));
}

std::string DateTimeText(const DateTime& time) {
  return DateAndClockText(value::WallClock(time)) + value::FormatOffset(time.offset_seconds) +
         (time.zone.empty() ? "" : '[' + time.zone + ']');
}

std::string ListText(const List& list, ListOrder order) {
  std::vector<std::string> elements;
  for (const Value& element : list) elements.push_back(CanonicalText(element, order));
  if (order == ListOrder::kIgnored) std::ranges::sort(elements);
  std::string text;
  for (const std::string& element : elements) text += (text.empty() ? "" : ", ") + element;
  return '[' + text + ']';
}

std::string MapText(const Map& map, ListOrder order) {
  std::string text;
  for (const auto& [key, entry] : map) {
    text += fmt::format("{}{}: {}", text.empty() ? "" : ", ", value::QuoteName(key), CanonicalText(entry, order));
  }
  return '{' + text + '}';
}

std::string NodeText(Node node, ListOrder order) {
  std::ranges::sort(node.labels);
  std::string text = "(";
  for (const std::string& label : node.labels) text += ':' + value::QuoteName(label);
  return text + MapText(node.properties, order) + ')';
}

std::string PathText(const Path& path, ListOrder order) {
  std::string text = '<' + CanonicalText(path.nodes.at(0), order);
  for (std::size_t i = 0; i < path.relationships.size(); ++i) {
    const bool is_forward = path.relationships[i].AsRelationship().source == path.nodes[i].AsNodeId();
    text += fmt::format("{}{}{}{}", is_forward ? "-" : "<-", CanonicalText(path.relationships[i], order),
                        is_forward ? "->" : "-", CanonicalText(path.nodes.at(i + 1), order));
  }
  return text + '>';
}

}  // namespace

Value ParseValue(std::string_view cell) { return ValueParser(cell).ParseWhole(); }

std::string CanonicalText(const Value& value, ListOrder order) {
  switch (value.Kind()) {
    case ValueKind::kFloat:  // The tables write both zeros as 0.0.
      return value::FormatFloat(value.AsFloat() == 0 ? 0.0 : value.AsFloat());
    case ValueKind::kList:
      return ListText(value.AsList(), order);
    case ValueKind::kMap:
      return MapText(value.AsMap(), order);
    case ValueKind::kNode:
      return NodeText(value.AsNode(), order);
    case ValueKind::kRelationship:
      return fmt::format("[:{}{}]", value::QuoteName(value.AsRelationship().type),
                         MapText(value.AsRelationship().properties, order));
    case ValueKind::kPath:
      return PathText(value.AsPath(), order);
    case ValueKind::kLocalTime:
      return value::QuoteString(ClockText(value.AsLocalTime()));
    case ValueKind::kTime:
      return value::QuoteString(ClockText({value.AsTime().nanoseconds}) +
                                value::FormatOffset(value.AsTime().offset_seconds));
    case ValueKind::kLocalDateTime:
      return value::QuoteString(DateAndClockText(value.AsLocalDateTime()));
    case ValueKind::kDateTime:
      return value::QuoteString(DateTimeText(value.AsDateTime()));
    case ValueKind::kDate:
    case ValueKind::kDuration:
      return value::QuoteString(value.ToString());
    default:
      return value.ToString();
  }
}

}  // namespace hedgerow::tck
