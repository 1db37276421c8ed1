// The commands on users and roles.
#include <algorithm>

#include "server/auth/password.h"
#include "server/commands/family.h"
#include "server/refusal.h"

namespace hedgerow::server {
namespace {

using enum ValueKind;
using ByName = Users::ByName;

/// So that a log-on fits in a message of an unknown sender.
constexpr std::size_t kMaxCredentialBytes = 1024;

std::string NameOfNewUser(const Value& written) {
  const std::string_view name = written.AsString();
  const auto is_plain = [](unsigned char c) { return c > ' ' && c != ':' && c != ',' && c != 0x7F; };
  if (name.empty() || name.size() > kMaxCredentialBytes || !std::ranges::all_of(name, is_plain))
    Throw(ErrorCode::kArgument, "A user's name has 1 to {} bytes, and no space, colon or comma", kMaxCredentialBytes);
  return std::string(name);
}

std::string HashOfNewPassword(const Value& password) {
  if (password.IsNull() || password.AsString().empty() || password.AsString().size() > kMaxCredentialBytes)
    Throw(ErrorCode::kArgument, "A user needs a password of 1 to {} bytes", kMaxCredentialBytes);
  return HashPassword(password.AsString());
}

void Edit(ByName& users, std::string_view name, FunctionRef<void(User&)> edit) {
  const auto found = users.find(name);
  if (found == users.end()) Throw(ErrorCode::kArgument, "User '{}' does not exist", name);
  User user = *found->second;
  edit(user);
  found->second = std::make_shared<const User>(std::move(user));
}

/// Calls edit(users, arguments) now, to find any fault, and again when the change is made.
void Change(const Invocation& call, std::string_view command, const Value& subject,
            const std::function<void(ByName&, Arguments)>& edit) {
  ByName& planned = call.transaction.PlannedUsers();
  const ByName before = planned;
  edit(planned, call.arguments);
  if (planned == before) return;
  ChangeServer(call, command, subject,
               [&users = call.services.users, actor = call.transaction.Owner().user->name, edit,
                arguments = List(call.arguments.begin(), call.arguments.end())] {
                 users.Change(actor, [&](ByName& all) { edit(all, arguments); });
               });
}

/// From the arguments that CREATE USER and ALTER USER share.
void ApplyFlags(Arguments arguments, User& user) {
  if (!arguments[3].IsNull()) user.must_change_password = arguments[3].AsBoolean();
  if (!arguments[4].IsNull()) user.is_suspended = arguments[4].AsBoolean();
}

void CreateUser(const Invocation& call) {
  call.transaction.Require(Role::kAdmin, "CREATE USER");
  User user{.name = NameOfNewUser(call.arguments[0]), .must_change_password = true};
  user.password_hash = HashOfNewPassword(call.arguments[2]);
  ApplyFlags(call.arguments, user);
  Change(call, "CREATE USER", user.name, [=](ByName& users, Arguments arguments) {
    const std::string_view if_exists = arguments[1].AsString();
    if (users.contains(user.name) && if_exists == "keep") return;
    if (users.contains(user.name) && if_exists == "fail")
      Throw(ErrorCode::kArgument, "Failed to create the specified user '{}': User already exists.", user.name);
    users[user.name] = std::make_shared<const User>(user);
  });
}

void AlterUser(const Invocation& call) {
  call.transaction.Require(Role::kAdmin, "ALTER USER");
  const std::string name(call.arguments[0].AsString());
  const std::string hash = call.arguments[2].IsNull() ? "" : HashOfNewPassword(call.arguments[2]);
  Change(call, "ALTER USER", name, [=](ByName& users, Arguments arguments) {
    if (arguments[1].AsBoolean() && !users.contains(name)) return;
    Edit(users, name, [&](User& user) {
      if (!hash.empty()) user.password_hash = hash;
      ApplyFlags(arguments, user);
    });
  });
}

void AlterCurrentUser(const Invocation& call) {
  if (!call.services.config.requires_login)
    Throw(ErrorCode::kArgument, "Without authentication there is no current user");
  const Client& client = call.transaction.Owner();
  std::ignore = call.services.LogOn(client.user->name, call.arguments[0].AsString(), client.address.host);
  if (call.arguments[0] == call.arguments[1])
    Throw(ErrorCode::kArgument, "The old password and the new password cannot be the same");
  const std::string hash = HashOfNewPassword(call.arguments[1]);
  Change(call, "ALTER CURRENT USER", client.user->name, [=](ByName& users, Arguments /*arguments*/) {
    Edit(users, client.user->name, [&](User& user) {
      user.password_hash = hash;
      user.must_change_password = false;
    });
  });
}

void DropUser(const Invocation& call) {
  call.transaction.Require(Role::kAdmin, "DROP USER");
  const std::string name(call.arguments[0].AsString());
  Change(call, "DROP USER", name, [=](ByName& users, Arguments arguments) {
    if (users.erase(name) == 0 && !arguments[1].AsBoolean())
      Throw(ErrorCode::kArgument, "User '{}' does not exist", name);
  });
}

template <bool kGrants>
void ChangeRoles(const Invocation& call) {
  constexpr std::string_view kCommand = kGrants ? "GRANT ROLE" : "REVOKE ROLE";
  call.transaction.Require(Role::kAdmin, kCommand);
  Change(call, kCommand, Map{{"roles", call.arguments[0]}, {"users", call.arguments[1]}},
         [=](ByName& users, Arguments arguments) {
           for (const Value& name : arguments[1].AsList()) {
             Edit(users, name.AsString(), [&](User& user) {
               for (const Value& role : arguments[0].AsList()) {
                 user.roles.erase(RoleNamed(role.AsString()));
                 if (kGrants) user.roles.insert(RoleNamed(role.AsString()));
               }
             });
           }
         });
}

List RowOf(const User& user) { return {user.name, user.RoleNames(), user.must_change_password, user.is_suspended, {}}; }

void ShowUsers(const Invocation& call) {
  call.transaction.Require(Role::kAdmin, "SHOW USERS");
  for (const auto& [name, user] : call.services.users.All()) {
    if (!call.yield(RowOf(*user))) return;
  }
}

void ShowRoles(const Invocation& call) {
  for (const std::string_view role : kRoleNames) {
    if (!call.yield({role})) return;
  }
}

void ShowRolesWithUsers(const Invocation& call) {
  call.transaction.Require(Role::kAdmin, "SHOW ROLES WITH USERS");
  const ByName users = call.services.users.All();
  for (const std::string_view role : kRoleNames) {
    List members;
    for (const auto& [name, user] : users) {
      if (user->roles.contains(RoleNamed(role))) members.emplace_back(name);
    }
    if (members.empty()) members.emplace_back();
    for (const Value& member : members) {
      if (!call.yield({role, member})) return;
    }
  }
}

}  // namespace

void AddUserCommands(const CommandSet& commands) {
  const Procedure::Field user = Field("user", kString);
  const Procedure::Field if_exists = Field("ifExists", kBoolean);
  const Procedure::Field password = Field("password", kString);
  const Procedure::Field must_change = Field("passwordChangeRequired", kBoolean);
  const Procedure::Field suspended = Field("suspended", kBoolean);
  const Procedure::Field roles = ListField("roles", kString);
  commands.AddChange("CREATE USER", {user, Field("ifExists", kString), password, must_change, suspended}, CreateUser);
  commands.AddChange("ALTER USER", {user, if_exists, password, must_change, suspended}, AlterUser);
  commands.AddChange("ALTER CURRENT USER", {password, password}, AlterCurrentUser);
  commands.AddChange("DROP USER", {user, if_exists}, DropUser);
  commands.AddChange("GRANT ROLE", {roles, ListField("users", kString)}, ChangeRoles<true>);
  commands.AddChange("REVOKE ROLE", {roles, ListField("users", kString)}, ChangeRoles<false>);

  const CommandSet::Fields columns = {user, roles, must_change, suspended, Field("home", kString)};
  commands.AddQuery("SHOW USERS", {}, columns, ShowUsers);
  commands.AddQuery("SHOW CURRENT USER", {}, columns,
                    [](const Invocation& call) { call.yield(RowOf(*call.transaction.Owner().user)); });
  commands.AddQuery("SHOW ROLES", {}, {Field("role", kString)}, ShowRoles);
  commands.AddQuery("SHOW ROLES WITH USERS", {}, {Field("role", kString), Field("member", kString)},
                    ShowRolesWithUsers);
  commands.AddQuery(
      "dbms.showCurrentUser", {}, {Field("username", kString), roles, ListField("flags", kString)},
      [](const Invocation& call) {
        const User& current = *call.transaction.Owner().user;
        call.yield({current.name, current.RoleNames(), List()});
      },
      "The user who calls it.");
}

}  // namespace hedgerow::server
