#include "cypher/script.h"

#include <algorithm>
#include <utility>

#include "cypher/aggregates.h"
#include "cypher/syntax/lexer.h"

namespace hedgerow::cypher {

std::vector<ScriptStatement> SplitScript(std::string_view script) {
  std::vector<ScriptStatement> statements;
  bool is_open = false;
  Lexer lexer(script);
  for (Lexeme lexeme = lexer.Next(); lexeme.kind != LexemeKind::kEnd; lexeme = lexer.Next()) {
    if (lexeme.text == ";") {
      is_open = false;
      continue;
    }
    const auto offset = static_cast<std::size_t>(lexeme.text.data() - script.data());
    if (!std::exchange(is_open, true)) statements.push_back({.offset = offset});
    ScriptStatement& statement = statements.back();
    statement.text = script.substr(statement.offset, offset + lexeme.text.size() - statement.offset);
  }
  return statements;
}

bool IsIncomplete(std::string_view input) {
  bool is_open = false;
  Lexer lexer(input);
  for (Lexeme lexeme = lexer.Next(); lexeme.kind != LexemeKind::kEnd; lexeme = lexer.Next())
    is_open = lexeme.text != ";";
  return is_open;
}

std::vector<std::string_view> CompletionWords() {
  std::vector<std::string_view> words = {
      "ALL",     "AND",      "AS",         "ASC",         "BY",       "CALL",
      "CASE",    "COLLECT",  "CONSTRAINT", "CONSTRAINTS", "CONTAINS", "COUNT",
      "CREATE",  "DELETE",   "DESC",       "DETACH",      "DISTINCT", "DROP",
      "ELSE",    "END",      "ENDS",       "EXISTS",      "EXPLAIN",  "FALSE",
      "FINISH",  "FOR",      "FOREACH",    "IF",          "IN",       "INDEX",
      "INDEXES", "IS",       "LIMIT",      "MATCH",       "MERGE",    "NOT",
      "NULL",    "ON",       "OPTIONAL",   "OR",          "ORDER",    "PROFILE",
      "REMOVE",  "REQUIRE",  "RETURN",     "SET",         "SHOW",     "SKIP",
      "STARTS",  "THEN",     "TRUE",       "UNION",       "UNIQUE",   "UNWIND",
      "WHEN",    "WHERE",    "WITH",       "XOR",         "all",      "allShortestPaths",
      "any",     "coalesce", "exists",     "none",        "reduce",   "shortestPath",
      "single"};
  for (const AggregateFunction& aggregate : kAggregateFunctions) words.push_back(aggregate.name);
  for (const functions::Function* function : functions::AllFunctions()) {
    if (function->notation == functions::Notation::kCall) words.push_back(function->name);
  }
  std::ranges::sort(words);
  return words;
}

}  // namespace hedgerow::cypher
