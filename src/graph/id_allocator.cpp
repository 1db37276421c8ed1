#include "graph/id_allocator.h"

#include <algorithm>
#include <tuple>

#include "base/hash.h"

namespace hedgerow::graph {
namespace {

constexpr std::uint64_t kSharedOwner = 0;
constexpr std::uint64_t kBulkOwner = 1;
constexpr std::uint64_t kHyperedgeBit = 4;

/// Label sets that collide merely share groups.
std::uint64_t OwnerOf(std::span<const Token> labels) { return (Checksum(std::as_bytes(labels)) | 2) & ~kHyperedgeBit; }

}  // namespace

void GroupClaim::Encode(ByteWriter& out) const {
  out.Tag(kind);
  out.Number(owner);
  out.Number(group);
  out.Number(used);
}

GroupClaim GroupClaim::Decode(ByteReader& in) {
  return {in.Tag(EntityKind::kRelationship), in.Number(), in.Bounded(), in.Bounded(kGroupSlots)};
}

IdAllocator::OpenGroup& IdAllocator::Touch(Space& space, std::uint64_t owner) {
  OpenGroup& open = space.open[owner];
  if (!open.is_new) space.new_owners.push_back(owner);
  open.is_new = true;
  return open;
}

EntityId IdAllocator::Next(EntityKind kind, std::span<const Token> labels, bool is_hyperedge) {
  const std::uint64_t mark = is_hyperedge ? kHyperedgeBit : 0;
  std::uint64_t owner = OwnerOf(labels) | mark;
  const std::lock_guard lock(mutex_);
  Space& space = SpaceOf(kind);
  if (!space.open.contains(owner) && space.shared[owner]++ < kCommonEntities) owner = kSharedOwner | mark;
  OpenGroup& open = Touch(space, owner);
  if (open.used == kGroupSlots) {
    open.group = space.next_group++;
    open.used = 0;
  }
  return MakeId(open.group, open.used++);
}

GroupNumber IdAllocator::ReserveGroups(EntityKind kind, std::uint32_t count) {
  const std::lock_guard lock(mutex_);
  Space& space = SpaceOf(kind);
  if (count > 0) Touch(space, kBulkOwner).group = space.next_group + count - 1;
  space.next_group += count;
  return space.next_group - count;
}

std::vector<GroupClaim> IdAllocator::TakeNewClaims() {
  const std::lock_guard lock(mutex_);
  std::vector<GroupClaim> claims;
  for (const EntityKind kind : kBothKinds) {
    Space& space = SpaceOf(kind);
    for (const std::uint64_t owner : space.new_owners) {
      OpenGroup& open = space.open[owner];
      open.is_new = false;
      claims.push_back({kind, owner, open.group, open.used});
    }
    space.new_owners.clear();
  }
  return claims;
}

std::vector<GroupClaim> IdAllocator::AllClaims() const {
  const std::lock_guard lock(mutex_);
  std::vector<GroupClaim> claims;
  for (const EntityKind kind : kBothKinds) {
    for (const auto& [owner, open] : spaces_[static_cast<std::size_t>(kind)].open) {
      claims.push_back({kind, owner, open.group, open.used});
    }
  }
  return claims;
}

void IdAllocator::RenewClaims() {
  const std::lock_guard lock(mutex_);
  for (Space& space : spaces_) {
    for (const auto& [owner, open] : space.open) Touch(space, owner);
  }
}

void IdAllocator::Restore(const GroupClaim& claim) {
  const std::lock_guard lock(mutex_);
  Space& space = SpaceOf(claim.kind);
  space.next_group = std::max(space.next_group, claim.group + 1);
  OpenGroup& open = space.open.try_emplace(claim.owner, OpenGroup{claim.group, claim.used}).first->second;
  if (std::tie(claim.group, claim.used) > std::tie(open.group, open.used)) open = {claim.group, claim.used};
}

}  // namespace hedgerow::graph
