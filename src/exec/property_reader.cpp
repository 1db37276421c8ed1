#include "exec/property_reader.h"

namespace hedgerow::exec {
namespace {

VectorType TypeOf(const storage::Column& column) {
  switch (column.Layout().encoding) {
    case storage::Encoding::kInteger:
      return VectorType::kInteger;
    case storage::Encoding::kFloat:
      return VectorType::kFloat;
    case storage::Encoding::kBoolean:
      return VectorType::kBoolean;
    default:
      return column.HoldsStrings() ? VectorType::kString : VectorType::kValue;
  }
}

}  // namespace

PropertyReader::Entry PropertyReader::Describe(const graph::Group* group) const {
  // With no column to go by, an integer vector adapts to the first value.
  Entry entry{.type = VectorType::kInteger};
  if (group == nullptr || group->Sealed().Base() == nullptr) return entry;
  entry.changed = group->Changed();
  entry.patched = group->Sealed().Patched();
  entry.base = group->Sealed().Base();
  entry.column = entry.base->FindColumn(key_);
  if (entry.column == nullptr) return entry;
  entry.type = TypeOf(*entry.column);
  entry.words = entry.column->Words();
  if (entry.type != VectorType::kValue && entry.base->Covered().IsPrefix() && entry.column->Present().IsPrefix()) {
    entry.plain_end = entry.column->Present().End();
  }
  return entry;
}

void PropertyReader::Read(const graph::Snapshot& snapshot, EntityKind kind, std::span<const EntityId> ids,
                          Vector& out) {
  cache_.Use(snapshot, snapshot.GroupsForEntities(kind, ids));
  const VectorType type = EntryOf(ids.front()).type;
  out.Reset(type == VectorType::kValue ? VectorType::kInteger : type, ids.size());
  if (ReadRange(ids, out)) return;
  for (std::size_t row = ReadPlain(ids, 0, out); row < ids.size(); row = ReadPlain(ids, row + 1, out)) {
    ReadOne(ids[row], row, out);
  }
}

bool PropertyReader::ReadRange(std::span<const EntityId> ids, Vector& out) {
  const EntityId first = ids.front();
  const Entry& entry = EntryOf(first);
  if (ids.back() - first + 1 != ids.size() || SlotOf(first) + ids.size() > entry.plain_end) return false;
  std::uint64_t strays = 0;
  for (std::size_t i = 0; i < ids.size(); ++i) strays |= ids[i] ^ (first + i);
  if (strays != 0) return false;
  if (out.HoldsWords()) {
    entry.words.Unpack(SlotOf(first), ids.size(), out.MutableWords());
  } else {
    std::string_view* strings = out.MutableStrings();
    for (storage::Row i = 0; i < ids.size(); ++i) strings[i] = entry.column->StringAt(SlotOf(first) + i);
  }
  if (entry.changed == nullptr && entry.patched == nullptr) return true;
  // The few that are held elsewhere are patched up, as long as that leaves the vector its type.
  const Slot begin = SlotOf(first);
  const auto end = static_cast<Slot>(begin + ids.size());
  const ValueKind kind = entry.column->Get(begin).Kind();
  for (std::size_t word = begin / kWordBits; word < WordsFor(end); ++word) {
    std::uint64_t rest = (entry.changed != nullptr ? entry.changed->words[word] : 0) |
                         (entry.patched != nullptr ? entry.patched->words[word] : 0);
    for (rest &= PrefixWord(end, word) & ~PrefixWord(begin, word); rest != 0; rest &= rest - 1) {
      const std::size_t row = word * kWordBits + static_cast<std::size_t>(std::countr_zero(rest)) - begin;
      Value value = cache_.Graph().Get(cache_.Kind(), ids[row]).Get(key_);
      if (!value.Is(kind)) return false;
      out.Put(row, std::move(value));
    }
  }
  return true;
}

std::size_t PropertyReader::ReadPlain(std::span<const EntityId> ids, std::size_t row, Vector& out) {
  const VectorType type = out.Type();
  const auto read_while_plain = [&](const auto& store) {
    for (; row < ids.size(); ++row) {
      const Entry& entry = EntryOf(ids[row]);
      const Slot slot = SlotOf(ids[row]);
      if (entry.type != type || slot >= entry.plain_end || entry.IsElsewhere(slot)) break;
      store(entry, slot);
    }
  };
  if (out.HoldsWords()) {
    read_while_plain(
        [&row, words = out.MutableWords()](const Entry& entry, Slot slot) { words[row] = entry.words[slot]; });
  } else if (type == VectorType::kString) {
    read_while_plain([&](const Entry& entry, Slot slot) { out.MutableStrings()[row] = entry.column->StringAt(slot); });
  }
  return row;
}

void PropertyReader::ReadOne(EntityId id, std::size_t row, Vector& out) {
  if (id == kNullId) return out.PutNull(row);
  const Entry& entry = EntryOf(id);
  const Slot slot = SlotOf(id);
  const storage::Row base_row =
      entry.base == nullptr || entry.IsElsewhere(slot) ? storage::kNoRow : entry.base->Covered().Rank(slot);
  if (base_row == storage::kNoRow) return out.Put(row, cache_.Graph().Get(cache_.Kind(), id).Get(key_));

  const storage::Row position = entry.column != nullptr ? entry.column->PositionOf(base_row) : storage::kNoRow;
  if (position == storage::kNoRow) {
    out.PutNull(row);
  } else if (entry.type != out.Type() || entry.type == VectorType::kValue) {
    out.Put(row, entry.column->Get(base_row));
  } else if (out.HoldsWords()) {
    out.MutableWords()[row] = entry.words[position];
  } else {
    out.MutableStrings()[row] = entry.column->StringAt(position);
  }
}

}  // namespace hedgerow::exec
