#pragma once

#include <cstddef>
#include <functional>
#include <memory>

namespace hedgerow {

/// A bounded share of the process's worker threads. None starts until work is first spread.
class ThreadPool {
 public:
  /// Zero means one thread a core.
  explicit ThreadPool(std::size_t threads = 0);
  ThreadPool(const ThreadPool&) = delete;
  ThreadPool& operator=(const ThreadPool&) = delete;
  ~ThreadPool();

  /// Runs every task on its caller's thread. Any number may use it at once.
  [[nodiscard]] static ThreadPool& Alone();

  [[nodiscard]] std::size_t Threads() const { return threads_; }

  /// Runs task(0) to task(count - 1), on the caller's thread too, and waits for them. If one throws, those not yet
  /// started are dropped and the exception is rethrown here.
  void ForEach(std::size_t count, const std::function<void(std::size_t)>& task);

 private:
  struct Arena;
  std::size_t threads_;
  std::unique_ptr<Arena> arena_;
};

}  // namespace hedgerow
