#pragma once

#include <future>
#include <string>
#include <vector>

#include "txn/engine.h"

/// What the engine's source files share.
namespace hedgerow::txn {

/// A version of a branch, and the commits after it.
struct Point {
  history::Version version;
  std::shared_ptr<CommitChain> since;
};

/// A branch that is in use. The engine's mutexes guard it.
struct Branch {
  std::string name;
  history::LogSeq created = 0;
  std::uint64_t generation = 0;
  Point head;
  Point tip;
  bool owns_line = false;  ///< As of the tip.
  bool is_protected = false;
  bool is_write_locked = false;
};

/// Empty for LostRace.
[[nodiscard]] std::string MessageOf(const std::exception_ptr& failure);

/// Records that share one sync.
struct Engine::Batch {
  struct Change {
    std::shared_ptr<Branch> branch;
    std::optional<Point> tip;  ///< Unset if the reference itself was changed.
  };

  std::vector<std::string> records;
  std::vector<Change> changes;
  bool is_settled = false;
  std::optional<std::string> failure;  ///< Unset if it is not durable only because another process came first.
  std::promise<bool> outcome;
  std::shared_future<bool> is_durable = outcome.get_future();
};

}  // namespace hedgerow::txn
