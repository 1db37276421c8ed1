#include "storage/row_piece.h"

#include <algorithm>

namespace hedgerow::storage {
namespace {

bool IsTokenSet(const std::vector<Token>& tokens) {
  return std::ranges::adjacent_find(tokens, std::greater_equal()) == tokens.end();
}

}  // namespace

RowPiece::RowPiece(const Location& location) : segment_(location.segment) {
  ByteReader in = segment_->Read(location.directory);
  const auto read_set = [&] { return SlotSetLayout::Decode(in).Pin(*segment_); };
  covered_ = read_set();
  removed_ = read_set();
  label_sets_ = in.Sequence([&] { return in.Numbers(); });
  label_set_of_ = PackedLayout::Decode(in).Pin(*segment_, covered_.Size());
  labels_ = in.Sequence([&] { return LabelEntry{in.Bounded(), read_set()}; });
  sources_ = PackedLayout::Decode(in);
  targets_ = PackedLayout::Decode(in);
  if (in.Flag()) members_layout_ = MembersLayout::Decode(in);
  columns_ = in.Sequence([&] {
    keys_.push_back(in.Bounded());
    const ColumnLayout layout = ColumnLayout::Decode(in);
    return ColumnEntry{layout, layout.present.Pin(*segment_), {}};
  });

  const auto has_covered_slots = [&](const LabelEntry& entry) { return entry.slots.IsSubsetOf(covered_); };
  if (!label_set_of_.AreBelow(covered_.Size(), label_sets_.size()) || !std::ranges::all_of(label_sets_, IsTokenSet) ||
      !std::ranges::all_of(labels_, has_covered_slots)) {
    in.Fail("a piece's labels do not fit its rows");
  }
  const auto has_covered_rows = [&](const ColumnEntry& entry) { return entry.present.End() <= covered_.Size(); };
  if (!IsTokenSet(keys_) || !std::ranges::all_of(columns_, has_covered_rows)) {
    in.Fail("a piece's columns do not fit its rows");
  }
}

const SlotSet* RowPiece::SlotsWith(Token label) const noexcept {
  const auto found = std::ranges::lower_bound(labels_, label, {}, &LabelEntry::label);
  return found != labels_.end() && found->label == label ? &found->slots : nullptr;
}

const Column& RowPiece::ColumnAt(std::size_t index) const {
  const ColumnEntry& entry = columns_[index];
  return entry.column.Get([&] { return Column(*segment_, entry.layout); });
}

const Column* RowPiece::FindColumn(Token key) const {
  const auto found = std::ranges::lower_bound(keys_, key);
  return found != keys_.end() && *found == key ? &ColumnAt(found - keys_.begin()) : nullptr;
}

const MemberColumn& RowPiece::Members() const {
  return members_.Get([this] { return MemberColumn(*segment_, members_layout_.value(), covered_.Size()); });
}

bool RowPiece::ShouldPeek() const {
  constexpr std::uint32_t kMostPeeks = 256;
  return peeks_.load(std::memory_order_relaxed) < kMostPeeks &&
         peeks_.fetch_add(1, std::memory_order_relaxed) < kMostPeeks;
}

Value RowPiece::ValueAt(Row row, std::size_t index) const {
  const ColumnEntry& entry = columns_[index];
  std::optional<Value> value;
  if (ShouldPeek()) value = entry.layout.Peek(*segment_, entry.layout.is_sparse ? entry.present.Rank(row) : row);
  return value ? std::move(*value) : ColumnAt(index).Get(row);
}

EntityId RowPiece::Source(Row row) const {
  return ShouldPeek() ? sources_.Peek(*segment_, row) : Endpoints().sources[row];
}

EntityId RowPiece::Target(Row row) const {
  return ShouldPeek() ? targets_.Peek(*segment_, row) : Endpoints().targets[row];
}

const RowPiece::PinnedEndpoints& RowPiece::Endpoints() const {
  return endpoints_.Get([this] {
    return PinnedEndpoints{sources_.Pin(*segment_, covered_.Size()), targets_.Pin(*segment_, covered_.Size())};
  });
}

}  // namespace hedgerow::storage
