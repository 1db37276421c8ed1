// Runs statements for the comparisons with Neo4j, and outlives their errors.
//
// Each line of input is a JSON object, answered by one line. Its "do" is "open" (with "path" and "optimize"), "begin",
// "rollback", "checkpoint", "check", or "run" (with "query" and "parameters"). A value that JSON lacks becomes an
// object whose one key names its kind.
#include <iostream>
#include <optional>

#include "hedgerow/hedgerow.h"
#include "value/json.h"
#include "value/literal.h"

namespace hedgerow {
namespace {

constexpr std::chrono::seconds kTimeout{60};

Value Tagged(const Value& value);

List Tagged(std::span<const Value> values) {
  List tagged;
  for (const Value& value : values) tagged.push_back(Tagged(value));
  return tagged;
}

Value ContentsOf(const Value& value) {
  switch (value.Kind()) {
    case ValueKind::kFloat:
      return value::FormatFloat(value.AsFloat());
    case ValueKind::kMap: {
      Map entries;
      for (const auto& [key, entry] : value.AsMap()) entries.emplace(key, Tagged(entry));
      return entries;
    }
    case ValueKind::kNode:
      return List{List(value.AsNode().labels.begin(), value.AsNode().labels.end()),
                  Tagged(Value(value.AsNode().properties))};
    case ValueKind::kRelationship:
      return List{value.AsRelationship().type, Tagged(Value(value.AsRelationship().properties))};
    case ValueKind::kPath:
      return List{Tagged(std::span(value.AsPath().nodes)), Tagged(std::span(value.AsPath().relationships))};
    case ValueKind::kDate:
      return List{value.AsDate().days};
    case ValueKind::kLocalTime:
      return List{value.AsLocalTime().nanoseconds};
    case ValueKind::kTime:
      return List{value.AsTime().nanoseconds, value.AsTime().offset_seconds};
    case ValueKind::kLocalDateTime:
      return List{value.AsLocalDateTime().seconds, value.AsLocalDateTime().nanoseconds};
    case ValueKind::kDateTime:
      return List{value.AsDateTime().seconds, value.AsDateTime().nanoseconds, value.AsDateTime().offset_seconds,
                  value.AsDateTime().zone};
    case ValueKind::kDuration:
      return List{value.AsDuration().months, value.AsDuration().days, value.AsDuration().seconds,
                  value.AsDuration().nanoseconds};
    case ValueKind::kPoint: {
      const Point& point = value.AsPoint();
      List parts{point.srid, point.x, point.y};
      if (point.z) parts.emplace_back(*point.z);
      return Tagged(std::span<const Value>(parts));
    }
    default:
      return {};
  }
}

Value Tagged(const Value& value) {
  if (value.Is(ValueKind::kList)) return Tagged(std::span(value.AsList()));
  const Value contents = ContentsOf(value);
  return contents.IsNull() ? value : Map{{std::string(KindName(value.Kind())), contents}};
}

Map Describe(const Result& result) {
  List rows;
  for (const Result::Row row : result) rows.emplace_back(Tagged(row));
  const Counters& changes = result.Changes();
  return {{"columns", List(result.Columns().begin(), result.Columns().end())},
          {"rows", rows},
          {"counters",
           List{changes.nodes_created, changes.nodes_deleted, changes.relationships_created,
                changes.relationships_deleted, changes.properties_set, changes.labels_added, changes.labels_removed}}};
}

class Runner {
 public:
  Map Answer(const Map& request) {
    const std::string_view action = request.at("do").AsString();
    if (action == "run") return Describe(Run(request.at("query").AsString(), request.at("parameters").AsMap()));
    transaction_.reset();
    if (action == "open")
      database_ = Database::Open(std::string(request.at("path").AsString()),
                                 {.use_optimizer = request.at("optimize").AsBoolean()});
    if (action == "begin") transaction_ = database_.Begin();
    if (action == "checkpoint") database_.Checkpoint();
    if (action == "check") database_.Check();
    return {};
  }

 private:
  Result Run(std::string_view query, const Map& parameters) {
    const RunOptions options{.timeout = kTimeout};
    return transaction_ ? transaction_->Execute(query, parameters, options)
                        : database_.Execute(query, parameters, options);
  }

  Database database_ = Database::Open(":memory:");
  std::optional<Transaction> transaction_;
};

}  // namespace
}  // namespace hedgerow

// NOLINTNEXTLINE(bugprone-exception-escape): anything but an Error should end the comparison loudly.
int main() {
  using namespace hedgerow;
  Runner runner;
  for (std::string line; std::getline(std::cin, line);) {
    Map answer;
    try {
      answer = runner.Answer(value::FromJson(line).AsMap());
    } catch (const Error& error) {
      answer = {{"status", error.Status()}, {"message", error.what()}};
    }
    std::cout << value::ToJson(answer) << '\n' << std::flush;
  }
}
