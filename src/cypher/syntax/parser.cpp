#include "cypher/syntax/parser.h"

#include <charconv>

namespace hedgerow::cypher {

ast::Statement Parser::ParseStatement() {
  index::VectorSearchOptions vector_search;
  const bound::Mode mode = ParseOptions(vector_search);
  ParseUse();
  ast::Statement statement;
  if (AtAdministration()) {
    statement.body = ParseAdministration();
  } else if (AtSchemaCreation()) {
    statement = ParseSchemaCreation();
  } else if (in_.Accept("DROP")) {
    statement.body = ParseDropRule();
    statement.writes = true;
  } else if (in_.At("SHOW")) {
    statement.body = ParseShow();
  } else {
    ast::Query& query = statement.body.emplace<ast::Query>(ParseQuery());
    auto* call = std::get_if<ast::CallProcedure>(&query.branches.front().front().body);
    if (call != nullptr) call->is_standalone = query.branches.size() == 1 && query.branches.front().size() == 1;
    statement.writes = updating_clauses_ > 0;
  }
  statement.mode = mode;
  statement.vector_search = vector_search;
  statement.procedures = std::move(procedures_);
  statement.database = std::move(database_);
  if (in_.Accept(";") && !in_.Is(LexemeKind::kEnd)) {
    source_.Fail(in_.Offset(), "Expected exactly one statement per query, but another starts here");
  }
  if (!in_.Is(LexemeKind::kEnd)) in_.FailExpecting("the end of the statement");
  return statement;
}

/// Neo4j's options, as in `CYPHER 5 runtime=slotted`, choose among its own planners and runtimes. They are ignored.
bound::Mode Parser::ParseOptions(index::VectorSearchOptions& vector_search) {
  bound::Mode mode = bound::Mode::kRun;
  while (true) {
    if (mode == bound::Mode::kRun && in_.Accept("EXPLAIN")) {
      mode = bound::Mode::kExplain;
    } else if (mode == bound::Mode::kRun && in_.Accept("PROFILE")) {
      mode = bound::Mode::kProfile;
    } else if (in_.Accept("CYPHER")) {
      if (!in_.Accept("5") && in_.Is(LexemeKind::kNumber)) source_.Unsupported(in_.Offset(), "this version of Cypher");
      while (in_.IsName() && in_.At("=", 1)) {
        if (in_.AcceptAll({"vectorSearch", "="})) {
          vector_search.method = ParseVectorSearch();
        } else if (in_.AcceptAll({"vectorEffort", "="})) {
          vector_search.effort = ParseVectorEffort();
        } else {
          in_.Skip(3);
        }
      }
    } else {
      return mode;
    }
  }
}

index::VectorMethod Parser::ParseVectorSearch() {
  if (in_.Accept("exact")) return index::VectorMethod::kScan;
  if (in_.Accept("hnsw")) return index::VectorMethod::kWalk;
  if (!in_.Accept("auto")) in_.FailExpecting("'auto', 'exact' or 'hnsw'");
  return index::VectorMethod::kCheaper;
}

float Parser::ParseVectorEffort() {
  constexpr float kMostEffort = 100;
  const std::string_view text = in_.Peek().text;
  float effort = 0;
  if (std::from_chars(text.data(), text.data() + text.size(), effort).ptr != text.data() + text.size() ||
      !(effort > 0 && effort <= kMostEffort))
    in_.FailExpecting("a number above 0 and up to 100");
  in_.Skip();
  return effort;
}

ast::Name Parser::ParseName(std::string_view what) {
  const std::size_t offset = in_.Offset();
  return {in_.ExpectName(what), offset};
}

std::string Parser::TextFrom(std::size_t offset) const {
  return std::string(source_.Text().substr(offset, in_.PreviousEnd() - offset));
}

ScopedValue<std::uint32_t> Parser::Descend(std::uint32_t levels) {
  CheckDepth(depth_ + levels);
  return {depth_, depth_ + levels};
}

void Parser::CheckDepth(std::uint32_t depth) const {
  if (depth > kMaxDepth) {
    source_.Fail(in_.Offset(), "The statement is nested too deeply: the limit is {} levels of brackets and operators",
                 kMaxDepth);
  }
}

void Parser::Attach(Expression& parent, Expression operand) {
  parent.height = std::max(parent.height, operand.height + 1);
  CheckDepth(parent.height);
  tallest_ = std::max(tallest_, parent.height);
  parent.operands.push_back(std::move(operand));
}

}  // namespace hedgerow::cypher
