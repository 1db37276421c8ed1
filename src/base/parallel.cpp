#include "base/parallel.h"

#include <sched.h>
#include <tbb/parallel_for.h>
#include <tbb/task_arena.h>

#include <algorithm>

namespace hedgerow {
namespace {

std::size_t UsableCores() {
  cpu_set_t cores;
  if (sched_getaffinity(0, sizeof cores, &cores) != 0) return 1;
  return static_cast<std::size_t>(CPU_COUNT(&cores));
}

}  // namespace

struct ThreadPool::Arena {
  explicit Arena(std::size_t threads) : tasks(static_cast<int>(threads)) {}
  tbb::task_arena tasks;
};

ThreadPool::ThreadPool(std::size_t threads)
    : threads_(threads == 0 ? UsableCores() : std::min(threads, UsableCores())),
      arena_(std::make_unique<Arena>(threads_)) {}

ThreadPool::~ThreadPool() = default;

void ThreadPool::ForEach(std::size_t count, const std::function<void(std::size_t)>& task) {
  if (count <= 1 || threads_ == 1) {
    for (std::size_t i = 0; i < count; ++i) task(i);
    return;
  }
  arena_->tasks.execute([&] {
    // Isolation keeps a waiting caller, which may hold locks, from picking up another caller's tasks.
    tbb::this_task_arena::isolate([&] { tbb::parallel_for(std::size_t{0}, count, task, tbb::simple_partitioner()); });
  });
}

}  // namespace hedgerow
