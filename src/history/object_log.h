#pragma once

#include <chrono>
#include <memory>

#include "history/commit_log.h"
#include "io/object_store.h"

namespace hedgerow::history {

/// All processes that share a log must agree on these.
struct ObjectLogTimes {
  /// How long a listing proves that a position has not been deleted.
  std::chrono::milliseconds freshness{2000};
  /// How long the first in the queue may make no progress before it is taken for dead.
  std::chrono::milliseconds patience{2000};
};

/// A log that several processes append to, as numbered objects. An empty one takes no object. docs/s3.md has the
/// protocol. After LostRace the log holds the next turn, until it appends, or Seal() gives the turn back.
/// RecordsDropped may also come after some records have been visited.
[[nodiscard]] std::unique_ptr<CommitLog> OpenObjectLog(std::shared_ptr<io::SharedStore> store,
                                                       const ObjectLogTimes& times = {});

}  // namespace hedgerow::history
