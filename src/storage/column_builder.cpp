#include "storage/column_builder.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <unordered_map>

#include "value/codec.h"

namespace hedgerow::storage {
namespace {

/// Fixed-width values lie at their rows while at least one row in this many has one.
constexpr std::size_t kSparseRatio = 4;
/// A dictionary pays when strings repeat at least this often on average.
constexpr std::size_t kDictionaryRatio = 4;

template <class T>
void SetBounds(const std::vector<std::uint64_t>& words, ColumnLayout& layout) {
  auto min = std::bit_cast<T>(words.front());
  auto max = min;
  for (const std::uint64_t word : words) {
    const auto value = std::bit_cast<T>(word);
    if (std::isnan(value)) {
      min = max = value;
      break;
    }
    min = std::min(min, value);
    max = std::max(max, value);
  }
  layout.min = std::bit_cast<std::uint64_t>(min);
  layout.max = std::bit_cast<std::uint64_t>(max);
}

bool FloatHoldsExactly(std::uint64_t bits) {
  const auto value = std::bit_cast<double>(bits);
  return std::abs(value) <= std::numeric_limits<float>::max() && double{static_cast<float>(value)} == value;
}

}  // namespace

void ColumnBuilder::Add(Row row, const Value& value) {
  switch (value.Kind()) {
    case ValueKind::kNull:
      return;
    case ValueKind::kInteger:
      return AddInteger(row, value.AsInteger());
    case ValueKind::kFloat:
      return AddFloat(row, value.AsFloat());
    case ValueKind::kString:
      return AddString(row, value.AsString());
    case ValueKind::kBoolean:
      if (!Accept(row, Encoding::kBoolean)) return AddEncoded(value);
      return words_.push_back(value.AsBoolean() ? 1 : 0);
    default:
      break;
  }
  const bool is_vector = FitsVectors(value);
  if (!Accept(row, is_vector ? Encoding::kDoubleVector : Encoding::kMixed) || !is_vector) return AddEncoded(value);
  dimension_ = value.AsList().size();
  for (const Value& element : value.AsList()) words_.push_back(std::bit_cast<std::uint64_t>(element.AsFloat()));
}

bool ColumnBuilder::FitsVectors(const Value& value) const {
  if (!value.Is(ValueKind::kList)) return false;
  const List& list = value.AsList();
  return !list.empty() && (rows_.empty() || list.size() == dimension_) &&
         std::ranges::all_of(list, [](const Value& element) { return element.Is(ValueKind::kFloat); });
}

Value ColumnBuilder::ValueAt(std::size_t index) const {
  switch (encoding_) {
    case Encoding::kInteger:
      return static_cast<std::int64_t>(words_[index]);
    case Encoding::kFloat:
      return std::bit_cast<double>(words_[index]);
    case Encoding::kBoolean:
      return words_[index] != 0;
    case Encoding::kString:
      return strings_[index];
    default:
      break;
  }
  List list;
  for (std::size_t i = 0; i < dimension_; ++i) list.emplace_back(std::bit_cast<double>(words_[index * dimension_ + i]));
  return list;
}

void ColumnBuilder::BecomeMixed() {
  if (encoding_ == Encoding::kMixed) return;
  ColumnBuilder mixed;
  mixed.encoding_ = Encoding::kMixed;
  for (std::size_t i = 0; i < rows_.size(); ++i) mixed.AddEncoded(ValueAt(i));
  mixed.rows_ = std::move(rows_);
  *this = std::move(mixed);
}

void ColumnBuilder::AddEncoded(const Value& value) {
  ByteWriter encoded;
  value::Encode(value, encoded);
  strings_.Add(AsText(encoded.View()));
}

ColumnLayout ColumnBuilder::Write(SegmentWriter& segment) const {
  ColumnLayout layout{.encoding = encoding_, .present = SlotSetLayout::Write(rows_, segment)};
  const bool has_gaps = layout.present.size != layout.present.end;
  if (encoding_ <= Encoding::kBoolean) {
    layout.is_sparse = layout.present.size * kSparseRatio < layout.present.end;
    WriteWords(layout, segment);
    return layout;
  }
  layout.is_sparse = has_gaps;
  if (encoding_ == Encoding::kDoubleVector) {
    WriteVectors(layout, segment);
  } else if (encoding_ == Encoding::kMixed || !WriteDictionary(layout, segment)) {
    layout.strings = StringsLayout::Write(strings_, segment);
  }
  return layout;
}

std::vector<std::uint64_t> ColumnBuilder::Spread(const std::vector<std::uint64_t>& words, bool is_sparse) const {
  if (is_sparse || rows_.size() == std::size_t{rows_.back()} + 1) return words;
  // Gaps repeat a real value, so that they widen neither the packing nor the bounds.
  std::vector<std::uint64_t> spread(std::size_t{rows_.back()} + 1, words.front());
  for (std::size_t i = 0; i < rows_.size(); ++i) spread[rows_[i]] = words[i];
  return spread;
}

void ColumnBuilder::WriteWords(ColumnLayout& layout, SegmentWriter& segment) const {
  const std::vector<std::uint64_t> words = Spread(words_, layout.is_sparse);
  if (encoding_ == Encoding::kFloat) {
    SetBounds<double>(words_, layout);
    layout.words = PackedLayout::WritePlain(words, segment);
  } else {
    SetBounds<std::int64_t>(words_, layout);
    layout.words = PackedLayout::Write(words, segment);
  }
}

bool ColumnBuilder::WriteDictionary(ColumnLayout& layout, SegmentWriter& segment) const {
  std::unordered_map<std::string_view, std::uint64_t> code_of;
  std::vector<std::string_view> distinct;
  for (std::size_t i = 0; i < strings_.Size(); ++i) {
    if (code_of.try_emplace(strings_[i]).second) distinct.push_back(strings_[i]);
    if (distinct.size() * kDictionaryRatio > strings_.Size()) return false;
  }
  std::sort(distinct.begin(), distinct.end());
  StringsBuilder dictionary;
  for (const std::string_view text : distinct) {
    code_of[text] = dictionary.Size();
    dictionary.Add(text);
  }
  std::vector<std::uint64_t> codes(strings_.Size());
  for (std::size_t i = 0; i < codes.size(); ++i) codes[i] = code_of[strings_[i]];
  layout.encoding = Encoding::kDictionary;
  layout.words = PackedLayout::Write(codes, segment);
  layout.strings = StringsLayout::Write(dictionary, segment);
  return true;
}

void ColumnBuilder::WriteVectors(ColumnLayout& layout, SegmentWriter& segment) const {
  layout.dimension = static_cast<std::uint32_t>(dimension_);
  if (!std::ranges::all_of(words_, FloatHoldsExactly)) {
    layout.elements = segment.AppendArray(words_);
    return;
  }
  std::vector<float> narrow(words_.size());
  for (std::size_t i = 0; i < narrow.size(); ++i) narrow[i] = static_cast<float>(std::bit_cast<double>(words_[i]));
  layout.encoding = Encoding::kFloatVector;
  layout.elements = segment.AppendArray(narrow);
}

}  // namespace hedgerow::storage
