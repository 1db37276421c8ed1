#include "server/auth/authenticator.h"

#include <optional>

#include "server/auth/password.h"
#include "server/log.h"
#include "server/refusal.h"

namespace hedgerow::server {
namespace {

using namespace std::chrono_literals;

constexpr auto kLongestWait = 5s;
constexpr auto kFamiliarity = 24h;

[[noreturn]] void FailUnauthorized() {
  Refuse(status::kUnauthorized, "The client is unauthorized due to authentication failure.");
}

}  // namespace

UserPtr Authenticator::LogOn(std::string_view name, std::string_view password, const std::string& host) {
  const std::string source = host + ' ' + Fingerprint(name);
  UserPtr user = users_.Find(name);
  const bool is_active = user != nullptr && !user->is_suspended;
  const std::string fingerprint = Fingerprint((is_active ? user->password_hash : "") + std::string(password));
  if (sources_.HasFailed(source, fingerprint)) FailUnauthorized();

  const Clock::time_point give_up = Clock::now() + kLongestWait;
  Throttle::Turn turn_of_source(sources_, source, give_up);
  if (sources_.HasFailed(source, fingerprint)) FailUnauthorized();
  std::optional<Throttle::Turn> turn_of_host;
  if (!IsFamiliar(source)) turn_of_host.emplace(hosts_, host, give_up);
  if (Matches(is_active ? user.get() : nullptr, password, fingerprint)) {
    NoteLogOn(source);
    return user;
  }
  turn_of_source.Fail(fingerprint);
  // Guessing at a single name is slowed already, and does not count against its host.
  if (turn_of_host) turn_of_host->Fail(source);
  // A name that no user has may be a password that was typed in the wrong place.
  Log(Severity::kWarning, "login_failed", {{"client", host}, {"user", user != nullptr ? Value(name) : Value()}});
  FailUnauthorized();
}

bool Authenticator::IsFamiliar(const std::string& source) {
  const std::lock_guard lock(mutex_);
  const auto found = familiar_until_.find(source);
  return found != familiar_until_.end() && Clock::now() < found->second;
}

void Authenticator::NoteLogOn(const std::string& source) {
  const std::lock_guard lock(mutex_);
  const Clock::time_point now = Clock::now();
  if (familiar_until_.insert_or_assign(source, now + kFamiliarity).second)
    std::erase_if(familiar_until_, [&](const auto& entry) { return entry.second <= now; });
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
