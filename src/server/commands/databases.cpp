// The commands on databases.
#include <algorithm>

#include "server/commands/family.h"
#include "server/refusal.h"

namespace hedgerow::server {
namespace {

using enum ValueKind;

std::string NameIn(const Invocation& call) {
  if (call.arguments[0].AsString().empty()) Throw(ErrorCode::kArgument, "The name of a database cannot be empty");
  if (call.arguments[0].AsString().find('@') != std::string_view::npos) {
    Throw(ErrorCode::kArgument,
          "The name of a database has no `@`. For a branch, call hedgerow.branch.create or hedgerow.branch.delete");
  }
  return DatabaseName(call.arguments[0].AsString());
}

bool Exists(const Invocation& call, const std::string& name) {
  return std::ranges::count(call.services.databases.Names(), name) > 0;
}

[[noreturn]] void FailExists(const std::string& name) {
  Refuse(status::kDatabaseExists, "Failed to create the specified database '{}': Database name already exists.", name);
}

void Drop(const Invocation& call, const std::string& name) {
  if (name == call.transaction.DatabaseName() && name != kDefaultDatabase && name != kSystemDatabase)
    Throw(ErrorCode::kArgument, "A transaction cannot drop the database that it is in. Send the command to `system`");
  ChangeServer(call, "DROP DATABASE", name, [&services = call.services, name] {
    services.databases.Drop(name, [&] {
      services.transactions.ForEach([&](Transaction& each) {
        if (DatabaseName(each.Describe().database) == name) each.Terminate();
      });
    });
  });
}

void CreateDatabase(const Invocation& call) {
  call.transaction.Require(Role::kAdmin, "CREATE DATABASE");
  if (call.services.config.IsInS3())
    Throw(ErrorCode::kUnsupported, "A server on S3 holds one database. Serve another prefix for another");
  const std::string name = NameIn(call);
  const bool may_exist = call.arguments[1].AsString() == "keep";
  if (Exists(call, name)) {
    if (may_exist) return;
    if (call.arguments[1].AsString() != "replace") FailExists(name);
    Drop(call, name);
  }
  ChangeServer(call, "CREATE DATABASE", name, [&databases = call.services.databases, name, may_exist] {
    if (!databases.Create(name) && !may_exist) FailExists(name);
  });
}

void DropDatabase(const Invocation& call) {
  call.transaction.Require(Role::kAdmin, "DROP DATABASE");
  const std::string name = NameIn(call);
  if (Exists(call, name)) return Drop(call, name);
  if (!call.arguments[1].AsBoolean())
    Throw(ErrorCode::kDatabaseNotFound, "Failed to delete the specified database '{}': Database does not exist.", name);
}

void ShowDatabases(const Invocation& call) {
  for (const std::string& name : call.services.databases.Names()) {
    if (!call.arguments[0].IsNull() && name != NameIn(call)) continue;
    const bool is_default = name == kDefaultDatabase;
    if (!call.yield({name, name == kSystemDatabase ? "system" : "standard", List(), "read-write",
                     call.transaction.Owner().server.ToString(), "primary", true, "online", "online", "", is_default,
                     is_default, List()})) {
      return;
    }
  }
}

}  // namespace

void AddDatabaseCommands(const CommandSet& commands) {
  const Procedure::Field name = Field("name", kString);
  commands.AddChange("CREATE DATABASE", {name, Field("ifExists", kString)}, CreateDatabase);
  commands.AddChange("DROP DATABASE", {name, Field("ifExists", kBoolean)}, DropDatabase);
  commands.AddQuery(
      "SHOW DATABASES", {name},
      {name, Field("type", kString), ListField("aliases", kString), Field("access", kString), Field("address", kString),
       Field("role", kString), Field("writer", kBoolean), Field("requestedStatus", kString),
       Field("currentStatus", kString), Field("statusMessage", kString), Field("default", kBoolean),
       Field("home", kBoolean), ListField("constituents", kString)},
      ShowDatabases);
}

}  // namespace hedgerow::server
