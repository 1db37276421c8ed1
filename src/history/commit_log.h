#pragma once

#include <cstdint>
#include <exception>
#include <memory>
#include <span>
#include <string>
#include <string_view>

#include "base/bytes.h"
#include "base/function_ref.h"
#include "io/directory.h"

namespace hedgerow::history {

/// A position in the log, from 1. A commit's number is its position; 0 stands for the empty graph.
using LogSeq = std::uint64_t;

/// Another writer has appended first. Nothing was written, and the log can be read on.
class LostRace : public std::exception {};

/// The records that were asked for have been dropped, so a newer manifest stands for them.
class RecordsDropped : public std::exception {};

/// An ordered, durable list of records. For one thread at a time.
class CommitLog {
 public:
  /// `source` says where the record is, for messages.
  using Visit = FunctionRef<void(LogSeq position, ByteSpan record, std::string_view source)>;

  virtual ~CommitLog() = default;

  /// Visits the durable records from `first` on, and returns the position after the last. It comes before any write.
  /// Throws Error(kCorruption) rather than skip a record that was once durable. A shared log may throw RecordsDropped.
  /// Requires: `first` is 1, or was the end at a call of MarkReplayPoint(); in a shared log, any earlier end.
  virtual LogSeq Replay(LogSeq first, Visit visit) = 0;

  /// For a reader: visits the records from `first` up to `end`, which the writer has declared durable.
  /// Requires: `first` is where the last reading stopped, or suits Replay().
  virtual void Follow(LogSeq first, LogSeq end, Visit visit) = 0;

  /// Makes `records` durable from position `first` on, if that is still the end; otherwise throws LostRace.
  /// After any other failure their fate is unknown.
  virtual void Append(LogSeq first, std::span<const std::string> records) = 0;

  /// Lets a later Replay() start at the present end.
  virtual void MarkReplayPoint() = 0;

  /// Records that all before is whole, so that damage there cannot pass for an interrupted write.
  virtual void Seal() = 0;

  /// Frees the records before `first`, for which a durable manifest stands. It may overlap the other calls.
  /// Requires: `first` suits Replay().
  virtual void DropBefore(LogSeq first) = 0;
};

/// How the names of a local log's files start.
inline constexpr std::string_view kLogPrefix = "log-";

/// Makes an empty log in `directory`. If that has one which ends earlier, the new one counts only once a manifest
/// leads to it. Requires: the earlier one is sealed.
void CreateLocalLog(io::Directory& directory, LogSeq first = 1);
/// Whether the file is just as CreateLocalLog() made it for a new database.
[[nodiscard]] bool IsEmptyLocalLog(io::Directory& directory, const std::string& name);

/// With `is_writer`, which requires the directory's lock, Replay() cuts off an interrupted write.
[[nodiscard]] std::unique_ptr<CommitLog> OpenLocalLog(std::shared_ptr<io::Directory> directory, bool is_writer);

}  // namespace hedgerow::history
