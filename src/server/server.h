#pragma once

#include <memory>
#include <string>

#include "server/config.h"

namespace hedgerow::server {

/// Serves Bolt and HTTP, from threads of its own.
class Server {
 public:
  /// Takes the addresses and opens the default database, creating it if need be. Nobody is served before Start().
  /// Requires: without authentication, the addresses are loopback.
  explicit Server(const Config& config);
  /// Lets running statements go on for Limits::stop_time, rolls back what is open, and closes the databases.
  ~Server();

  /// Whether clients must log on, and no admin could.
  [[nodiscard]] bool NeedsFirstAdmin() const;
  /// Creates the user `neo4j`.
  void CreateFirstAdmin(const std::string& password);

  void Start();

 private:
  class State;
  std::unique_ptr<State> state_;
};

}  // namespace hedgerow::server
