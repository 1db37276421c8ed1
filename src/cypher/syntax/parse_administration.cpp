// The commands of a server. Each becomes a call of the procedure that is named after it.
#include "cypher/script.h"
#include "cypher/syntax/literals.h"
#include "cypher/syntax/parser.h"

namespace hedgerow::cypher {
namespace {

template <class... Arguments>
ast::CallProcedure Command(std::string name, std::size_t offset, Arguments... arguments) {
  ast::CallProcedure call{.name = ast::Name{std::move(name), offset}, .is_standalone = true};
  call.arguments.emplace();
  (call.arguments->push_back(std::move(arguments)), ...);
  return call;
}

}  // namespace

bool Parser::AtAdministration() const {
  if (in_.AtAny({"ALTER", "GRANT", "REVOKE", "TERMINATE"})) return true;
  if (!in_.AtAny({"CREATE", "DROP"})) return false;
  return (in_.At("OR", 1) && in_.At("REPLACE", 2)) || (in_.AtAny({"DATABASE", "USER"}, 1) && !in_.At("=", 2));
}

ast::Query Parser::ParseAdministration() {
  const ast::Name keyword{"CALL", in_.Offset()};
  const std::size_t offset = keyword.offset;
  ast::CallProcedure call;
  if (in_.Accept("TERMINATE")) {
    if (!in_.Accept("TRANSACTION")) in_.Expect("TRANSACTIONS");
    call = Command("TERMINATE TRANSACTIONS", offset, ParseTransactionIds());
  } else if (in_.Accept("CREATE")) {
    const bool replaces = in_.AcceptAll({"OR", "REPLACE"});
    if (in_.Accept("DATABASE")) {
      call = ParseCreateDatabase(replaces, offset);
    } else {
      if (!in_.Accept("USER")) in_.FailExpecting("'DATABASE' or 'USER'");
      Expression name = ParseNameArgument("a user");
      call = ParseUserSettings("CREATE USER", std::move(name), ParseIfExists(replaces));
    }
  } else if (in_.AcceptAll({"DROP", "DATABASE"})) {
    call = ParseDropDatabase(offset);
  } else if (in_.AcceptAll({"DROP", "USER"})) {
    Expression name = ParseNameArgument("a user");
    call = Command("DROP USER", offset, std::move(name), MakeLiteral(in_.AcceptAll({"IF", "EXISTS"}), offset));
  } else if (in_.AcceptAll({"ALTER", "CURRENT", "USER"})) {
    for (const std::string_view word : {"SET", "PASSWORD", "FROM"}) in_.Expect(word);
    Expression old_password = ParsePassword();
    in_.Expect("TO");
    call = Command("ALTER CURRENT USER", offset, std::move(old_password), ParsePassword());
  } else if (in_.Accept("ALTER")) {
    if (!in_.Accept("USER")) in_.FailExpecting("'USER' or 'CURRENT USER'");
    Expression name = ParseNameArgument("a user");
    call = ParseUserSettings("ALTER USER", std::move(name), MakeLiteral(in_.AcceptAll({"IF", "EXISTS"}), offset));
  } else {
    call = ParseRoleChange(offset);
  }
  procedures_.push_back(call.name.text);
  if (call.name.text.starts_with("TERMINATE")) return ParseCommandResult(keyword, std::move(call));
  ast::Query query;
  query.branches.emplace_back().push_back({keyword, std::move(call)});
  return query;
}

/// What follows SHOW, if it is a server's.
std::optional<ast::CallProcedure> Parser::ParseServerSubject() {
  const std::size_t offset = in_.Offset();
  const auto has_argument = [&] { return !in_.Is(LexemeKind::kEnd) && !in_.AtAny({"YIELD", "WHERE", ";"}); };
  if (in_.AcceptAll({"DEFAULT", "DATABASE"}) || in_.AcceptAll({"HOME", "DATABASE"}))
    return Command("SHOW DATABASES", offset, MakeLiteral("neo4j", offset));
  if (in_.Accept("DATABASE") || in_.Accept("DATABASES"))
    return Command("SHOW DATABASES", offset,
                   has_argument() ? ParseNameArgument("a database") : MakeLiteral({}, offset));
  if (in_.Accept("TRANSACTION") || in_.Accept("TRANSACTIONS"))
    return Command("SHOW TRANSACTIONS", offset, has_argument() ? ParseTransactionIds() : MakeLiteral({}, offset));
  if (in_.Accept("USER") || in_.Accept("USERS")) return Command("SHOW USERS", offset);
  if (in_.AcceptAll({"CURRENT", "USER"})) return Command("SHOW CURRENT USER", offset);
  if (!in_.Accept("ROLE") && !in_.Accept("ROLES") && !in_.AcceptAll({"ALL", "ROLES"})) return std::nullopt;
  return Command(in_.AcceptAll({"WITH", "USERS"}) ? "SHOW ROLES WITH USERS" : "SHOW ROLES", offset);
}

ast::CallProcedure Parser::ParseCreateDatabase(bool replaces, std::size_t offset) {
  Expression name = ParseNameArgument("a database");
  Expression if_exists = ParseIfExists(replaces);
  SkipWait();
  return Command("CREATE DATABASE", offset, std::move(name), std::move(if_exists));
}

ast::CallProcedure Parser::ParseDropDatabase(std::size_t offset) {
  Expression name = ParseNameArgument("a database");
  const bool if_exists = in_.AcceptAll({"IF", "EXISTS"});
  in_.AcceptAll({"DESTROY", "DATA"});
  SkipWait();
  return Command("DROP DATABASE", offset, std::move(name), MakeLiteral(if_exists, offset));
}

/// The call's further arguments are the password, whether it must be changed, and whether the user is suspended.
/// Each is null if it is not given.
ast::CallProcedure Parser::ParseUserSettings(std::string command, Expression name, Expression condition) {
  const std::size_t offset = in_.Offset();
  Expression password = MakeLiteral({}, offset);
  Value must_change;
  Value is_suspended;
  in_.Expect("SET");
  do {
    if (in_.Accept("STATUS")) {
      is_suspended = in_.Accept("SUSPENDED");
      if (!is_suspended.AsBoolean()) in_.Expect("ACTIVE");
      continue;
    }
    if (in_.AtAny({"ENCRYPTED", "HOME", "AUTH"}))
      source_.Unsupported(in_.Offset(), fmt::format("SET {} for a user", in_.Peek().text));
    in_.Accept("PLAINTEXT");
    if (!in_.Accept("PASSWORD")) in_.FailExpecting("'PASSWORD' or 'STATUS'");
    if (!in_.At("CHANGE")) password = ParsePassword();
    if (!in_.Accept("CHANGE")) continue;
    must_change = !in_.Accept("NOT");
    in_.Expect("REQUIRED");
  } while (in_.Accept("SET"));
  return Command(std::move(command), offset, std::move(name), std::move(condition), std::move(password),
                 MakeLiteral(must_change, offset), MakeLiteral(is_suspended, offset));
}

ast::CallProcedure Parser::ParseRoleChange(std::size_t offset) {
  const bool grants = in_.Accept("GRANT");
  if (!grants) in_.Expect("REVOKE");
  if (!in_.Accept("ROLE") && !in_.Accept("ROLES"))
    source_.Unsupported(in_.Offset(), "single privileges. Grant the role reader, writer or admin with GRANT ROLE");
  Expression roles = ParseNameArguments("a role");
  in_.Expect(grants ? "TO" : "FROM");
  return Command(grants ? "GRANT ROLE" : "REVOKE ROLE", offset, std::move(roles), ParseNameArguments("a user"));
}

/// What to do if the thing to create is there: 'fail', 'keep' or 'replace'.
ast::Expression Parser::ParseIfExists(bool replaces) {
  const std::size_t offset = in_.Offset();
  const bool keeps = in_.AcceptAll({"IF", "NOT", "EXISTS"});
  if (keeps && replaces) source_.Fail(offset, "A command cannot have both OR REPLACE and IF NOT EXISTS");
  if (keeps) return MakeLiteral("keep", offset);
  return MakeLiteral(replaces ? "replace" : "fail", offset);
}

ast::Expression Parser::ParseNameArgument(std::string_view what) {
  if (in_.At("$")) return ParseParameter();
  ast::Name name = ParseName(what);
  while (in_.Accept(".")) name.text += '.' + in_.ExpectName(what);
  return MakeLiteral(name.text, name.offset);
}

ast::Expression Parser::ParseNameArguments(std::string_view what) {
  Expression names = Make(ast::Form::kList, in_.Offset());
  do {
    Attach(names, ParseNameArgument(what));
  } while (in_.Accept(","));
  return names;
}

/// An error does not repeat what was written in its place.
ast::Expression Parser::ParsePassword() {
  const std::size_t offset = in_.Offset();
  if (in_.At("$")) return ParseParameter();
  if (!in_.Is(LexemeKind::kString)) source_.Fail(offset, "A password must be a string in quotes, or a parameter");
  return MakeLiteral(DecodeQuoted(source_, in_.Skip()), offset);
}

/// A list of ids, or of lists of them.
ast::Expression Parser::ParseTransactionIds() {
  Expression ids = Make(ast::Form::kList, in_.Offset());
  do {
    Attach(ids, ParseExpression());
  } while (in_.Accept(","));
  return ids;
}

/// A command is always complete when it returns.
void Parser::SkipWait() {
  if (in_.Accept("NOWAIT") || !in_.Accept("WAIT") || !in_.Is(LexemeKind::kNumber)) return;
  in_.Skip();
  if (in_.AtAny({"SEC", "SECOND", "SECONDS"})) in_.Skip();
}

std::string Parser::ParseDatabaseName() {
  std::string name = in_.ExpectName("the name of a database");
  while (in_.Accept(".")) name += '.' + in_.ExpectName("the name of a database");
  return CanonicalDatabase(std::move(name));
}

}  // namespace hedgerow::cypher
