#include "history/object_log_queue.h"

#include <algorithm>
#include <thread>

#include "hedgerow/error.h"

namespace hedgerow::history::object_log {
namespace {

constexpr std::chrono::microseconds kShortestPause = std::chrono::milliseconds(1);
constexpr std::chrono::microseconds kLongestPause = std::chrono::milliseconds(100);

}  // namespace

void TurnQueue::Observe(const Listing& listing) {
  last_observed_ = Clock::now();
  const bool has_grown = !listing.batches.empty() && listing.batches.back() > newest_batch_;
  if (has_grown) newest_batch_ = listing.batches.back();
  if (has_grown || turns_.empty() || listing.turns.empty() || turns_.front() != listing.turns.front()) {
    last_progress_ = last_observed_;
  }
  turns_ = listing.turns;
}

void TurnQueue::WaitForTurn(LogSeq position, FunctionRef<void()> look) {
  try {
    while (true) {
      const bool was_queued = std::ranges::count(turns_, own_) > 0;
      if (!was_queued) Join(position);
      look();
      // Others remove the marker of a writer that seems dead.
      if (was_queued && std::ranges::count(turns_, own_) == 0) continue;
      if (!IsAnotherFirst()) return;
      const auto stalled = std::chrono::duration_cast<std::chrono::microseconds>(last_observed_ - last_progress_);
      if (stalled > patience_) {
        store_.Remove(turns_.front());
      } else {
        std::this_thread::sleep_for(std::clamp(stalled / 4, kShortestPause, kLongestPause));
      }
    }
  } catch (const Error&) {  // NOLINT(bugprone-empty-catch): the conditional PUT decides in any case.
  }
}

void TurnQueue::Join(LogSeq position) {
  Leave();
  own_ = NewTurnName(position, turns_);
  store_.Put(own_, {});
}

void TurnQueue::Leave() noexcept {
  if (own_.empty()) return;
  std::erase(turns_, own_);
  last_progress_ = Clock::now();
  try {
    store_.Remove(std::exchange(own_, {}));
  } catch (const std::exception&) {  // NOLINT(bugprone-empty-catch): the next in the queue removes it in time.
  }
}

}  // namespace hedgerow::history::object_log
