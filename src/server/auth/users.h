#pragma once

#include <array>
#include <cstdint>
#include <map>
#include <memory>
#include <mutex>
#include <optional>
#include <set>
#include <string>
#include <string_view>
#include <vector>

#include "base/function_ref.h"
#include "hedgerow/database.h"

namespace hedgerow::server {

/// Each may do all that those before it may.
enum class Role : std::uint8_t { kReader, kWriter, kAdmin };
inline constexpr std::array<std::string_view, 3> kRoleNames = {"reader", "writer", "admin"};

/// Throws Error(kArgument) if there is none.
[[nodiscard]] Role RoleNamed(std::string_view name);

struct User {
  [[nodiscard]] bool MayActAs(Role role) const { return !roles.empty() && *roles.rbegin() >= role; }
  [[nodiscard]] List RoleNames() const;

  std::string name;
  std::string password_hash;
  std::set<Role> roles;
  bool must_change_password = false;
  bool is_suspended = false;
  std::uint64_t serial = 0;  ///< Tells it from a user who had the name earlier in the life of this process.
};
using UserPtr = std::shared_ptr<const User>;

/// A server's users, kept as nodes of a database of their own. Thread-safe.
class Users {
 public:
  using ByName = std::map<std::string, UserPtr, std::less<>>;

  explicit Users(const std::string& path);

  /// Returns nullptr if there is none.
  [[nodiscard]] UserPtr Find(std::string_view name) const;
  [[nodiscard]] ByName All() const;
  [[nodiscard]] bool HasAdmin() const;

  /// Lets `edit` add, replace and erase users, and stores that as one commit. A new user has the serial zero.
  /// Throws Error(kArgument), changing nothing, if it would leave no admin.
  void Change(const std::string& actor, FunctionRef<void(ByName&)> edit);

 private:
  Database store_;
  std::mutex changing_;  // Taken before `mutex_`.
  std::uint64_t last_serial_ = 0;
  mutable std::mutex mutex_;
  ByName users_;
};

}  // namespace hedgerow::server
