#pragma once

#include <map>
#include <mutex>
#include <string>
#include <string_view>

#include "server/auth/throttle.h"
#include "server/auth/users.h"

namespace hedgerow::server {

/// Checks passwords, and slows those who guess. Thread-safe.
///
/// Guesses are slowed for each name from each host, and for each host whatever the name. A name that has logged on from
/// a host is spared the second, so a guesser behind a proxy does not shut out the users there. Repeating a wrong
/// password, as a client with a stale one does, is no new guess and takes no turn.
class Authenticator {
 public:
  explicit Authenticator(const Users& users) : users_(users) {}

  /// Returns the user, or throws Refusal.
  UserPtr LogOn(std::string_view name, std::string_view password, const std::string& host);

 private:
  using Clock = Throttle::Clock;

  static constexpr int kFailuresOfName = 3;
  static constexpr int kFailuresOfHost = 10;

  [[nodiscard]] bool Matches(const User* user, std::string_view password, const std::string& fingerprint);
  /// A source is a host and a name.
  [[nodiscard]] bool IsFamiliar(const std::string& source);
  void NoteLogOn(const std::string& source);

  const Users& users_;
  Throttle sources_{kFailuresOfName};  // Its turn is taken before the host's.
  Throttle hosts_{kFailuresOfHost};

  std::mutex mutex_;
  std::map<std::string, Clock::time_point> familiar_until_;  // By source.
  std::map<std::string, std::string> known_;  // By name, the fingerprint of the hash and password that last matched.
};

}  // namespace hedgerow::server
