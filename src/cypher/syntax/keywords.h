#pragma once

#include <array>
#include <string_view>

namespace hedgerow::cypher {

/// The words worth completing, or suggesting for a slip. None is reserved.
inline constexpr auto kKeywords = std::to_array<std::string_view>(
    {"ALL",          "AND",     "ANY",        "AS",         "ASC",         "BETWEEN",  "BY",      "CALL",
     "CASE",         "COLLECT", "CONNECTING", "CONSTRAINT", "CONSTRAINTS", "CONTAINS", "COUNT",   "CREATE",
     "CSV",          "DELETE",  "DESC",       "DETACH",     "DISTINCT",    "DROP",     "ELSE",    "END",
     "ENDS",         "EXISTS",  "EXPLAIN",    "FALSE",      "FINISH",      "FOR",      "FOREACH", "FROM",
     "FUNCTIONS",    "HEADERS", "HYPEREDGE",  "IF",         "IN",          "INDEX",    "INDEXES", "IS",
     "KEY",          "LIMIT",   "LOAD",       "MATCH",      "MERGE",       "NOT",      "NULL",    "ON",
     "OPTIONAL",     "OR",      "ORDER",      "PROCEDURES", "PROFILE",     "REMOVE",   "REQUIRE", "RETURN",
     "ROWS",         "SET",     "SHORTEST",   "SHOW",       "SKIP",        "STARTS",   "TEXT",    "THEN",
     "TRANSACTIONS", "TRUE",    "UNION",      "UNIQUE",     "UNWIND",      "WHEN",     "WHERE",   "WITH",
     "XOR",          "YIELD"});

}  // namespace hedgerow::cypher
