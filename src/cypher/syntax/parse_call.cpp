// CALL in its two forms, and the commands that are procedures underneath: LOAD CSV and SHOW.
#include <array>

#include "cypher/syntax/literals.h"
#include "cypher/syntax/parser.h"

namespace hedgerow::cypher {

ast::Clause Parser::ParseCall(bool is_optional, std::size_t offset) {
  const auto clause = [&](auto call) {
    call.is_optional = is_optional;
    return ast::Clause{ast::Name{"CALL", offset}, std::move(call)};
  };
  return in_.IsName() ? clause(ParseCallProcedure()) : clause(ParseCallSubquery());
}

ast::CallSubquery Parser::ParseCallSubquery() {
  const auto level = Descend(kSubqueryDepth);
  ast::CallSubquery call{.has_scope = in_.Accept("(")};
  if (call.has_scope) {
    call.imports_all = in_.Accept("*");
    if (!call.imports_all && !in_.At(")")) {
      do {
        call.imports.push_back(ParseName("a variable"));
      } while (in_.Accept(","));
    }
    in_.Expect(")");
  }
  in_.Expect("{");
  call.query = std::make_shared<ast::Query>(ParseQuery());
  in_.Expect("}");
  if (in_.Accept("IN")) call.batching = ParseBatching();
  return call;
}

ast::Batching Parser::ParseBatching() {
  ++updating_clauses_;
  ast::Batching batching;
  if (!in_.AtAny({"CONCURRENT", "TRANSACTIONS"})) {
    batching.concurrency = std::make_unique<Expression>(ParseExpression());
    in_.Expect("CONCURRENT");
  }
  in_.Accept("CONCURRENT");
  in_.Expect("TRANSACTIONS");
  for (bool has_on_error = false;;) {
    if (!batching.rows && in_.At("OF")) {
      batching.rows = ParseAfter("OF");
      if (!in_.Accept("ROW")) in_.Expect("ROWS");
    } else if (!has_on_error && in_.AcceptAll({"ON", "ERROR"})) {
      has_on_error = true;
      if (!in_.AtAny({"CONTINUE", "BREAK", "FAIL"})) in_.FailExpecting("'CONTINUE', 'BREAK' or 'FAIL'");
      if (!in_.At("FAIL")) batching.on_error = in_.At("BREAK") ? bound::OnError::kBreak : bound::OnError::kContinue;
      in_.Skip();
    } else if (!batching.status && in_.AcceptAll({"REPORT", "STATUS"})) {
      in_.Expect("AS");
      batching.status = ParseName("a variable");
    } else {
      return batching;
    }
  }
}

ast::CallProcedure Parser::ParseCallProcedure() {
  ast::CallProcedure call{.name = ParseName("a procedure name")};
  while (in_.Accept(".")) call.name.text += '.' + in_.ExpectName("a procedure name");
  if (call.name.text.find(' ') != std::string::npos)
    source_.FailAs(ErrorCode::kProcedureNotFound, call.name.offset, "The name of a procedure has no spaces");
  procedures_.push_back(call.name.text);
  if (in_.Accept("(")) {
    call.arguments.emplace();
    for (bool has_more = !in_.At(")"); has_more; has_more = in_.Accept(","))
      call.arguments->push_back(ParseExpression());
    if (!in_.Accept(")")) in_.FailExpecting("an operator, ',' or ')'");
  }
  if (!in_.Accept("YIELD")) return call;
  ParseYields(call);
  call.where = ParseAfter("WHERE");
  return call;
}

void Parser::ParseYields(ast::CallProcedure& call) {
  call.yields_all = in_.Accept("*");
  for (bool has_more = !call.yields_all; has_more; has_more = in_.Accept(",")) {
    const ast::Name field = ParseName("the name of a column");
    const ast::Name variable = in_.Accept("AS") ? ParseName("a variable") : field;
    call.yields.push_back({field, variable});
  }
}

ast::LoadCsv Parser::ParseLoadCsv() {
  in_.Expect("CSV");
  ast::LoadCsv load{.has_headers = in_.Accept("WITH")};
  if (load.has_headers) in_.Expect("HEADERS");
  in_.Expect("FROM");
  load.url = ParseExpression();
  in_.Expect("AS");
  load.variable = ParseName("a variable");
  if (!in_.Accept("FIELDTERMINATOR")) return load;
  const std::size_t offset = in_.Offset();
  if (!in_.Is(LexemeKind::kString)) in_.FailExpecting("a string");
  load.delimiter = DecodeQuoted(source_, in_.Skip());
  if (load.delimiter.size() != 1 || load.delimiter.find_first_of(std::string_view("\"\r\n\0", 4)) == 0)
    source_.Fail(offset, "The field terminator must be one ASCII character, and not a quote or a line end");
  return load;
}

ast::Query Parser::ParseShow() {
  const ast::Name keyword{"SHOW", in_.Offset()};
  in_.Skip();
  std::optional<ast::CallProcedure> call = ParseServerSubject();
  return ParseCommandResult(keyword, call ? std::move(*call) : ParseShowSubject());
}

/// What may follow a command that gives rows.
ast::Query Parser::ParseCommandResult(const ast::Name& keyword, ast::CallProcedure call) {
  const bool has_yield = in_.Accept("YIELD");
  ast::Projection modifiers{.includes_all = true};
  if (has_yield) {
    ParseYields(call);
    ParseOrderAndSlice(modifiers);
  }
  modifiers.where = ParseAfter("WHERE");
  ast::Query query;
  std::vector<ast::Clause>& clauses = query.branches.emplace_back();
  clauses.push_back({keyword, std::move(call)});
  clauses.push_back({keyword, std::move(modifiers)});
  if (has_yield && in_.At("RETURN")) clauses.push_back(ParseClause());
  return query;
}

/// The words before the subject, such as `NODE KEY`, become the procedure's argument.
ast::CallProcedure Parser::ParseShowSubject() {
  static constexpr std::array<std::pair<std::string_view, std::string_view>, 4> kSubjects = {
      {{"INDEX", "INDEXES"}, {"CONSTRAINT", "CONSTRAINTS"}, {"FUNCTION", "FUNCTIONS"}, {"PROCEDURE", "PROCEDURES"}}};
  const std::size_t offset = in_.Offset();
  if (in_.AtAny({"PRIVILEGES", "SETTINGS", "SERVERS", "ALIASES"}))
    source_.Unsupported(offset, fmt::format("SHOW {}", in_.Peek().text));
  std::string filter;
  while (true) {
    for (const auto& [singular, plural] : kSubjects) {
      if (!in_.Accept(singular) && !in_.Accept(plural)) continue;
      if (in_.Accept("EXECUTABLE") && in_.Accept("BY") && !in_.AcceptAll({"CURRENT", "USER"})) in_.ExpectName("a user");
      ast::CallProcedure call{.name = {"SHOW " + std::string(plural), offset}, .is_standalone = true};
      call.arguments.emplace().push_back(MakeLiteral(filter, offset));
      return call;
    }
    if (!in_.AtAny({"ALL",       "RANGE", "TEXT",         "POINT",  "LOOKUP",     "FULLTEXT", "VECTOR",   "INTERVAL",
                    "NODE",      "REL",   "RELATIONSHIP", "UNIQUE", "UNIQUENESS", "KEY",      "PROPERTY", "EXIST",
                    "EXISTENCE", "TYPE",  "BUILT",        "IN",     "USER",       "DEFINED"})) {
      in_.FailExpecting(
          "'INDEXES', 'CONSTRAINTS', 'FUNCTIONS', 'PROCEDURES', 'DATABASES', 'USERS', 'ROLES' or 'TRANSACTIONS'");
    }
    if (!filter.empty()) filter += ' ';
    for (const char letter : in_.Skip()) filter += functions::LowerAscii(letter);
  }
}

}  // namespace hedgerow::cypher
