#include "base/parallel.h"

#include <sched.h>
#include <tbb/parallel_for.h>
#include <tbb/task_arena.h>

#include <algorithm>
#include <atomic>
#include <exception>
#include <mutex>
#include <utility>

#ifdef HEDGEROW_THREAD_SANITIZER
#include <sanitizer/tsan_interface.h>
#endif

namespace hedgerow {
namespace {

std::size_t UsableCores() {
  cpu_set_t cores;
  if (sched_getaffinity(0, sizeof cores, &cores) != 0) return 1;
  return static_cast<std::size_t>(CPU_COUNT(&cores));
}

/// An order between threads that oneTBB keeps. Its library is not instrumented, so ThreadSanitizer must be told.
class Handover {
 public:
#ifdef HEDGEROW_THREAD_SANITIZER
  void Give() { __tsan_release(this); }
  void Take() { __tsan_acquire(this); }
#else
  void Give() {}
  void Take() {}
#endif
};

}  // namespace

struct ThreadPool::Arena {
  explicit Arena(std::size_t threads) : tasks(static_cast<int>(threads)) {}
  tbb::task_arena tasks;
  std::mutex lent;  // Held by the caller whose tasks it runs.
};

ThreadPool::ThreadPool(std::size_t threads)
    : threads_(threads == 0 ? UsableCores() : std::min(threads, UsableCores())),
      arena_(std::make_unique<Arena>(threads_)) {}

ThreadPool::~ThreadPool() = default;

ThreadPool& ThreadPool::Alone() {
  // Never destroyed, since background work may go on while the process exits.
  static auto* const kAlone = new ThreadPool(1);
  return *kAlone;
}

void ThreadPool::ForEach(std::size_t count, const std::function<void(std::size_t)>& task) {
  thread_local bool is_in_task = false;
  // Entering an arena that is full would wait for another caller's work, however long that takes.
  std::unique_lock loan(arena_->lent, std::defer_lock);
  if (count <= 1 || threads_ == 1 || (!is_in_task && !loan.try_lock())) {
    for (std::size_t i = 0; i < count; ++i) task(i);
    return;
  }
  Handover fork;
  Handover join;
  std::atomic<bool> has_failed = false;
  std::exception_ptr failure;
  const auto run = [&](std::size_t index) {
    fork.Take();
    const bool was_in_task = std::exchange(is_in_task, true);
    try {
      if (!has_failed.load(std::memory_order_relaxed)) task(index);
    } catch (...) {
      if (!has_failed.exchange(true, std::memory_order_relaxed)) failure = std::current_exception();
    }
    is_in_task = was_in_task;
    join.Give();
  };
  fork.Give();
  arena_->tasks.execute([&] {
    // Isolation keeps a waiting caller, which may hold locks, from picking up another caller's tasks.
    tbb::this_task_arena::isolate([&] { tbb::parallel_for(std::size_t{0}, count, run, tbb::simple_partitioner()); });
  });
  join.Take();
  if (failure) std::rethrow_exception(failure);
}

}  // namespace hedgerow
