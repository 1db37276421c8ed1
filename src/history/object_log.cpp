#include "history/object_log.h"

#include <algorithm>
#include <ctime>
#include <deque>
#include <future>
#include <thread>

#include "base/error.h"
#include "history/object_log_format.h"
#include "history/object_log_queue.h"

// A conditional PUT decides who has a position, but would succeed again once that position's object is deleted. So:
//  1. A batch is deleted no sooner than twice the freshness time after a floor above it is published.
//  2. A PUT or GET at a position counts only if a listing showed no floor above it, and that listing either began at
//     most the freshness time before the request ended, or began after it ended.

namespace hedgerow::history {
namespace {

using object_log::BatchName;
using object_log::Listing;

constexpr std::size_t kParallelRequests = 16;
constexpr LogSeq kNoEnd = UINT64_MAX;

/// Unlike the steady clock, it goes on while the machine sleeps.
std::chrono::nanoseconds Now() {
  timespec now{};
  clock_gettime(CLOCK_BOOTTIME, &now);
  return std::chrono::seconds(now.tv_sec) + std::chrono::nanoseconds(now.tv_nsec);
}

/// Hands out the batches at `starts` in order, while the next few are on their way.
class BatchFetcher {
 public:
  BatchFetcher(io::SharedStore& store, std::span<const LogSeq> starts) : store_(store), starts_(starts) {}

  /// Requires: `start` is higher than last time.
  std::optional<std::string> Get(LogSeq start) {
    while (!pending_.empty() && pending_.front().first < start) pending_.pop_front();
    for (; !starts_.empty() && pending_.size() < kParallelRequests; starts_ = starts_.subspan(1)) {
      const LogSeq next = starts_.front();
      if (next > start) pending_.emplace_back(next, std::async([this, next] { return store_.Get(BatchName(next)); }));
    }
    if (!pending_.empty() && pending_.front().first == start) return pending_.front().second.get();
    return store_.Get(BatchName(start));
  }

 private:
  io::SharedStore& store_;
  std::span<const LogSeq> starts_;
  std::deque<std::pair<LogSeq, std::future<std::optional<std::string>>>> pending_;
};

class ObjectLog final : public CommitLog {
 public:
  ObjectLog(std::shared_ptr<io::SharedStore> store, const ObjectLogTimes& times)
      : store_(std::move(store)), freshness_(times.freshness), queue_(*store_, times.patience) {}

  LogSeq Replay(LogSeq first, Visit visit) override { return Read(first, kNoEnd, visit); }

  void Follow(LogSeq first, LogSeq end, Visit visit) override {
    if (first < end) Read(first, end, visit);
  }

  void Append(LogSeq first, std::span<const std::string> records) override {
    if (records.empty()) return;
    const std::string batch = object_log::EncodeBatch(first, records);
    const auto look = [&] { LookFrom(first); };
    if (!IsSightWithin(freshness_ / 2)) look();
    if (MayBeEnd(first) && queue_.IsAnotherFirst()) {
      queue_.WaitForTurn(first, look);
      if (!IsSightWithin(freshness_ / 2)) look();
    }
    if (MayBeEnd(first) && TryPut(first, batch)) {
      end_ = first + records.size();
      queue_.Leave();
      return;
    }
    queue_.WaitForTurn(first, look);
    throw LostRace();
  }

  void MarkReplayPoint() override {}
  void Seal() override { queue_.Leave(); }

  /// Uses no member that changes, since it may overlap the other calls.
  void DropBefore(LogSeq first) override {
    Listing listing(store_->List(kLogPrefix));
    const bool starts_batch = std::ranges::binary_search(listing.batches, first);
    std::erase_if(listing.batches, [&](LogSeq start) { return start >= first; });
    if (!listing.batches.empty() && !starts_batch && Reaches(listing.batches.back(), first)) listing.batches.pop_back();
    if (listing.batches.empty()) return;
    store_->Put(object_log::FloorName(first), {});
    std::this_thread::sleep_for(2 * freshness_);
    std::vector<std::string> names;
    for (const LogSeq start : listing.batches) names.push_back(BatchName(start));
    for (const LogSeq floor : listing.floors) {
      if (floor < first) names.push_back(object_log::FloorName(floor));
    }
    RemoveAll(names);
  }

