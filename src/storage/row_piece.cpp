#include "storage/row_piece.h"

#include <algorithm>

namespace hedgerow::storage {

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
  columns_ = in.Sequence([&] {
    keys_.push_back(in.Bounded());
    const ColumnLayout layout = ColumnLayout::Decode(in);
    return ColumnEntry{layout, layout.present.Pin(*segment_), {}};
  });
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

const RowPiece::PinnedEndpoints& RowPiece::Endpoints() const {
  return endpoints_.Get([this] {
    return PinnedEndpoints{sources_.Pin(*segment_, covered_.Size()), targets_.Pin(*segment_, covered_.Size())};
  });
}

}  // namespace hedgerow::storage
