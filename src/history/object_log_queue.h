#pragma once

#include <chrono>
#include <string>
#include <vector>

#include "base/function_ref.h"
#include "history/object_log_format.h"
#include "io/object_store.h"

namespace hedgerow::history::object_log {

/// One writer's place among those that wait for a turn to append. It only makes races fair: nothing is lost if it
/// fails, so it throws no Error.
class TurnQueue {
 public:
  TurnQueue(io::SharedStore& store, std::chrono::milliseconds patience) : store_(store), patience_(patience) {}
  TurnQueue(const TurnQueue&) = delete;
  TurnQueue& operator=(const TurnQueue&) = delete;
  ~TurnQueue() { Leave(); }

  /// Takes note of every listing of the log.
  void Observe(const Listing& listing);

  /// Whether another writer was first, when last observed.
  [[nodiscard]] bool IsAnotherFirst() const { return !turns_.empty() && turns_.front() != own_; }

  /// Joins the queue, unless it is in it, and returns once it is first. `look` must lead to Observe().
  void WaitForTurn(LogSeq position, FunctionRef<void()> look);

  void Leave() noexcept;

 private:
  using Clock = std::chrono::steady_clock;

  void Join(LogSeq position);

  io::SharedStore& store_;
  std::chrono::milliseconds patience_;
  std::string own_;  // Empty outside the queue.
  std::vector<std::string> turns_;
  LogSeq newest_batch_ = 0;
  Clock::time_point last_progress_;  // When the log was seen to have grown, or the queue to have another head.
  Clock::time_point last_observed_;
};

}  // namespace hedgerow::history::object_log
