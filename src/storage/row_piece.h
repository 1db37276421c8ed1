#pragma once

#include <atomic>
#include <span>
#include <vector>

#include "base/lazy.h"
#include "storage/column.h"
#include "storage/members.h"

namespace hedgerow::storage {

/// The sealed labels, endpoints and properties of some of a group's slots. A relationship's type is its one label.
/// A group of hyperedges has nothing else, and its pieces have members in place of endpoints.
/// A piece replaces whatever older pieces say about the slots that it covers or removes. Thread-safe.
class RowPiece {
 public:
  /// Reads the directory. Each column is pinned when it is first used.
  explicit RowPiece(const Location& location);

  /// The row of a covered slot is its rank.
  [[nodiscard]] const SlotSet& Covered() const noexcept { return covered_; }
  [[nodiscard]] const SlotSet& Removed() const noexcept { return removed_; }

  /// Sorted.
  [[nodiscard]] std::span<const Token> Labels(Row row) const noexcept { return label_sets_[label_set_of_[row]]; }
  /// The slots that have `label`, or nullptr if none does.
  [[nodiscard]] const SlotSet* SlotsWith(Token label) const noexcept;
  /// Calls visit(label, slots) for each label that some row has.
  template <class Visit>
  void ForEachLabel(const Visit& visit) const {
    for (const LabelEntry& entry : labels_) visit(entry.label, entry.slots);
  }

  [[nodiscard]] bool HoldsHyperedges() const noexcept { return members_layout_.has_value(); }
  /// Requires: HoldsHyperedges().
  [[nodiscard]] const MemberColumn& Members() const;

  /// Zero in a piece of nodes or hyperedges.
  [[nodiscard]] EntityId Source(Row row) const;
  [[nodiscard]] EntityId Target(Row row) const;

  /// Sorted.
  [[nodiscard]] std::span<const Token> Keys() const noexcept { return keys_; }
  /// The column of Keys()[index].
  [[nodiscard]] const Column& ColumnAt(std::size_t index) const;
  /// Returns nullptr if no row has the key.
  [[nodiscard]] const Column* FindColumn(Token key) const;
  /// The value of Keys()[index], for reading rows whole. Requires: HasKey().
  [[nodiscard]] Value ValueAt(Row row, std::size_t index) const;
  /// Whether `row` has Keys()[index]. Does not pin the values.
  [[nodiscard]] bool HasKey(Row row, std::size_t index) const noexcept { return columns_[index].present.Contains(row); }

 private:
  struct LabelEntry {
    Token label;
    SlotSet slots;
  };
  struct ColumnEntry {
    ColumnLayout layout;
    SlotSet present;
    Lazy<Column> column;
  };
  struct PinnedEndpoints {
    PackedInts sources;
    PackedInts targets;
  };

  [[nodiscard]] const PinnedEndpoints& Endpoints() const;
  /// The first few single values are read without pinning their arrays, so a diff's cost follows its rows.
  [[nodiscard]] bool ShouldPeek() const;

  std::shared_ptr<const Segment> segment_;
  SlotSet covered_;
  SlotSet removed_;
  std::vector<std::vector<Token>> label_sets_;
  PackedInts label_set_of_;
  std::vector<LabelEntry> labels_;  // Sorted.
  PackedLayout sources_;
  PackedLayout targets_;
  Lazy<PinnedEndpoints> endpoints_;
  std::optional<MembersLayout> members_layout_;
  Lazy<MemberColumn> members_;
  std::vector<Token> keys_;
  std::vector<ColumnEntry> columns_;
  mutable std::atomic<std::uint32_t> peeks_{0};
};

}  // namespace hedgerow::storage
