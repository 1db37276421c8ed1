#pragma once

#include <array>
#include <cstdint>
#include <mutex>
#include <span>
#include <unordered_map>
#include <vector>

#include "base/bytes.h"
#include "base/ids.h"

namespace hedgerow::graph {

/// Says that the first `used` slots of a group, and all lower groups, must not be handed out again.
struct GroupClaim {
  bool operator==(const GroupClaim&) const = default;

  void Encode(ByteWriter& out) const;
  static GroupClaim Decode(ByteReader& in);

  EntityKind kind;
  std::uint64_t owner;  ///< Who may fill the rest of the group.
  GroupNumber group;
  std::uint32_t used;
};

/// Hands out the ids of one database. A label set (or type) starts in groups that all share, and gets groups of its
/// own once it has proved common; so columns stay dense, and rare label sets cost no group each. Thread-safe.
class IdAllocator {
 public:
  /// How many entities make a label set common.
  static constexpr std::uint32_t kCommonEntities = 4096;

  /// Hyperedges share no group with relationships. Requires: `labels` is sorted.
  [[nodiscard]] EntityId Next(EntityKind kind, std::span<const Token> labels, bool is_hyperedge = false);
  /// Returns the first of `count` consecutive groups that nobody else will use.
  [[nodiscard]] GroupNumber ReserveGroups(EntityKind kind, std::uint32_t count);

  /// The claims that have changed since the last call, for a commit to record.
  [[nodiscard]] std::vector<GroupClaim> TakeNewClaims();
  [[nodiscard]] std::vector<GroupClaim> AllClaims() const;
  /// Has the next TakeNewClaims() return all, since the commits that took some were never stored.
  void RenewClaims();
  /// Claims may be restored in any order, and more than once.
  void Restore(const GroupClaim& claim);

 private:
  struct OpenGroup {
    GroupNumber group = 0;
    std::uint32_t used = kGroupSlots;
    bool is_new = false;
  };
  struct Space {
    GroupNumber next_group = 0;
    std::unordered_map<std::uint64_t, OpenGroup> open;        // By owner.
    std::unordered_map<std::uint64_t, std::uint32_t> shared;  // How many slots of shared groups each label set took.
    std::vector<std::uint64_t> new_owners;
  };

  Space& SpaceOf(EntityKind kind) { return spaces_[static_cast<std::size_t>(kind)]; }
  static OpenGroup& Touch(Space& space, std::uint64_t owner);

  mutable std::mutex mutex_;
  std::array<Space, kEntityKinds> spaces_;
};

}  // namespace hedgerow::graph
