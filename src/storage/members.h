#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "storage/adjacency_piece.h"
#include "storage/column.h"

namespace hedgerow::storage {

/// A view of a hyperedge's members. Those that are only sources come first and those that are only targets last, so
/// the members with some role are one range of positions.
struct MemberList {
  struct Positions {
    [[nodiscard]] bool Has(std::uint64_t position) const noexcept { return position >= begin && position < end; }

    std::uint32_t begin;
    std::uint32_t end;
  };

  [[nodiscard]] std::uint32_t Size() const noexcept { return static_cast<std::uint32_t>(nodes.size); }
  EntityId operator[](std::size_t position) const noexcept { return nodes.Neighbour(position); }

  [[nodiscard]] Positions With(Roles roles) const noexcept {
    return {roles.is_target ? only_sources : 0, Size() - (roles.is_source ? only_targets : 0)};
  }
  [[nodiscard]] Roles RolesAt(std::uint32_t position) const noexcept {
    return {position < Size() - only_targets, position >= only_sources};
  }
  bool operator==(const MemberList& other) const;

  NeighbourRun nodes;  ///< In no order of id, and without relationships.
  std::uint32_t only_sources = 0;
  std::uint32_t only_targets = 0;
};

/// How a directory describes the members of a piece's hyperedges.
struct MembersLayout {
  void Encode(ByteWriter& out) const;
  static MembersLayout Decode(ByteReader& in);

  PackedLayout offsets;
  PackedLayout only_sources;
  PackedLayout only_targets;
  bool is_wide = false;
  Extent nodes;
  std::optional<ColumnLayout> properties;
};

/// The members of a piece's hyperedges, read in place.
class MemberColumn {
 public:
  /// Pins the arrays. `segment` must outlive it.
  MemberColumn(const Segment& segment, const MembersLayout& layout, std::size_t rows);

  [[nodiscard]] MemberList At(Row row) const noexcept {
    return {nodes_.Slice(offsets_[row], offsets_[row + 1]), static_cast<std::uint32_t>(only_sources_[row]),
            static_cast<std::uint32_t>(only_targets_[row])};
  }
  /// Null, or a map for each member.
  [[nodiscard]] Value PropertiesAt(Row row) const;

  /// The two steps of bringing a list into the cache. The second reads what the first fetched.
  void PrefetchRange(Row row) const noexcept { Prefetch(offsets_.data + row * offsets_.width); }
  void PrefetchList(Row row) const noexcept {
    if (nodes_.narrow != nullptr) Prefetch(nodes_.narrow + offsets_[row]);
  }

 private:
  const Segment& segment_;
  PackedInts offsets_;
  PackedInts only_sources_;
  PackedInts only_targets_;
  NeighbourRun nodes_;
  std::optional<Column> properties_;
};

/// Whether `properties` is null, or has a map for each of `count` members.
[[nodiscard]] bool FitsMembers(const Value& properties, std::size_t count);

}  // namespace hedgerow::storage
