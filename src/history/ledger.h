#pragma once

#include <compare>
#include <map>
#include <memory>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "base/cow.h"
#include "base/lazy.h"
#include "base/paged_array.h"
#include "history/archive.h"
#include "history/commit_graph.h"
#include "history/state_cache.h"

namespace hedgerow::history {

/// The greatest is the one that holds. The empty database has the least, which takes no file.
struct ManifestId {
  auto operator<=>(const ManifestId&) const = default;

  LogSeq position = 0;       ///< The log is read from the next one on.
  Microseconds written = 0;  ///< No two manifests of a database have the same.
};

/// An archive, as a manifest lists it.
struct Span {
  LogSeq first = 0;
  LogSeq last = 0;
  Microseconds last_time = 0;
  storage::Location location;
  Lazy<Archive> archive;
};

/// What a checkpoint has put into segments.
struct Stored {
  ManifestId manifest;
  LogSeq position = 0;
  References references;                           ///< As they were then.
  States states;                                   ///< Of heads, tags, merge bases and commits that a pruning has kept.
  std::vector<std::shared_ptr<const Span>> spans;  ///< They end at `position`, and leave no gap.
  bool is_compact = false;                         ///< Rewriting the states would gain nothing.
  /// Graphs that rest on these states, and on the records since.
  std::shared_ptr<StateCache> cache = std::make_shared<StateCache>();
};

inline constexpr Microseconds kDefaultRetention = ToMicroseconds(std::chrono::days(7));

/// A whole database at one position of its log, as a value. Copies are cheap, and share structure.
struct Ledger {
  /// An empty database.
  explicit Ledger(std::shared_ptr<graph::TokenTable> table);

  /// Takes in the next record. Throws Error(kCorruption) if it does not fit, and the ledger must then be dropped.
  void Append(std::string record, std::string_view source);
  /// Adds to the tail a record whose effects the ledger has already.
  void AddToTail(LogSeq at, std::string record, const Record& decoded);
  /// Rests the ledger on a later checkpoint of itself.
  void RestOn(std::shared_ptr<const Stored> later);

  /// Returns nullptr if there is none.
  [[nodiscard]] const Reference* Find(std::string_view name) const;
  /// Whether a commit with this number may be opened.
  [[nodiscard]] bool Retains(LogSeq commit) const;
  /// Requires: it comes after `stored->position`.
  [[nodiscard]] const std::string& TailAt(LogSeq at) const { return *tail.Find(at - stored->position); }
  [[nodiscard]] std::uint64_t TailSize() const { return position - stored->position; }

  [[nodiscard]] Allocations AllAllocations() const;
  void Restore(const Allocations& allocations, std::string_view source);

  LogSeq position = 0;
  Microseconds time = 0;
  /// A checksum of the first record; in a copy that has gone its own way, of its first own record.
  std::uint64_t origin = 0;
  /// The origins that it had before, each with the last position that it shares with that database.
  std::map<std::uint64_t, LogSeq> forebears;
  std::optional<LogSeq> backed_up_at;  ///< Set in a copy that a backup has made.
  std::shared_ptr<graph::TokenTable> tokens;
  Token logged_tokens = 0;
  Cow<std::map<std::pair<EntityKind, std::uint64_t>, graph::GroupClaim>> claims;  ///< By kind and owner.
  Cow<References> references;
  Cow<CommitGraph> graph;
  Cow<Pruning> pruning;
  std::optional<Microseconds> retention = kDefaultRetention;
  Cow<std::set<ImportKey>> import_keys;

  std::shared_ptr<const Stored> stored;
  PagedArray<std::string> tail;   ///< The records since then, by their distance from it.
  std::uint64_t tail_weight = 0;  ///< About what replaying them costs, in bytes.
  bool has_bulk_tail = false;

 private:
  void Weigh(const Record& record, std::size_t bytes);
  void Apply(const Commit& commit, std::string_view source);
  void Apply(const ReferenceUpdate& update, std::string_view source);
  void Apply(const Pruning& update, std::string_view source);
  void Apply(const RetentionUpdate& update, std::string_view source);
};

/// A commit of this weight gets a state, so that opening it takes no long replay.
inline constexpr std::uint64_t kHeavyCommit = std::uint64_t{4} << 20;

/// A record's share of Ledger::tail_weight.
[[nodiscard]] std::uint64_t WeightOf(const Record& record, std::size_t bytes);

}  // namespace hedgerow::history
