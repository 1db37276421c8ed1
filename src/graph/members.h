#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "base/bytes.h"
#include "storage/members.h"

namespace hedgerow::graph {

using storage::MemberList;

/// The members of a hyperedge, as the delta holds them. They never change.
struct Members {
  /// Sorts them by role, and otherwise keeps their order. Throws Error(kArgument) if one has no role.
  static Members Of(std::span<const Member> members);
  static Members Of(const MemberList& list, Value properties);
  /// Takes null or a list of maps, and gives what `properties` holds. Throws Error(kType) if it cannot be stored.
  static Value CheckedProperties(const Value& properties);

  [[nodiscard]] MemberList View() const noexcept {
    return {{.wide = nodes.data(), .size = nodes.size()}, only_sources, only_targets};
  }
  [[nodiscard]] bool IsWellFormed() const;

  void Encode(ByteWriter& out) const;
  static Members Decode(ByteReader& in);

  std::vector<EntityId> nodes;
  std::uint32_t only_sources = 0;
  std::uint32_t only_targets = 0;
  Value properties;  ///< Null if no member has any, and otherwise a map for each.
};

/// A node's place in a hyperedge. In the node's kMembership list the hyperedge is the neighbour, and this is the
/// relationship: so the list is sorted by hyperedge, and a search by role reads no hyperedge that it does not want.
class Membership {
 public:
  explicit Membership(std::uint64_t word) : word_(word) {}
  Membership(std::uint32_t position, Roles roles)
      : word_(std::uint64_t{position} << 2 | (roles.is_source ? 0U : 1U) | (roles.is_target ? 0U : 2U)) {}

  [[nodiscard]] std::uint64_t Word() const { return word_; }
  [[nodiscard]] std::uint32_t Position() const { return static_cast<std::uint32_t>(word_ >> 2); }
  [[nodiscard]] bool Is(Roles wanted) const { return Roles{(word_ & 1) == 0, (word_ & 2) == 0}.Include(wanted); }

 private:
  std::uint64_t word_;
};

}  // namespace hedgerow::graph
