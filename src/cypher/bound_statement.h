#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

#include "cypher/bound_query.h"
#include "graph/token_table.h"

namespace hedgerow::cypher::bound {

/// CREATE [RANGE] INDEX, or CREATE CONSTRAINT ... IS UNIQUE.
struct CreateIndex {
  std::string name;  ///< Empty if none was given.
  EntityKind entity = EntityKind::kNode;
  Token label = kNoToken;  ///< Or the relationship type.
  std::vector<Token> keys;
  bool is_constraint = false;
  bool if_not_exists = false;
};

struct DropIndex {
  std::string name;
  bool is_constraint = false;
  bool if_exists = false;
};

/// SHOW INDEXES or SHOW CONSTRAINTS.
struct ShowIndexes {
  bool is_constraint = false;
};

enum class Mode : std::uint8_t { kRun, kExplain, kProfile };

struct Statement {
  Mode mode = Mode::kRun;
  std::variant<Query, CreateIndex, DropIndex, ShowIndexes> body;
  std::vector<std::string> columns;         ///< The names of a Query's outputs.
  std::vector<std::string> parameters;      ///< Each name once.
  std::vector<std::string> variable_names;  ///< By Variable; empty where the text gave none.
  bool writes = false;
  bool has_unknown_names = false;  ///< Some name became kNoToken, so binding again later may give another result.
};

}  // namespace hedgerow::cypher::bound
