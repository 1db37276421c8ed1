#pragma once

#include <memory>
#include <span>
#include <vector>

#include "base/function_ref.h"
#include "base/parallel.h"
#include "exec/morsel_queue.h"
#include "exec/run_context.h"
#include "plan/scopes.h"

namespace hedgerow::exec {

class Profile;

/// The operators and buffers for one program. It runs any number of times, one at a time, and after the first run a
/// small query allocates next to nothing. After a run throws, it must be dropped.
class Executor {
 public:
  /// Takes a row, whose entities are loaded. It may move from the values.
  using OnRow = FunctionRef<void(std::span<Value> row)>;

  /// All must outlive the executor. `profile` may be nullptr.
  Executor(const plan::Program& program, const plan::Scopes& scopes, ThreadPool& pool, Profile* profile);
  Executor(const Executor&) = delete;
  Executor& operator=(const Executor&) = delete;
  ~Executor();

  /// Calls `on_row` on the calling thread.
  void Run(const RunInputs& inputs, OnRow on_row);

  /// For what the caller keeps of the rows during a run.
  [[nodiscard]] MemoryBudget& Budget() { return context_.Budget(); }

  /// Whether operators have kept enough, such as a join's table, that it should not be kept for another run.
  [[nodiscard]] bool HoldsMuch() { return context_.Budget().Used() > 0; }

 private:
  class Worker;

  void RunInParallel();

  const plan::Program& program_;
  const plan::Scopes& scopes_;
  ThreadPool& pool_;
  Profile* profile_;
  RunContext context_;
  MorselQueue morsels_;
  std::vector<std::unique_ptr<Worker>> workers_;  // The first has the whole plan, and the others its parallel steps.
};

}  // namespace hedgerow::exec
