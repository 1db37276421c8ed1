#include "server/services.h"

#include <sys/stat.h>

#include "api/instance.h"
#include "server/commands/commands.h"
#include "server/refusal.h"

namespace hedgerow::server {
namespace {

/// Only its owner may read the folder, since it holds the hashes of passwords.
std::string PlaceForUsers(const Config& config, const std::string& served_folder) {
  if (config.IsInS3()) return config.path + (config.path.ends_with('/') ? "system" : "/system");
  if (served_folder.empty()) return ":memory:";
  std::string path = served_folder + "/system";
  if (mkdir(path.c_str(), S_IRWXU) == 0) io::OpenLocalDirectory(served_folder, false)->Sync();
  return path;
}

const UserPtr& Anonymous() {
  static const UserPtr kUser = std::make_shared<const User>(User{.name = "anonymous", .roles = {Role::kAdmin}});
  return kUser;
}

}  // namespace

Services::Services(Config settings)
    : config(std::move(settings)),
      databases(config, [this](api::Instance& database) { AddCommands(database.Procedures(), *this); }),
      users(PlaceForUsers(config, databases.Get(std::string(kDefaultDatabase))->LocalPath())) {}

UserPtr Services::LogOn(std::string_view name, std::string_view password, const std::string& host) {
  if (!config.requires_login) return Anonymous();
  try {
    return authenticator.LogOn(name, password, host);
  } catch (const Refusal&) {
    ++metrics.failed_logins;
    throw;
  }
}

UserPtr Services::Refresh(const UserPtr& user) const {
  if (user == Anonymous()) return user;
  UserPtr now = users.Find(user->name);
  if (now == nullptr || now->serial != user->serial || now->is_suspended)
    Refuse(status::kUnauthorized, "The user '{}' has been dropped or suspended.", user->name);
  return now;
}

}  // namespace hedgerow::server
