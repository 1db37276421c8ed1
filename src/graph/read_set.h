#pragma once

#include <array>
#include <mutex>
#include <optional>
#include <span>
#include <unordered_map>
#include <unordered_set>

#include "graph/snapshot.h"

namespace hedgerow::graph {

/// What has been read of a snapshot, to tell later whether reading it again could give anything else. It may
/// overstate, and takes at most a bit for each entity. Thread-safe.
class ReadSet {
 public:
  /// `known_names` is the size of the token table before the first read.
  explicit ReadSet(std::size_t known_names) : known_names_(known_names) {}

  void AddEverything();
  /// Which entities exist, and what labels they have.
  void AddCounts();
  /// Which entities have the label or type, and their rows; without one, all entities of the kind.
  void AddLabel(EntityKind kind, std::optional<Token> label);
  /// The rows of these entities, or that there are none.
  void AddEntities(const GroupTable& table, std::span<const EntityId> ids);

  /// Whether `changes`, which are among those that turned `before` into `after`, alter anything that was read.
  [[nodiscard]] bool IsAlteredBy(const ChangeSet& changes, const Snapshot& before, const Snapshot& after) const;

 private:
  struct OfKind {
    bool has_all = false;
    std::unordered_set<Token> labels;  // kNoToken stands for every name from `known_names_` on.
    std::unordered_map<GroupNumber, SlotMask> entities;
  };

  OfKind& Of(EntityKind kind) { return kinds_[static_cast<std::size_t>(kind)]; }
  [[nodiscard]] bool Covers(EntityKind kind, EntityId id, const Snapshot& before, const Snapshot& after) const;

  std::size_t known_names_;
  mutable std::mutex mutex_;
  bool has_counts_ = false;
  std::array<OfKind, kEntityKinds> kinds_;
};

}  // namespace hedgerow::graph
