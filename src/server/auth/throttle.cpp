#include "server/auth/throttle.h"

#include <algorithm>
#include <utility>

#include "server/refusal.h"

namespace hedgerow::server {
namespace {

using namespace std::chrono_literals;

constexpr auto kFirstDelay = 250ms;
constexpr int kMaxDoublings = 3;
constexpr auto kMemory = 1min;
constexpr std::size_t kRememberedFailures = 8;

}  // namespace

Throttle::Turn::Turn(Throttle& throttle, std::string source, Clock::time_point give_up)
    : throttle_(throttle), source_(std::move(source)) {
  std::unique_lock lock(throttle.mutex_);
  while (Clock::now() < give_up) {
    Attempts& attempts = throttle.attempts_[source_];
    if (!attempts.is_taken && attempts.next_turn <= Clock::now()) {
      attempts.is_taken = true;
      return;
    }
    throttle.turn_ended_.wait_until(lock, attempts.is_taken ? give_up : std::min(give_up, attempts.next_turn));
  }
  Refuse(status::kRateLimit, "The client has provided incorrect authentication details too many times in a row.");
}

Throttle::Turn::~Turn() {
  const std::lock_guard lock(throttle_.mutex_);
  const auto found = throttle_.attempts_.find(source_);
  found->second.is_taken = false;
  if (found->second.failures == 0) throttle_.attempts_.erase(found);
  throttle_.turn_ended_.notify_all();
}

void Throttle::Turn::Fail(const std::string& guess) {
  const std::lock_guard lock(throttle_.mutex_);
  const Clock::time_point now = Clock::now();
  Attempts& attempts = throttle_.attempts_[source_];
  if (now > attempts.next_turn + kMemory) attempts.failures = 0;
  if (attempts.failures == 0 || attempts.failures >= throttle_.limit_ || attempts.wrong.back() != guess)
    ++attempts.failures;
  attempts.wrong.push_back(guess);
  if (attempts.wrong.size() > kRememberedFailures) attempts.wrong.pop_front();
  const int doublings = std::min(attempts.failures - throttle_.limit_, kMaxDoublings);
  attempts.next_turn = doublings < 0 ? now : now + (kFirstDelay * (1 << doublings));
  std::erase_if(throttle_.attempts_,
                [&](const auto& entry) { return !entry.second.is_taken && now > entry.second.next_turn + kMemory; });
}

bool Throttle::HasFailed(const std::string& source, const std::string& guess) const {
  const std::lock_guard lock(mutex_);
  const auto found = attempts_.find(source);
  return found != attempts_.end() && std::ranges::count(found->second.wrong, guess) > 0;
}

}  // namespace hedgerow::server
