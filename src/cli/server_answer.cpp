#include "cli/server_answer.h"

#include <algorithm>
#include <charconv>

#include "api/counter_names.h"
#include "api/result_builder.h"
#include "cli/connection.h"
#include "functions/text.h"
#include "server/fields.h"
#include "server/http/typed_json.h"
#include "server/versions_map.h"
#include "value/json.h"

namespace hedgerow::cli {
namespace {

using server::Fields;

std::uint64_t NumberAfter(std::string_view text, std::string_view mark) {
  std::uint64_t number = 0;
  if (const std::size_t at = text.rfind(mark); at != std::string_view::npos)
    std::from_chars(text.begin() + at + mark.size(), text.end(), number);
  return number;
}

[[noreturn]] void ThrowReported(const Fields& error) {
  const std::string status = error.Text("code");
  std::string message = error.Text("message");
  if (status == Error(ErrorCode::kNotExpected, "").Status()) {
    throw ExpectationError(message, server::VersionsIn(error.Entries("expected")),
                           server::VersionsIn(error.Entries("actual")));
  }
  std::optional<SourcePosition> position;
  if (const std::size_t at = message.rfind(" (line "); at != std::string::npos && message.ends_with("))")) {
    position = SourcePosition{.offset = NumberAfter(message, "(offset: ")};
    message.resize(at);
  }
  if (status == server::status::kUnauthorized) message += " Give them in HEDGEROW_USER and HEDGEROW_PASSWORD.";
  throw ServerError(status, message, position);
}

Counters CountersIn(const Map& map) {
  Counters counters;
  for (const api::CounterName& name : api::kCounterNames) {
    counters.*name.counter = Fields(map).Integer(
        fmt::format("{}{}{}", name.many, functions::UpperAscii(name.verb.front()), name.verb.substr(1)));
  }
  return counters;
}

void CollectSteps(const Map& tree, std::map<std::int64_t, PlanStep>& steps) {
  for (const Value& child : Fields(tree).Elements("children")) {
    const Fields node(child.AsMap());
    const std::string type = node.Text("operatorType");
    Map map = node.Entries("arguments");
    const Fields arguments(map);
    steps[arguments.Integer("Id")] = {type.substr(0, type.rfind('@')),
                                      arguments.Text("Details"),
                                      static_cast<std::size_t>(arguments.Integer("Depth")),
                                      map["EstimatedRows"].AsFloat(),
                                      static_cast<std::uint64_t>(arguments.Integer("Rows")),
                                      std::chrono::nanoseconds(arguments.Integer("Time")),
                                      static_cast<std::size_t>(arguments.Integer("Threads"))};
    CollectSteps(child.AsMap(), steps);
  }
}

QueryPlan PlanIn(const Map& tree, bool is_profiled) {
  std::map<std::int64_t, PlanStep> steps;
  CollectSteps(tree, steps);
  QueryPlan plan{is_profiled};
  for (auto& [id, step] : steps) plan.steps.push_back(std::move(step));
  return plan;
}

}  // namespace

Map ReadAnswer(const io::HttpResponse& response, std::string_view origin) {
  const bool is_json = response.Header("content-type").starts_with(server::http::kTypedJson) ||
                       response.Header("content-type").starts_with("application/json");
  if (is_json && response.body.starts_with('{')) {
    Map answer = value::FromJson(response.body).AsMap();
    if (const List errors = Fields(answer).Elements("errors"); !errors.empty())
      ThrowReported(Fields(errors.front().AsMap()));
    if (response.IsSuccess()) return answer;
  }
  Throw(ErrorCode::kIo, "{} answered with the status {}, and not as a Hedgerow server does", origin, response.status);
}

Result ResultIn(const Map& answer) {
  const Fields fields(answer);
  if (!answer.contains("data")) Throw(ErrorCode::kIo, "The server's answer holds no result");
  const Fields data(answer.at("data").AsMap());
  std::vector<std::string> columns;
  for (const Value& name : data.Elements("fields")) columns.emplace_back(name.AsString());
  const std::size_t width = columns.size();
  ResultBuilder result;
  result.SetColumns(std::make_shared<const std::vector<std::string>>(std::move(columns)));
  for (const Value& typed : data.Elements("values")) {
    List row;
    for (const Value& cell : typed.AsList())
      row.push_back(server::http::Untyped(cell, server::http::Entities::kAllowed));
    if (row.size() != width) Throw(ErrorCode::kIo, "A row of the server's answer does not fit its columns");
    result.AddRow(row);
  }
  result.SetChanges(CountersIn(fields.Entries("counters")));
  result.SetCommit(CommitIn(answer));
  if (answer.contains("queryPlan")) result.SetPlan(PlanIn(fields.Entries("queryPlan"), false));
  if (answer.contains("profiledQueryPlan")) result.SetPlan(PlanIn(fields.Entries("profiledQueryPlan"), true));
  return result.Take();
}

std::uint64_t CommitIn(const Map& answer) {
  const List bookmarks = Fields(answer).Elements("bookmarks");
  return bookmarks.empty() ? 0 : NumberAfter(bookmarks.front().AsString(), ":");
}

std::string TransactionIn(const Map& answer) { return Fields(Fields(answer).Entries("transaction")).Text("id"); }

}  // namespace hedgerow::cli
