#pragma once

#include <chrono>
#include <cstddef>
#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "hedgerow/error.h"
#include "hedgerow/value.h"

namespace hedgerow {

struct CommitInfo {
  std::uint64_t number = 0;
  std::vector<std::uint64_t> parents;  ///< A merge has two, the branch's own first. 0 is the empty graph.
  std::string branch;                  ///< On which it was made.
  std::chrono::system_clock::time_point time;
  std::string actor;
  std::string message;
};

struct LogOptions {
  std::optional<std::string> actor;
  std::size_t limit = SIZE_MAX;
};

/// A branch or a tag.
struct ReferenceInfo {
  std::string name;
  std::uint64_t commit = 0;
  bool is_protected = false;
};

/// What a change or a conflict is about. Later releases may add more.
enum class Subject : std::uint8_t { kNode, kRelationship, kIndex, kConstraint, kHyperedge, kMetadata };

struct Change {
  Subject subject = Subject::kNode;
  std::uint64_t id = 0;  ///< Of a node, relationship or hyperedge.
  std::string name;      ///< Of an index or a constraint, or the key of metadata.
  /// The entity, the statement that creates the index or constraint, or the text. Null where there is none.
  Value before;
  Value after;
};

/// With nothing set, every change passes. Otherwise one passes if it meets all that is set.
struct ChangeFilter {
  /// Nodes that have or had one of `labels` pass, and relationships and hyperedges of one of `types`.
  std::vector<std::string> labels;
  std::vector<std::string> types;
  /// The node and the relationships and hyperedges at it.
  std::optional<NodeId> node;
};

struct DiffOptions {
  ChangeFilter filter;
  /// Starts at the commit where the two parted, and so shows what the second has done since.
  bool from_merge_base = false;
  std::size_t limit = SIZE_MAX;
};

/// A change, with the commit that brought it to the branch.
struct FeedEntry {
  Change change;
  CommitInfo commit;
  std::string cursor;  ///< Resumes the feed just after this entry.
};

struct FeedOptions {
  /// A cursor, or a reference to an earlier commit of the branch. Empty starts at the oldest that is retained.
  std::string since;
  ChangeFilter filter;
  std::size_t limit = SIZE_MAX;
};

/// Ours is the branch that is merged into.
enum class Side : std::uint8_t { kOurs, kTheirs };

enum class ConflictKind : std::uint8_t {
  kValue,         ///< Both changed a property.
  kDeleted,       ///< One deleted what the other changed.
  kOrphan,        ///< One deleted a node to which the other gave a relationship.
  kDuplicateKey,  ///< Both created the same unique key.
  kConstraint,    ///< Together they break a constraint in another way.
  kSchema,        ///< Both defined an index or a constraint, differently.
};

struct Conflict {
  std::string id;  ///< Names it in a list of choices. It changes when either side's value does.
  ConflictKind kind = ConflictKind::kValue;
  Subject subject = Subject::kNode;
  std::uint64_t entity = 0;
  std::string key;  ///< The property, or the name of the index or constraint.
  /// For kValue the property's values, and otherwise as in a Change.
  Value base;
  Value ours;
  Value theirs;
  std::string description;
  std::optional<Side> resolution;
};

struct MergeOptions {
  /// Only says what would happen.
  bool dry_run = false;
  /// By the ids of conflicts.
  std::map<std::string, Side> choices;
  /// For the conflicts that have no choice.
  std::optional<Side> prefer;
};

enum class MergeStatus : std::uint8_t { kUpToDate, kFastForward, kMerged, kConflicted };

struct MergeResult {
  MergeStatus status = MergeStatus::kUpToDate;
  std::uint64_t commit = 0;         ///< The branch's head afterwards.
  std::vector<Conflict> conflicts;  ///< Also those that were resolved.
  /// Pairs of a node that gave way and the node that took its place.
  std::vector<std::pair<NodeId, NodeId>> unified;
};

/// The commit of a branch's head, and for labels and types the commit that last changed one of their entities.
struct Versions {
  std::optional<std::uint64_t> commit;
  std::map<std::string, std::uint64_t> labels;
  std::map<std::string, std::uint64_t> types;
};

/// Error(kNotExpected). Both have just the versions that differ.
class ExpectationError : public Error {
 public:
  ExpectationError(const std::string& message, Versions expected, Versions actual)
      : Error(ErrorCode::kNotExpected, message), expected_(std::move(expected)), actual_(std::move(actual)) {}

  [[nodiscard]] const Versions& Expected() const noexcept { return expected_; }
  [[nodiscard]] const Versions& Actual() const noexcept { return actual_; }

 private:
  Versions expected_;
  Versions actual_;
};

/// With neither `keep` nor `older_than`, it keeps 10. Heads, tags and merge bases always stay.
struct CleanupOptions {
  /// The last commits of each branch that stay whatever their age.
  std::optional<std::uint64_t> keep;
  /// Younger commits stay.
  std::optional<std::chrono::milliseconds> older_than;
  /// Also rewrites the data, so that no file holds a value which only pruned commits had. It implies keeping 1,
  /// and does not go with `older_than`.
  bool erase = false;
  /// In S3, how long files stay for other processes that may still read them.
  std::chrono::milliseconds grace = std::chrono::hours(1);
};

struct CleanupReport {
  std::uint64_t oldest_commit = 0;  ///< All commits from this number on are retained.
  std::vector<std::uint64_t> kept;  ///< And these earlier ones.
  std::uint64_t files_removed = 0;
  std::uint64_t files_waiting = 0;  ///< For a later clean-up, since another process may be using them.
};

struct OptimizeReport {
  bool was_rewritten = false;
  std::vector<std::string> indexes_created;
};

struct BackupReport {
  std::uint64_t commit = 0;  ///< The head of main in the copy.
  std::uint64_t files_copied = 0;
  std::uint64_t bytes_copied = 0;
};

}  // namespace hedgerow
