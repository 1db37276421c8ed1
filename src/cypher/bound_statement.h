#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

#include "cypher/bound_query.h"
#include "graph/schema_rule.h"
#include "graph/token_table.h"
#include "index/vector/search_options.h"

namespace hedgerow::cypher::bound {

/// CREATE INDEX or CREATE CONSTRAINT.
struct CreateRule {
  graph::SchemaRule rule;  ///< Its name is empty if none was written.
  std::optional<std::uint32_t> name_parameter;
  ExpressionPtr options;  ///< Unless they are constant, and so in the rule's settings.
  bool if_not_exists = false;
};

struct DropRule {
  std::string name;
  std::optional<std::uint32_t> name_parameter;
  bool is_constraint = false;
  bool if_exists = false;
};

enum class Mode : std::uint8_t { kRun, kExplain, kProfile };

struct Statement {
  Mode mode = Mode::kRun;
  index::VectorSearchOptions vector_search;
  std::variant<Query, CreateRule, DropRule> body;
  std::vector<std::string> columns;         ///< The names of a Query's outputs.
  std::vector<std::string> parameters;      ///< Each name once.
  std::vector<std::string> variable_names;  ///< By Variable; empty where the text gave none.
  std::string database;                     ///< What USE names, in small letters; otherwise empty.
  bool writes = false;
  bool administers = false;  ///< It changes a server's users, databases or transactions.
  bool commits_in_batches = false;
  bool commits_apart = false;           ///< A procedure that it calls does, so it must not be run again.
  bool has_implicit_arguments = false;  ///< It is a procedure call that takes them from the parameters.
  bool has_unknown_names = false;       ///< Some name became kNoToken, so binding again later may give another result.
};

}  // namespace hedgerow::cypher::bound
