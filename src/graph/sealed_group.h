#pragma once

#include <memory>
#include <vector>

#include "base/bits.h"
#include "graph/entity.h"
#include "storage/adjacency_piece.h"
#include "storage/sealed.h"

namespace hedgerow::graph {

/// Each list is oldest first.
struct Pieces {
  void Encode(ByteWriter& out) const;
  static Pieces Decode(ByteReader& in, storage::SegmentPool& segments);
  void ForEachSegment(storage::VisitSegment visit) const;

  std::vector<storage::Sealed<storage::RowPiece>> rows;
  std::vector<storage::Sealed<storage::AdjacencyPiece>> adjacency;
};

/// The pieces of one group, read as one. Immutable and thread-safe.
class SealedGroup {
 public:
  explicit SealedGroup(Pieces pieces) : pieces_(std::move(pieces)), touched_from_(pieces_.adjacency.size()) {}

  [[nodiscard]] const Pieces& AllPieces() const noexcept { return pieces_; }

  /// The oldest row piece, which as a rule holds nearly all rows; nullptr if there is none.
  [[nodiscard]] const storage::RowPiece* Base() const {
    return pieces_.rows.empty() ? nullptr : &*pieces_.rows.front();
  }
  /// The slots about which Base() does not have the last word; nullptr if there are none.
  [[nodiscard]] const SlotMask* Patched() const;
  /// The slots of which the adjacency pieces from `first` on say anything; nullptr if there are none.
  [[nodiscard]] const SlotMask* TouchedFrom(std::size_t first) const;

  [[nodiscard]] EntityView Find(Slot slot) const;

  /// Sets the slots that hold an entity; with `label`, one that has it. Requires: `slots` is empty.
  void Select(std::optional<Token> label, SlotMask& slots) const;

 private:
  using OptionalMask = std::unique_ptr<SlotMask>;

  Pieces pieces_;
  Lazy<OptionalMask> patched_;
  std::vector<Lazy<OptionalMask>> touched_from_;
};

}  // namespace hedgerow::graph
