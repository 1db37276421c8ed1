#pragma once

#include <atomic>
#include <chrono>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "hedgerow/history.h"

namespace hedgerow {

struct OpenOptions {
  /// Any number of processes may read while one writes. Each statement or transaction sees all commits before it.
  bool read_only = false;
  bool create_if_missing = true;
  /// The most that one query uses. Zero, or more than there are cores, means one a core.
  std::size_t threads = 0;
  /// In bytes, for each query. Zero means half of the machine's memory.
  std::size_t memory_limit = 0;
  /// In bytes, for all running queries and open transactions together. Zero means three quarters of the machine's
  /// memory, or `memory_limit` if that is more.
  std::size_t total_memory_limit = 0;
  /// Without the optimizer, patterns are matched as they are written. Results are the same.
  bool use_optimizer = true;
  /// If set, LOAD CSV takes file names as relative to this folder, as Neo4j does, and reads nothing outside it.
  std::string import_folder;
  /// LOAD CSV fetches only the URLs below these, such as "https://example.com/data/". With "*" it fetches any.
  std::vector<std::string> import_urls;
  /// In S3, how often a commit is tried again when another process has come first.
  int commit_retries = 5;
  /// In bytes, for the indexes that the engine builds by itself. Unset means a sixteenth of the machine's memory. With
  /// zero it builds none, and only advises.
  std::optional<std::size_t> auto_index_memory;
};

enum class Isolation : std::uint8_t {
  /// A commit fails if another has changed what the transaction changes.
  kSnapshot,
  /// It also fails if another has changed what the transaction read, unless the transaction changes nothing.
  kSerializable,
};

struct TransactionOptions {
  Isolation isolation = Isolation::kSnapshot;
  /// Must hold when it begins and when it commits; otherwise that throws ExpectationError.
  Versions expected;
};

/// What a commit records beside its changes.
struct CommitOptions {
  std::string actor;
  std::string message;
};

struct RunOptions {
  /// Zero means none.
  std::chrono::milliseconds timeout{0};
  /// Work stops with Error(kCancelled) soon after this is set, which a signal handler may do.
  const std::atomic<bool>* cancel = nullptr;
  /// Used if the call commits by itself.
  CommitOptions commit;
  /// A statement that writes, an import, a merge or a revert throws ExpectationError unless these hold as it commits.
  Versions expected;
};

}  // namespace hedgerow
