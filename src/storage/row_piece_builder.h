#pragma once

#include <map>
#include <span>
#include <vector>

#include "storage/column_builder.h"
#include "storage/members.h"

namespace hedgerow::storage {

/// Collects a RowPiece. Slots are added in strictly ascending order, and so are those that are removed.
class RowPieceBuilder {
 public:
  /// Requires: `labels` is strictly ascending.
  Row AddNode(Slot slot, std::span<const Token> labels);
  Row AddRelationship(Slot slot, Token type, EntityId source, EntityId target);
  /// Requires: FitsMembers(properties), and the piece gets no other kind of row.
  Row AddHyperedge(Slot slot, Token type, const MemberList& members, const Value& properties);
  void Remove(Slot slot) { removed_.push_back(static_cast<std::uint16_t>(slot)); }

  /// The reference stays valid as long as the builder.
  ColumnBuilder& ColumnOf(Token key) { return columns_[key]; }

  [[nodiscard]] std::size_t Rows() const { return covered_.size(); }
  [[nodiscard]] bool IsEmpty() const { return covered_.empty() && removed_.empty(); }

  [[nodiscard]] Location Write(SegmentWriter& segment) const;

 private:
  void WriteLabels(ByteWriter& directory, SegmentWriter& segment) const;
  [[nodiscard]] MembersLayout WriteMembers(SegmentWriter& segment) const;

  std::vector<std::uint16_t> covered_;
  std::vector<std::uint16_t> removed_;
  std::vector<std::vector<Token>> label_sets_;
  std::map<std::vector<Token>, std::uint64_t> label_set_numbers_;
  std::vector<std::uint64_t> label_set_of_;
  std::vector<std::uint64_t> sources_;
  std::vector<std::uint64_t> targets_;
  std::vector<std::uint64_t> member_offsets_{0};
  std::vector<std::uint64_t> only_sources_;
  std::vector<std::uint64_t> only_targets_;
  std::vector<EntityId> members_;
  ColumnBuilder member_properties_;
  std::map<Token, ColumnBuilder> columns_;
};

}  // namespace hedgerow::storage
