#pragma once

#include <compare>
#include <cstdint>
#include <string>
#include <vector>

#include "base/function_ref.h"
#include "base/persistent_set.h"
#include "index/key.h"
#include "index/run.h"
#include "storage/sealed.h"

namespace hedgerow::index {

using SealedRun = storage::Sealed<Run>;

/// Ordered entries of key and entity: sealed runs, plus a delta. Copies share structure.
///
/// An entry cannot be taken out of a run. It is only counted as stale, and while any is, callers confirm each entry
/// against its entity. That needs no tombstones, and lets runs be attached without reading older ones.
class RangeIndex {
 public:
  /// Says whether the entity still has the key.
  using Confirm = FunctionRef<bool(std::string_view key, EntityId id)>;

  /// Requires: this is not a current entry.
  void Insert(std::string key, EntityId id) { delta_.Insert({std::move(key), id}); }
  /// Requires: this is a current entry.
  void Erase(std::string key, EntityId id);
  /// Adds runs, which make `superseded` older entries stale.
  void Attach(const std::vector<SealedRun>& runs, std::uint64_t superseded);

  /// Appends the entities whose keys are in `range`; each once, if it has one key.
  void Find(const KeyRange& range, Confirm confirm, std::vector<EntityId>& found) const;

  /// How many entries have exactly this key, stale ones too. It may stop counting at `enough`.
  [[nodiscard]] std::uint64_t CountUpTo(std::string_view key, std::uint64_t enough) const;
  /// The same for a range.
  [[nodiscard]] std::uint64_t CountUpTo(const KeyRange& range, std::uint64_t enough) const;

  /// Returns the same entries with an empty delta, having merged the newest runs where that pays, and all but the
  /// first `most_kept`.
  [[nodiscard]] RangeIndex Seal(Confirm confirm, storage::SegmentWriter& segment,
                                std::size_t most_kept = SIZE_MAX) const;

  [[nodiscard]] const std::vector<SealedRun>& Runs() const { return runs_; }
  [[nodiscard]] std::uint64_t StaleEntries() const { return stale_; }

 private:
  struct Entry {
    auto operator<=>(const Entry&) const = default;
    bool operator<(std::string_view other_key) const { return key < other_key; }

    std::string key;
    EntityId id;
  };

  /// How many of the oldest runs a Seal() leaves alone.
  [[nodiscard]] std::size_t RunsToKeep() const;

  std::vector<SealedRun> runs_;  // Oldest first.
  PersistentSet<Entry> delta_;
  std::uint64_t stale_ = 0;
};

}  // namespace hedgerow::index
