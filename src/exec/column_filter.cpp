#include "exec/column_filter.h"

#include <algorithm>
#include <array>

#include "exec/morsel_queue.h"
#include "exec/row_mask.h"
#include "value/compare.h"

namespace hedgerow::exec {
namespace {

using storage::Column;
using storage::Encoding;

/// The slots from `first` on.
struct Window {
  template <class Passes>
  void KeepIf(const Passes& passes) const {
    ForEachBit(mask, [&](std::uint32_t bit) {
      if (!passes(first + bit)) ClearBit(mask.data(), bit);
    });
  }
  void Clear() const { std::ranges::fill(mask, 0); }

  Slot first;
  std::span<std::uint64_t> mask;
};

/// Returns true if the operand lies outside the bounds, so that all values give the same answer.
template <class T>
bool SettleByBounds(const Column& column, Comparison comparison, T operand, const Window& window) {
  const auto min = std::bit_cast<T>(column.Layout().min);
  const auto max = std::bit_cast<T>(column.Layout().max);
  if (!(operand < min || operand > max || min == max)) return false;
  if (!Holds(comparison, min, operand)) window.Clear();
  return true;
}

bool KeepIntegers(const Column& column, Comparison comparison, std::int64_t operand, std::size_t count,
                  const Window& window) {
  if (SettleByBounds(column, comparison, operand, window)) return false;
  const storage::PackedInts& words = column.Words();
  const auto keep = [&]<class T>(T) {
    simd::KeepWhere(words.As<T>(window.first, count), comparison,
                    static_cast<T>(static_cast<std::uint64_t>(operand) - words.base), window.mask.data());
  };
  if (words.width == sizeof(std::uint8_t)) keep(std::uint8_t{});
  if (words.width == sizeof(std::uint16_t)) keep(std::uint16_t{});
  if (words.width == sizeof(std::uint32_t)) keep(std::uint32_t{});
  if (words.width == sizeof(std::int64_t)) keep(std::int64_t{});
  return true;
}

/// Returns nullopt if there is no kernel for the column and operand, and otherwise whether it had to run.
/// Requires: each value lies at its own slot.
std::optional<bool> KeepNumbers(const Column& column, Comparison comparison, const Value& operand,
                                const Window& window) {
  if (!operand.IsNumber()) return std::nullopt;
  const bool is_integer = operand.Is(ValueKind::kInteger);
  const std::size_t count =
      std::min<std::size_t>(column.Present().End() - window.first, window.mask.size() * kWordBits);
  if (column.Layout().encoding == Encoding::kInteger) {
    const std::optional<std::int64_t> integer =
        is_integer ? operand.AsInteger() : value::ExactInteger(operand.AsFloat());
    return integer ? std::optional(KeepIntegers(column, comparison, *integer, count, window)) : std::nullopt;
  }
  const std::optional<double> number = is_integer ? ExactFloat(operand.AsInteger()) : operand.AsFloat();
  if (column.Layout().encoding != Encoding::kFloat || !number) return std::nullopt;
  if (SettleByBounds(column, comparison, *number, window)) return false;
  simd::KeepWhere(column.Words().As<double>(window.first, count), comparison, *number, window.mask.data());
  return true;
}

/// Requires: the piece covers every slot that is set.
bool KeepInPiece(const storage::RowPiece& piece, Token key, Comparison comparison, const Value& operand,
                 const Window& window) {
  const Column* column = piece.FindColumn(key);
  const bool is_by_slot = column != nullptr && piece.Covered().IsPrefix() && !column->Layout().is_sparse;
  if (column == nullptr || (is_by_slot && window.first >= column->Present().End())) {
    window.Clear();
    return false;
  }
  if (const std::optional<bool> has_run =
          is_by_slot ? KeepNumbers(*column, comparison, operand, window) : std::nullopt) {
    const storage::SlotSet& present = column->Present();
    for (std::size_t i = 0; i < window.mask.size(); ++i) window.mask[i] &= PrefixWord(present.End() - window.first, i);
    if (!present.IsPrefix()) window.KeepIf([&](Slot slot) { return present.Contains(slot); });
    return *has_run;
  }
  if (column->HoldsStrings() && operand.Is(ValueKind::kString)) {
    window.KeepIf([&, text = operand.AsString()](Slot slot) {
      const storage::Row position = column->PositionOf(piece.Covered().Rank(slot));
      return position != storage::kNoRow && Holds(comparison, column->StringAt(position), text);
    });
    return false;
  }
  window.KeepIf([&](Slot slot) {
    return value::Compare(comparison, column->Get(piece.Covered().Rank(slot)), operand).value_or(false);
  });
  return false;
}

/// Settles the slots of `pending` that a later piece covers, and moves those that pass to `passed`.
void KeepInPatch(const storage::RowPiece& piece, Token key, Comparison comparison, const Value& operand,
                 const Window& pending, const Window& passed) {
  const Column* column = piece.FindColumn(key);
  const auto is_of = [&](Encoding encoding, ValueKind kind) {
    return column->Layout().encoding == encoding && operand.Is(kind);
  };
  const auto passes = [&](storage::Row row) {
    const storage::Row position = column != nullptr ? column->PositionOf(row) : storage::kNoRow;
    if (position == storage::kNoRow) return false;
    if (is_of(Encoding::kInteger, ValueKind::kInteger))
      return Holds(comparison, static_cast<std::int64_t>(column->Words()[position]), operand.AsInteger());
    if (is_of(Encoding::kFloat, ValueKind::kFloat))
      return Holds(comparison, std::bit_cast<double>(column->Words()[position]), operand.AsFloat());
    return value::Compare(comparison, column->Get(row), operand).value_or(false);
  };
  // Patches are small, so going through one in order costs less than searching it for each slot.
  storage::Row next_row = 0;
  piece.Covered().ForEach([&](Slot slot) {
    const storage::Row row = next_row++;
    const std::size_t word = std::size_t{slot / kWordBits} - pending.first / kWordBits;  // It wraps below the window.
    if (word >= pending.mask.size() || (pending.mask[word] & BitOf(slot)) == 0) return;
    pending.mask[word] ^= BitOf(slot);
    passed.mask[word] |= BitOf(slot) * static_cast<std::uint64_t>(passes(row));
  });
}

}  // namespace

bool KeepMatching(const graph::Group& group, Token key, Comparison comparison, const Value& operand, Slot first,
                  std::span<std::uint64_t> mask) {
  using Words = std::array<std::uint64_t, WordsFor(MorselQueue::kMaxSlots)>;
  const auto take_out = [&](const SlotMask* elsewhere, Words& words) {
    const std::span taken = std::span(words).first(elsewhere != nullptr ? mask.size() : 0);
    for (std::size_t i = 0; i < taken.size(); ++i)
      mask[i] ^= taken[i] = mask[i] & elsewhere->words[first / kWordBits + i];
    return Window{first, taken};
  };
  Words changed_words;
  Words patched_words;
  const Window changed = take_out(group.Changed(), changed_words);
  const Window patched = take_out(group.Sealed().Patched(), patched_words);
  const Window passed{first, mask};
  const auto& pieces = group.Sealed().AllPieces().rows;
  const bool has_run = !pieces.empty() && KeepInPiece(*pieces.front(), key, comparison, operand, passed);
  for (std::size_t i = pieces.size(); i-- > 1;) KeepInPatch(*pieces[i], key, comparison, operand, patched, passed);
  changed.KeepIf(
      [&](Slot slot) { return value::Compare(comparison, group.Find(slot).Get(key), operand).value_or(false); });
  for (std::size_t i = 0; i < changed.mask.size(); ++i) mask[i] |= changed.mask[i];
  return has_run;
}

}  // namespace hedgerow::exec
