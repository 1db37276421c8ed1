#include "graph/label_reader.h"

namespace hedgerow::graph {

LabelReader::Entry LabelReader::Describe(const Group* group) const {
  if (group == nullptr) return {Share::kNone, Share::kNone, nullptr};
  std::uint64_t rows = 0;
  std::uint64_t labelled = 0;
  for (const auto& piece : group->Sealed().AllPieces().rows) {
    rows += piece->Covered().Size();
    if (const storage::SlotSet* slots = piece->SlotsWith(label_)) labelled += slots->Size();
  }
  Share sealed = labelled == rows ? Share::kAll : Share::kSome;
  if (labelled == 0) sealed = Share::kNone;
  return {group->Changed() == nullptr ? sealed : Share::kSome, sealed, group};
}

bool LabelReader::HasInMixedGroup(const Entry& entry, Slot slot) const {
  if (entry.sealed_share != Share::kSome && !IsMarked(entry.group->Changed(), slot)) {
    return entry.sealed_share == Share::kAll;
  }
  return entry.group->Find(slot).HasLabel(label_);
}

}  // namespace hedgerow::graph
