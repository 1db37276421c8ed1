#pragma once

#include <string>
#include <string_view>

#include "server/auth/authenticator.h"
#include "server/config.h"
#include "server/databases.h"
#include "server/metrics.h"
#include "server/transaction_list.h"

namespace hedgerow::server {

/// What all connections share. Thread-safe.
struct Services {
  /// Opens the default database and the users, creating them if need be.
  explicit Services(Config settings);

  /// Returns the user, or throws Refusal. Without authentication anyone is let in, as an admin called `anonymous`.
  [[nodiscard]] UserPtr LogOn(std::string_view name, std::string_view password, const std::string& host);
  /// The user as they are now. Throws Refusal if they have been dropped or suspended since they logged on.
  [[nodiscard]] UserPtr Refresh(const UserPtr& user) const;

  const Config config;
  Metrics metrics;
  TransactionList transactions;
  Databases databases;
  Users users;
  Authenticator authenticator{users};
};

}  // namespace hedgerow::server