 private:
  /// Returns where the batches from `first` on start.
  std::vector<LogSeq> LookFrom(LogSeq first) {
    const std::chrono::nanoseconds began = Now();
    Listing listing(store_->ListAfter(kLogPrefix, BatchName(first - 1)));
    sight_began_ = began;
    if (!listing.floors.empty()) floor_ = std::max(floor_, listing.floors.back());
    if (!listing.batches.empty()) newest_batch_ = std::max(newest_batch_, listing.batches.back());
    queue_.Observe(listing);
    return std::move(listing.batches);
  }

  void LookAtFloor() { LookFrom(kNoEnd); }
  [[nodiscard]] bool IsSightWithin(std::chrono::nanoseconds age) const {
    return sight_began_ && Now() - *sight_began_ <= age;
  }
  [[nodiscard]] bool MayBeEnd(LogSeq position) const {
    return position == end_ && position > newest_batch_ && position >= floor_;
  }

  bool TryPut(LogSeq first, const std::string& batch) {
    const bool is_ours = store_->PutIfAbsent(BatchName(first), AsBytes(batch));
    if (!IsSightWithin(freshness_)) LookAtFloor();
    if (floor_ > first) {
      Throw(ErrorCode::kIo, "Cannot tell whether {} was committed: the log was cleaned up while it was being written",
            store_->PathOf(BatchName(first)));
    }
    return is_ours;
  }

  /// Visits the records from `first` up to `end`, or all for kNoEnd, and returns the position after them.
  LogSeq Read(LogSeq first, LogSeq end, Visit visit) {
    std::vector<LogSeq> starts = LookFrom(first);
    if (first < floor_) throw RecordsDropped();
    const LogSeq least_end = end != kNoEnd ? end : starts.empty() ? first : starts.back() + 1;
    LogSeq next = first;
    if (first < least_end && (starts.empty() || starts.front() != first)) next = StartOfBatchAround(first);
    std::erase_if(starts, [&](LogSeq start) { return start >= end; });
    BatchFetcher fetcher(*store_, starts);
    while (next < least_end) {
      const std::optional<std::string> batch = fetcher.Get(next);
      if (!batch || !IsSightWithin(freshness_)) LookAtFloor();
      if (std::max(first, next) < floor_) throw RecordsDropped();
      const std::string source = store_->PathOf(BatchName(next));
      if (!batch) Throw(ErrorCode::kCorruption, "{} is missing from the log", source);
      for (const ByteSpan record : object_log::DecodeBatch(next, AsBytes(*batch), source)) {
        if (first <= next && next < end) visit(next, record, source);
        ++next;
      }
    }
    end_ = std::max(end_, next);
    return next;
  }

  /// An earlier Follow() may have stopped inside a batch.
  LogSeq StartOfBatchAround(LogSeq position) {
    const std::vector<LogSeq> starts = LookFrom(1);
    const auto after = std::ranges::upper_bound(starts, position);
    return after != starts.begin() && Reaches(after[-1], position) ? after[-1] : position;
  }

  [[nodiscard]] bool Reaches(LogSeq start, LogSeq position) const {
    const std::string name = BatchName(start);
    const std::optional<std::string> batch = store_->Get(name);
    return batch && start + object_log::DecodeBatch(start, AsBytes(*batch), store_->PathOf(name)).size() > position;
  }

  void RemoveAll(std::span<const std::string> names) const {
    std::vector<std::future<void>> workers;
    for (std::size_t worker = 0; worker < std::min(kParallelRequests, names.size()); ++worker) {
      workers.push_back(std::async([this, names, worker] {
        for (std::size_t i = worker; i < names.size(); i += kParallelRequests) store_->Remove(names[i]);
      }));
    }
    for (std::future<void>& worker : workers) worker.get();
  }

  const std::shared_ptr<io::SharedStore> store_;
  const std::chrono::nanoseconds freshness_;
  object_log::TurnQueue queue_;
  LogSeq end_ = 1;  // After the last record that was read or written.
  LogSeq floor_ = 1;
  LogSeq newest_batch_ = 0;
  std::optional<std::chrono::nanoseconds> sight_began_;  // Of the latest listing.
};

}  // namespace

std::unique_ptr<CommitLog> OpenObjectLog(std::shared_ptr<io::SharedStore> store, const ObjectLogTimes& times) {
  return std::make_unique<ObjectLog>(std::move(store), times);
}

}  // namespace hedgerow::history
