#include "storage/column.h"

#include <bit>

#include "value/codec.h"
#include "value/floats.h"

namespace hedgerow::storage {
namespace {

bool HasWords(Encoding encoding) { return encoding <= Encoding::kBoolean || encoding == Encoding::kDictionary; }
bool HasStrings(Encoding encoding) {
  return encoding == Encoding::kString || encoding == Encoding::kDictionary || encoding == Encoding::kMixed;
}
bool HasElements(Encoding encoding) {
  return encoding == Encoding::kFloatVector || encoding == Encoding::kDoubleVector;
}
bool HasBounds(Encoding encoding) { return encoding <= Encoding::kFloat; }

}  // namespace

void ColumnLayout::Encode(ByteWriter& out) const {
  out.Tag(encoding);
  out.Tag(is_sparse);
  present.Encode(out);
  if (HasWords(encoding)) words.Encode(out);
  if (HasStrings(encoding)) strings.Encode(out);
  if (HasElements(encoding)) {
    elements.Encode(out);
    out.Number(dimension);
  }
  if (HasBounds(encoding)) {
    out.Fixed(min);
    out.Fixed(max);
  }
}

ColumnLayout ColumnLayout::Decode(ByteReader& in) {
  ColumnLayout layout{
      .encoding = in.Tag(Encoding::kMixed), .is_sparse = in.Flag(), .present = SlotSetLayout::Decode(in)};
  if (HasWords(layout.encoding)) layout.words = PackedLayout::Decode(in);
  if (HasStrings(layout.encoding)) layout.strings = StringsLayout::Decode(in);
  if (HasElements(layout.encoding)) {
    layout.elements = Extent::Decode(in);
    layout.dimension = in.Bounded();
  }
  if (HasBounds(layout.encoding)) {
    layout.min = in.Fixed<std::uint64_t>();
    layout.max = in.Fixed<std::uint64_t>();
  }
  if (layout.encoding == Encoding::kFloat && layout.words.width != sizeof(double)) in.Fail("floats are narrowed");
  return layout;
}

std::optional<Value> ColumnLayout::Peek(const Segment& segment, Row position) const {
  switch (encoding) {
    case Encoding::kInteger:
      return static_cast<std::int64_t>(words.Peek(segment, position));
    case Encoding::kFloat:
      return std::bit_cast<double>(words.Peek(segment, position));
    case Encoding::kString:
      return strings.Peek(segment, position);
    case Encoding::kDictionary:
      return strings.Peek(segment, words.Peek(segment, position));
    default:
      return std::nullopt;
  }
}

Column::Column(const Segment& segment, const ColumnLayout& layout)
    : segment_(segment), layout_(layout), present_(layout.present.Pin(segment)) {
  const std::size_t positions = layout.is_sparse ? present_.Size() : present_.End();
  if (HasWords(layout.encoding)) words_ = layout.words.Pin(segment, positions);
  if (HasStrings(layout.encoding)) strings_ = layout.strings.Pin(segment);
  const bool has_every_string = layout.encoding == Encoding::kDictionary
                                    ? words_.AreBelow(positions, layout.strings.count)
                                    : !HasStrings(layout.encoding) || layout.strings.count == positions;
  if (!has_every_string) segment.Fail(layout.strings.bytes.offset, "a column lacks some of its strings");
  if (HasElements(layout.encoding)) {
    const std::size_t width = layout.encoding == Encoding::kFloatVector ? sizeof(float) : sizeof(double);
    if (layout.elements.offset % width != 0) segment.Fail(layout.elements.offset, "an array is misshapen");
    elements_ = segment.PinArray<std::byte>(layout.elements, positions * layout.dimension * width).data();
  }
}

template <class Element>
List Column::VectorAt(Row position) const {
  const Element* first = reinterpret_cast<const Element*>(elements_) + std::size_t{position} * layout_.dimension;
  List list;
  list.reserve(layout_.dimension);
  for (const Element element : std::span(first, layout_.dimension)) list.emplace_back(double{element});
  return list;
}

Value Column::Get(Row row) const {
  const Row position = PositionOf(row);
  if (position == kNoRow) return {};
  switch (layout_.encoding) {
    case Encoding::kInteger:
      return static_cast<std::int64_t>(words_[position]);
    case Encoding::kFloat:
      return std::bit_cast<double>(words_[position]);
    case Encoding::kBoolean:
      return words_[position] != 0;
    case Encoding::kString:
    case Encoding::kDictionary:
      return StringAt(position);
    case Encoding::kFloatVector:
      return VectorAt<float>(position);
    case Encoding::kDoubleVector:
      return VectorAt<double>(position);
    case Encoding::kMixed:
      break;
  }
  ByteReader in(AsBytes(strings_[position]), segment_.Path());
  return value::Decode(in);
}

std::span<const float> Column::Floats(Row row, std::vector<float>& scratch) const {
  const Row position = PositionOf(row);
  if (position == kNoRow || !HasElements(layout_.encoding)) return value::FloatsOf(Get(row), scratch);
  const std::size_t first = std::size_t{position} * layout_.dimension;
  if (layout_.encoding == Encoding::kFloatVector)
    return {reinterpret_cast<const float*>(elements_) + first, layout_.dimension};
  const double* doubles = reinterpret_cast<const double*>(elements_) + first;
  scratch.assign(doubles, doubles + layout_.dimension);
  return scratch;
}

}  // namespace hedgerow::storage
