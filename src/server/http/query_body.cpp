#include "server/http/query_body.h"

#include <algorithm>

#include "functions/text.h"
#include "server/fields.h"
#include "server/http/typed_json.h"
#include "server/versions_map.h"
#include "value/json.h"

namespace hedgerow::server::http {
namespace {

Query QueryOf(const Fields& fields, bool is_typed) {
  const std::string mode = fields.Text("accessMode");
  const bool is_read_only = functions::EqualsIgnoringCase(mode, "READ");
  if (!is_read_only && !mode.empty() && !functions::EqualsIgnoringCase(mode, "WRITE"))
    Throw(ErrorCode::kArgument, "`accessMode` must be READ or WRITE");
  Query query{.statement = fields.Text("statement")};
  query.parameters =
      is_typed ? UntypedEntries(fields.Entries("parameters"), Entities::kRefused) : fields.Entries("parameters");
  query.includes_counters = fields.Flag("includeCounters");
  query.settings.is_read_only = is_read_only;
  query.settings.impersonated = fields.Text("impersonatedUser");
  query.settings.timeout =
      std::chrono::seconds(std::clamp<std::int64_t>(fields.Integer("maxExecutionTime"), 0, INT32_MAX));
  query.settings.metadata = fields.Entries("txMetadata");
  query.settings.bookmarks = fields.Elements("bookmarks");
  query.settings.expected = VersionsIn(fields.Entries("expect"));
  return query;
}

}  // namespace

Query ParseQuery(std::string_view body, bool is_typed) {
  if (body.starts_with("\xEF\xBB\xBF")) body.remove_prefix(3);
  if (body.empty()) return {};
  try {
    const Value json = value::FromJson(body);
    if (!json.Is(ValueKind::kMap)) Throw(ErrorCode::kArgument, "The body must be a JSON object");
    return QueryOf(Fields(json.AsMap()), is_typed);
  } catch (const Error& error) {
    throw Refusal(status::kInvalidRequest, error.what());
  }
}

}  // namespace hedgerow::server::http
