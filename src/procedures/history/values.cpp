// Between the values of Cypher and the types of hedgerow/history.h.
#include <algorithm>

#include "base/amounts.h"
#include "base/error.h"
#include "base/near_miss.h"
#include "procedures/history/history.h"
#include "txn/transaction.h"
#include "value/element_id.h"
#include "value/hyperedge.h"

namespace hedgerow::procedures::history {
namespace {

using enum ValueKind;

[[noreturn]] void ThrowWrong(std::string_view key, std::string_view expected, const Value& value) {
  Throw(ErrorCode::kArgument, "`{}` must be {}, and not {}", key, expected, value.ToString());
}

std::uint64_t ToCount(std::string_view key, const Value& value) {
  if (!value.Is(kInteger) || value.AsInteger() < 0) ThrowWrong(key, "an integer from 0 up", value);
  return static_cast<std::uint64_t>(value.AsInteger());
}

}  // namespace

Procedure::Field ReferenceField(std::string name, bool is_optional) {
  Procedure::Field field = Field(std::move(name), kString);
  field.type.Add(value::CypherType::Of(kInteger));
  if (is_optional) field.default_value = Value();
  return field;
}

Procedure::Field OptionsField() {
  Procedure::Field field = Field("options", kMap);
  field.default_value = Map();
  return field;
}

Procedure Changing(Procedure procedure) {
  procedure.mode = Procedure::Mode::kWrite;
  procedure.commits_apart = true;
  procedure.call = [name = procedure.name, call = std::move(procedure.call)](Arguments arguments,
                                                                             const Context& context, Yield yield) {
    if (context.Writer().HeldBytes() > 0)
      Throw(ErrorCode::kUnsupported,
            "{} acts at once on what is committed, so it cannot follow a write in the same transaction", name);
    call(arguments, context, yield);
  };
  return procedure;
}

std::string ToReference(const Value& value) {
  if (value.IsNull()) return {};
  if (!value.Is(kInteger) && !value.Is(kString)) Throw(ErrorCode::kArgument, "{} is not a reference", value.ToString());
  return value.Is(kInteger) ? std::to_string(value.AsInteger()) : std::string(value.AsString());
}

std::string Required(const Value& value, std::string_view name) {
  std::string text = ToReference(value);
  if (text.empty()) Throw(ErrorCode::kArgument, "`{}` cannot be null or empty", name);
  return text;
}

Value ToValue(std::chrono::system_clock::time_point time) {
  const auto seconds = std::chrono::floor<std::chrono::seconds>(time);
  return DateTime{seconds.time_since_epoch().count(),
                  static_cast<std::int32_t>(std::chrono::nanoseconds(time - seconds).count())};
}

Value Detached(const Value& value) {
  if (value.Is(kNode)) {
    const Node& node = value.AsNode();
    return Map{{"id", Raw(node.id)},
               {"labels", List(node.labels.begin(), node.labels.end())},
               {"properties", node.properties}};
  }
  if (value.Is(kHyperedge)) {
    Map parts = value::PartsOf(value.AsHyperedge(), [](NodeId node) { return Value(Raw(node)); });
    parts.emplace("id", Raw(value.AsRelationshipId()));
    return parts;
  }
  if (!value.Is(kRelationship)) return value;
  const Relationship& relationship = value.AsRelationship();
  return Map{{"id", Raw(relationship.id)},
             {"type", relationship.type},
             {"source", Raw(relationship.source)},
             {"target", Raw(relationship.target)},
             {"properties", relationship.properties}};
}

std::string_view NameOf(Subject subject) {
  static constexpr std::array kNames = {"node", "relationship", "index", "constraint", "hyperedge", "metadata"};
  return kNames[static_cast<std::size_t>(subject)];
}

std::pair<Value, Value> IdsOf(Subject subject, std::uint64_t id) {
  if (subject == Subject::kIndex || subject == Subject::kConstraint || subject == Subject::kMetadata) return {};
  return {id, value::ElementId(subject == Subject::kNode ? EntityKind::kNode : EntityKind::kRelationship, id)};
}

Options::Options(const Value& map, std::vector<std::string_view> known) : map_(map.IsNull() ? Map() : map) {
  for (const auto& [key, value] : map_.AsMap()) {
    if (std::ranges::count(known, key) > 0) continue;
    std::string all;
    for (const std::string_view name : known) all.append(all.empty() ? "" : ", ").append(name);
    Throw(ErrorCode::kArgument, "`{}` is not among the options ({}){}", key, all, SuggestNearMiss(key, known));
  }
}

const Value& Options::Get(std::string_view key) const {
  static const Value kAbsent;
  const auto found = map_.AsMap().find(key);
  return found != map_.AsMap().end() ? found->second : kAbsent;
}

bool Options::Flag(std::string_view key) const {
  const Value& value = Get(key);
  if (!value.IsNull() && !value.Is(kBoolean)) ThrowWrong(key, "true or false", value);
  return !value.IsNull() && value.AsBoolean();
}

std::optional<std::string> Options::Text(std::string_view key) const {
  const Value& value = Get(key);
  if (value.IsNull()) return std::nullopt;
  if (!value.Is(kString)) ThrowWrong(key, "text", value);
  return std::string(value.AsString());
}

std::vector<std::string> Options::Texts(std::string_view key) const {
  const Value& value = Get(key);
  std::vector<std::string> texts;
  if (value.IsNull()) return texts;
  for (const Value& each : value.Is(kList) ? value.AsList() : List{value}) {
    if (!each.Is(kString)) ThrowWrong(key, "a list of names", value);
    texts.emplace_back(each.AsString());
  }
  return texts;
}

std::optional<std::uint64_t> Options::Count(std::string_view key) const {
  return Get(key).IsNull() ? std::nullopt : std::optional(ToCount(key, Get(key)));
}

std::optional<std::chrono::milliseconds> Options::TimeSpan(std::string_view key) const {
  const Value& value = Get(key);
  if (value.IsNull()) return std::nullopt;
  if (value.Is(kString)) return ParseTimeSpan(value.AsString());
  if (!value.Is(kDuration)) ThrowWrong(key, "a duration, or text such as '7d'", value);
  const Duration& span = value.AsDuration();
  constexpr double kDay = 86400;
  constexpr double kMostSeconds = 1e9;
  const double seconds = (static_cast<double>(span.months) * 30.436875 + static_cast<double>(span.days)) * kDay +
                         static_cast<double>(span.seconds) + span.nanoseconds / 1e9;
  if (seconds < 0) ThrowWrong(key, "a duration that is not negative", value);
  return std::chrono::milliseconds(static_cast<std::int64_t>(std::min(seconds, kMostSeconds) * 1000));
}

const Map& Options::Entries(std::string_view key) const {
  static const Map kNone;
  const Value& value = Get(key);
  if (!value.IsNull() && !value.Is(kMap)) ThrowWrong(key, "a map", value);
  return value.IsNull() ? kNone : value.AsMap();
}

Versions Options::Expected(std::string_view commit_key) const {
  Versions expected{Count(commit_key)};
  for (const auto& [name, version] : Entries("labels")) expected.labels[name] = ToCount(name, version);
  for (const auto& [name, version] : Entries("types")) expected.types[name] = ToCount(name, version);
  return expected;
}

}  // namespace hedgerow::procedures::history
