#include "server/auth/authenticator.h"

#include <algorithm>

#include "server/auth/password.h"
#include "server/log.h"
#include "server/refusal.h"

namespace hedgerow::server {
namespace {

using namespace std::chrono_literals;

constexpr int kFreeFailures = 3;
constexpr auto kFirstDelay = 250ms;
constexpr int kMaxDoublings = 3;
constexpr auto kLongestWait = 5s;
constexpr auto kMemory = 1min;
constexpr std::size_t kRememberedFailures = 8;

[[noreturn]] void FailUnauthorized() {
  Refuse(status::kUnauthorized, "The client is unauthorized due to authentication failure.");
}

}  // namespace

UserPtr Authenticator::LogOn(std::string_view name, std::string_view password, const std::string& host) {
  const std::string source = host + ' ' + Fingerprint(name);
  UserPtr user = users_.Find(name);
  const bool is_active = user != nullptr && !user->is_suspended;
  const std::string fingerprint = Fingerprint((is_active ? user->password_hash : "") + std::string(password));
  if (!TakeTurn(source, fingerprint)) FailUnauthorized();
  bool is_let_in = false;
  try {
    is_let_in = Matches(is_active ? user.get() : nullptr, password, fingerprint);
  } catch (...) {
    EndTurn(source, {});
    throw;
  }
  EndTurn(source, is_let_in ? "" : fingerprint);
  if (is_let_in) return user;
  // A name that no user has may be a password that was typed in the wrong place.
  Log(Severity::kWarning, "login_failed", {{"client", host}, {"user", user != nullptr ? Value(name) : Value()}});
  FailUnauthorized();
}

bool Authenticator::TakeTurn(const std::string& source, const std::string& fingerprint) {
  std::unique_lock lock(mutex_);
  for (const Clock::time_point give_up = Clock::now() + kLongestWait; Clock::now() < give_up;) {
    Attempts& attempts = attempts_[source];
    if (std::ranges::count(attempts.wrong, fingerprint) > 0) return false;
    if (!attempts.is_taken && attempts.next_turn <= Clock::now()) {
      attempts.is_taken = true;
      return true;
    }
    turn_ended_.wait_until(lock, attempts.is_taken ? give_up : std::min(give_up, attempts.next_turn));
  }
  Refuse(status::kRateLimit, "The client has provided incorrect authentication details too many times in a row.");
}

void Authenticator::EndTurn(const std::string& source, const std::string& wrong) {
  const std::lock_guard lock(mutex_);
  const Clock::time_point now = Clock::now();
  Attempts& attempts = attempts_[source];
  attempts.is_taken = false;
  turn_ended_.notify_all();
  if (wrong.empty()) return;
  if (attempts.wrong.size() == kRememberedFailures) attempts.wrong.pop_front();
  attempts.wrong.push_back(wrong);
  if (now > attempts.next_turn + kMemory) attempts.failures = 0;
  const int doublings = std::min(++attempts.failures - kFreeFailures, kMaxDoublings);
  attempts.next_turn = doublings < 0 ? now : now + (kFirstDelay * (1 << doublings));
  std::erase_if(attempts_,
                [&](const auto& entry) { return !entry.second.is_taken && now > entry.second.next_turn + kMemory; });
}

bool Authenticator::Matches(const User* user, std::string_view password, const std::string& fingerprint) {
  if (user == nullptr) {
    // It takes as long as for a user who exists.
    std::ignore = HashPassword(password);
    return false;
  }
  if (const std::lock_guard lock(mutex_); known_[user->name] == fingerprint) return true;
  if (!MatchesHash(password, user->password_hash)) return false;
  const std::lock_guard lock(mutex_);
  known_[user->name] = fingerprint;
  return true;
}

}  // namespace hedgerow::server
