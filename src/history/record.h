#pragma once

#include <chrono>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

#include "graph/change_set.h"
#include "graph/id_allocator.h"
#include "graph/token_table.h"
#include "history/commit_log.h"

namespace hedgerow::history {

inline constexpr std::string_view kMainBranch = "main";

/// Since 1970, in UTC.
using Microseconds = std::int64_t;
[[nodiscard]] Microseconds Now();
[[nodiscard]] constexpr Microseconds ToMicroseconds(std::chrono::microseconds span) { return span.count(); }

/// A commit and its place in the commit graph. A line is a run of commits that one branch made, each on top of the
/// one before, and is known by the number of its first.
struct CommitId {
  bool operator==(const CommitId&) const = default;
  void Encode(ByteWriter& out) const;
  static CommitId Decode(ByteReader& in);

  LogSeq number = 0;
  LogSeq line = 0;
};

/// Who made a record, and why.
struct Authorship {
  std::string actor;
  std::string message;
  bool is_admin = true;  ///< It is not stored.
};

/// The names and ids that were taken since the last record; in a manifest, all of them. They belong to the database
/// rather than to a branch.
struct Allocations {
  void Encode(ByteWriter& out) const;
  static Allocations Decode(ByteReader& in);

  /// Harmless if some are already there. Returns false if they contradict `tokens`.
  [[nodiscard]] bool RestoreNames(graph::TokenTable& tokens) const;

  Token first_token = 0;
  std::vector<std::string> names;
  std::vector<graph::GroupClaim> claims;
};

/// Two nodes that a merge made into one.
struct Alias {
  void Encode(ByteWriter& out) const;
  static Alias Decode(ByteReader& in);

  EntityId gave_way;
  EntityId kept;
};

/// The property by which an import identified the nodes of a label.
struct ImportKey {
  auto operator<=>(const ImportKey&) const = default;
  void Encode(ByteWriter& out) const;
  static ImportKey Decode(ByteReader& in);

  Token label;
  Token key;
};

/// What kinds of change a commit has, as bits, so that a search can pass it over.
namespace traits {
inline constexpr std::uint32_t kNodes = 1;
inline constexpr std::uint32_t kEdges = 2;  ///< Relationships appear or vanish.
inline constexpr std::uint32_t kRelationshipUpdates = 4;
inline constexpr std::uint32_t kSchema = 8;
inline constexpr std::uint32_t kBulk = 16;
inline constexpr std::uint32_t kSegments = 32;  ///< It refers to some.

[[nodiscard]] std::uint32_t Of(const graph::ChangeSet& changes);
}  // namespace traits

/// Its ChangeSet follows it in the record.
struct Commit {
  std::string branch;
  LogSeq line = 0;
  CommitId parent;
  std::optional<CommitId> merged;
  std::vector<Alias> aliases;
  std::vector<ImportKey> import_keys;
  std::uint64_t intent = 0;  ///< That it completes or rolls back, if any.
  std::uint32_t traits = 0;
  std::uint64_t change_count = 0;
};

/// A branch or a tag.
struct Reference {
  void Encode(ByteWriter& out) const;
  static Reference Decode(ByteReader& in);

  CommitId head;
  bool is_tag = false;
  bool is_protected = false;
  /// The ledger sets the rest.
  bool owns_line = false;  ///< Its next commit goes on with the head's line.
  LogSeq created = 0;      ///< Tells it from an earlier one of the same name.
  Microseconds moved_at = 0;
};

struct ReferenceUpdate {
  std::string name;
  std::optional<Reference> target;  ///< Without one it is deleted.
};

/// Gives up the commits before `cutoff`, but for `kept`.
struct Pruning {
  void Encode(ByteWriter& out) const;
  static Pruning Decode(ByteReader& in);

  LogSeq cutoff = 0;
  std::vector<LogSeq> kept;  ///< Sorted.
  LogSeq settled = 0;        ///< No merge up to here can matter to a later one.
};

/// Sets how long the automatic clean-up keeps commits.
struct RetentionUpdate {
  std::optional<Microseconds> period;  ///< Without one, for good.
};

/// The position of an alternative is its tag in the log.
using RecordBody = std::variant<Commit, ReferenceUpdate, Pruning, RetentionUpdate>;

struct Record {
  [[nodiscard]] std::string Encode() const;
  /// It refers to both arguments.
  static Record Decode(ByteSpan bytes, std::string_view source);

  /// Returns nullptr for another kind of record.
  [[nodiscard]] const Commit* AsCommit() const { return std::get_if<Commit>(&body); }
  /// For a record that another names as a commit. Throws Error(kCorruption) if it is none.
  [[nodiscard]] const Commit& GetCommit() const;

  Microseconds time = 0;  ///< Never before that of the record before.
  Authorship authorship;
  Allocations allocations;
  RecordBody body;
  ByteSpan changes;         ///< Of a commit, encoded.
  std::string_view source;  ///< Where it was read, for messages.
};

/// A count, and then each element as it encodes itself.
template <class Range>
void EncodeAll(const Range& elements, ByteWriter& out) {
  out.Sequence(elements, [&](const auto& element) { element.Encode(out); });
}
template <class T>
[[nodiscard]] std::vector<T> DecodeAll(ByteReader& in) {
  return in.Sequence([&] { return T::Decode(in); });
}

}  // namespace hedgerow::history
