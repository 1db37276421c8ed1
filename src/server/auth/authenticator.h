#pragma once

#include <chrono>
#include <condition_variable>
#include <deque>
#include <map>
#include <mutex>
#include <string>
#include <string_view>

#include "server/auth/users.h"

namespace hedgerow::server {

/// Checks passwords, and slows those who guess. Thread-safe.
///
/// Attempts on one name from one host take turns. After a few failures each further one makes the next turn wait, so
/// guessing side by side gains nothing, and other hosts are not held up. Repeating a wrong password, as a client
/// with a stale one does, is no new guess and takes no turn.
class Authenticator {
 public:
  explicit Authenticator(const Users& users) : users_(users) {}

  /// Returns the user, or throws Refusal.
  UserPtr LogOn(std::string_view name, std::string_view password, const std::string& host);

 private:
  using Clock = std::chrono::steady_clock;

  struct Attempts {
    int failures = 0;
    Clock::time_point next_turn;
    bool is_taken = false;
    std::deque<std::string> wrong;  ///< The fingerprints of the last few failures.
  };

  /// Returns false, without a turn, if the password has failed before.
  [[nodiscard]] bool TakeTurn(const std::string& source, const std::string& fingerprint);
  /// `wrong` is the fingerprint of a failure, or empty.
  void EndTurn(const std::string& source, const std::string& wrong);
  [[nodiscard]] bool Matches(const User* user, std::string_view password, const std::string& fingerprint);

  const Users& users_;
  std::mutex mutex_;
  std::condition_variable turn_ended_;
  std::map<std::string, Attempts> attempts_;
  std::map<std::string, std::string>
      known_;  // By name, the fingerprint of the hash and the password that last matched.
};

}  // namespace hedgerow::server
