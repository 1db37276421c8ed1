#pragma once

#include <string>
#include <string_view>

#include "server/transaction.h"

/// The JSON of the Query API.
namespace hedgerow::server::http {

struct Query {
  std::string statement;
  Map parameters;
  bool includes_counters = false;
  TransactionSettings settings;
};

/// An empty body is a query with no statement. Throws Refusal.
[[nodiscard]] Query ParseQuery(std::string_view body, bool is_typed);

}  // namespace hedgerow::server::http
