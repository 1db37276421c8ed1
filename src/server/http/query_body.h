#pragma once

#include <string>
#include <string_view>

#include "server/transaction.h"

/// The JSON of the Query API.
namespace hedgerow::server::http {

/// Each value is {"$type": ..., "_value": ...}, so that none loses its type.
inline constexpr std::string_view kTypedJson = "application/vnd.neo4j.query";

struct Query {
  std::string statement;
  Map parameters;
  bool includes_counters = false;
  TransactionSettings settings;
};

/// An empty body is a query with no statement. Throws Refusal.
[[nodiscard]] Query ParseQuery(std::string_view body, bool is_typed);

/// A value that value::ToJson() writes in the typed form.
[[nodiscard]] Value Typed(const Value& value);

}  // namespace hedgerow::server::http
