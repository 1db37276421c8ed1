#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "graph/id_allocator.h"
#include "graph/token_table.h"
#include "history/commit_log.h"

namespace hedgerow::history {

inline constexpr std::string_view kMainBranch = "main";

/// The first field of every record in the log.
enum class RecordKind : std::uint8_t { kCommit };

/// Who made a commit, and why.
struct Authorship {
  std::string actor;
  std::string message;
};

/// The names and ids that were taken since the last record; in a manifest, all of them. They belong to the database
/// rather than to a branch.
struct Allocations {
  void Encode(ByteWriter& out) const;
  static Allocations Decode(ByteReader& in);

  /// Harmless if some are already there. Throws Error(kCorruption), naming `source`, if they contradict `tokens`.
  void Restore(graph::TokenTable& tokens, graph::IdAllocator& ids, std::string_view source) const;

  Token first_token = 0;
  std::vector<std::string> names;
  std::vector<graph::GroupClaim> claims;
};

/// What a commit's record holds ahead of its ChangeSet.
struct CommitHeader {
  void Encode(ByteWriter& out) const;
  static CommitHeader Decode(ByteReader& in);

  std::string branch;
  std::vector<LogSeq> parents;
  std::int64_t time_microseconds = 0;  ///< Since 1970, in UTC.
  Authorship authorship;
  Allocations allocations;
};

}  // namespace hedgerow::history
