#include "server/http/routes.h"

#include <absl/strings/str_split.h>

#include <algorithm>

#include "server/identity.h"
#include "value/json.h"
#include "value/percent.h"

namespace hedgerow::server::http {
namespace {

std::vector<std::string> SegmentsOf(const std::string& path) {
  std::vector<std::string> segments = absl::StrSplit(path, '/', absl::SkipEmpty());
  for (std::string& segment : segments) segment = value::PercentDecoded(segment);
  return segments;
}

/// Returns nothing if the request's method is among `allowed`.
std::optional<Response> UnlessMethodIs(const Request& request, const std::string& allowed) {
  const std::vector<std::string> methods = absl::StrSplit(allowed, ", ");
  if (std::ranges::count(methods, request.method) > 0) return std::nullopt;
  const std::string header = fmt::format("Allow: {}\r\n", allowed);
  if (request.method == "OPTIONS") {
    return Response{204, kJson, "",
                    header + fmt::format("Access-Control-Allow-Methods: {}\r\nAccess-Control-Allow-Headers: "
                                         "Authorization, Content-Type, Accept\r\n",
                                         allowed)};
  }
  return Response{405, kJson, '{' + ErrorsMember(Failure(Rejection(405, "This path takes only " + allowed))) + '}',
                  header};
}

[[noreturn]] void FailNotFound() {
  throw Rejection(404, "There is nothing at this path. Queries go to /db/neo4j/query/v2");
}

}  // namespace

Response Routes::Answer(Exchange& exchange) {
  const Request& request = exchange.Head();
  const std::vector<std::string> path = SegmentsOf(request.path);
  if (path.size() >= 4 && path[0] == "db" && path[2] == "query" && path[3] == "v2") return AnswerQuery(exchange, path);
  if (path.size() > 1 || (!path.empty() && path[0] != "health" && path[0] != "metrics")) FailNotFound();
  if (std::optional<Response> other = UnlessMethodIs(request, "GET, HEAD")) return *other;
  if (path.empty()) return Discover(request);
  if (path[0] == "health") return {.body = R"({"status":"ok"})"};
  const User& user = *exchange.LogOn().user;
  if (!user.MayActAs(Role::kReader) || user.must_change_password)
    Refuse(status::kForbidden, "Metrics need a user with a role, whose password is not due to be changed.");
  return {.type = "text/plain; version=0.0.4; charset=utf-8", .body = RenderMetrics(services_)};
}

Response Routes::Discover(const Request& request) const {
  const std::string_view written = request.Header("host");
  const std::string host(written.empty() || !value::IsUtf8(written) ? "localhost" : written);
  const std::string bolt = Address{HostIn(host), bolt_port_}.ToString();
  const bool is_secure = services_.config.RequiresTls();
  return {.body =
              value::ToJson(Map{{"bolt_direct", (is_secure ? "bolt+s://" : "bolt://") + bolt},
                                {"bolt_routing", (is_secure ? "neo4j+s://" : "neo4j://") + bolt},
                                {"query", (is_secure ? "https://" : "http://") + host + "/db/{databaseName}/query/v2"},
                                {"neo4j_version", kNeo4jVersion},
                                {"neo4j_edition", "community"},
                                {"hedgerow_version", OwnVersion()}})};
}

/// The path is /db/NAME/query/v2, and then perhaps /tx, /tx/ID or /tx/ID/commit.
Response Routes::AnswerQuery(Exchange& exchange, std::span<const std::string> path) {
  const std::string& database = path[1];
  const std::span<const std::string> rest = path.subspan(4);
  if ((!rest.empty() && rest[0] != "tx") || rest.size() > 3 || (rest.size() == 3 && rest[2] != "commit"))
    FailNotFound();
  if (std::optional<Response> other = UnlessMethodIs(exchange.Head(), rest.size() == 2 ? "POST, DELETE" : "POST"))
    return *other;
  if (rest.empty()) return queries_.AutoCommit(exchange, database);
  if (rest.size() == 1) return queries_.Begin(exchange, database);
  using enum QueryApi::Ending;
  if (exchange.Head().method == "DELETE") return queries_.Continue(exchange, database, rest[1], kRollback);
  return queries_.Continue(exchange, database, rest[1], rest.size() == 3 ? kCommit : kStayOpen);
}

}  // namespace hedgerow::server::http
