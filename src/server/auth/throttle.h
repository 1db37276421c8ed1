#pragma once

#include <chrono>
#include <condition_variable>
#include <deque>
#include <map>
#include <mutex>
#include <string>

namespace hedgerow::server {

/// Makes the attempts from one source take turns. After some failures each further one makes the next turn wait, so
/// trying side by side gains nothing, and other sources are not held up. Thread-safe.
class Throttle {
 public:
  using Clock = std::chrono::steady_clock;

  /// A source's turn, for as long as this lives.
  class Turn {
   public:
    /// Waits for it. Throws Refusal if it has not come by `give_up`.
    Turn(Throttle& throttle, std::string source, Clock::time_point give_up);
    Turn(const Turn&) = delete;
    Turn& operator=(const Turn&) = delete;
    ~Turn();

    /// Counts a failure. Until the source is being slowed, one with the same `guess` as the last does not count.
    void Fail(const std::string& guess);

   private:
    Throttle& throttle_;
    const std::string source_;
  };

  /// The failure that reaches `limit` is the first that makes a source wait.
  explicit Throttle(int limit) : limit_(limit) {}

  /// Whether it is among the source's last few failures.
  [[nodiscard]] bool HasFailed(const std::string& source, const std::string& guess) const;

 private:
  struct Attempts {
    int failures = 0;
    Clock::time_point next_turn;
    bool is_taken = false;
    std::deque<std::string> wrong;  ///< The last few guesses.
  };

  const int limit_;
  mutable std::mutex mutex_;
  std::condition_variable turn_ended_;
  std::map<std::string, Attempts> attempts_;
};

}  // namespace hedgerow::server
