#include "server/auth/users.h"

#include <algorithm>

#include "base/error.h"

namespace hedgerow::server {
namespace {

bool HasAdminAmong(const Users::ByName& users) {
  return std::ranges::any_of(
      users, [](const auto& entry) { return entry.second->MayActAs(Role::kAdmin) && !entry.second->is_suspended; });
}

Map PropertiesOf(const User& user) {
  return {{"name", user.name},
          {"passwordHash", user.password_hash},
          {"roles", user.RoleNames()},
          {"passwordChangeRequired", user.must_change_password},
          {"suspended", user.is_suspended}};
}

}  // namespace

Role RoleNamed(std::string_view name) {
  const auto* found = std::ranges::find(kRoleNames, name);
  if (found == kRoleNames.end())
    Throw(ErrorCode::kArgument, "Role '{}' does not exist. The roles are reader, writer and admin", name);
  return static_cast<Role>(found - kRoleNames.begin());
}

List User::RoleNames() const {
  List names;
  for (const Role role : roles) names.emplace_back(kRoleNames[static_cast<std::size_t>(role)]);
  return names;
}

Users::Users(const std::string& path) : store_(Database::Open(path)) {
  for (const Result::Row row :
       store_.Execute("MATCH (u:User) RETURN u.name, u.passwordHash, u.roles, u.passwordChangeRequired, u.suspended")) {
    User user{std::string(row[0].AsString()), std::string(row[1].AsString())};
    for (const Value& role : row[2].AsList()) user.roles.insert(RoleNamed(role.AsString()));
    user.must_change_password = row[3].AsBoolean();
    user.is_suspended = row[4].AsBoolean();
    user.serial = ++last_serial_;
    users_[user.name] = std::make_shared<const User>(user);
  }
}

UserPtr Users::Find(std::string_view name) const {
  const std::lock_guard lock(mutex_);
  const auto found = users_.find(name);
  return found != users_.end() ? found->second : nullptr;
}

Users::ByName Users::All() const {
  const std::lock_guard lock(mutex_);
  return users_;
}

bool Users::HasAdmin() const { return HasAdminAmong(All()); }

void Users::Change(const std::string& actor, FunctionRef<void(ByName&)> edit) {
  const std::lock_guard one_at_a_time(changing_);
  ByName users = users_;
  edit(users);
  if (HasAdminAmong(users_) && !HasAdminAmong(users))
    Throw(ErrorCode::kArgument, "That would leave the server without an active admin");

  List gone;
  List changed;
  for (const auto& [name, user] : users_) {
    if (!users.contains(name)) gone.emplace_back(name);
  }
  for (auto& [name, user] : users) {
    if (user == Find(name)) continue;
    changed.emplace_back(PropertiesOf(*user));
    if (user->serial != 0) continue;
    auto numbered = std::make_shared<User>(*user);
    numbered->serial = ++last_serial_;
    user = std::move(numbered);
  }
  store_.Execute(
      "FOREACH (user IN $changed | MERGE (u:User {name: user.name}) SET u = user) "
      "WITH 1 AS once MATCH (u:User) WHERE u.name IN $gone DELETE u",
      {{"changed", changed}, {"gone", gone}}, {.commit = {.actor = actor}});
  const std::lock_guard lock(mutex_);
  users_ = std::move(users);
}

}  // namespace hedgerow::server
