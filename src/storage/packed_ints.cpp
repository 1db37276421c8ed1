#include "storage/packed_ints.h"

#include <algorithm>
#include <bit>
#include <vector>

#include "base/simd/kernels.h"

namespace hedgerow::storage {
namespace {

template <class Narrow>
PackedLayout WriteNarrowed(std::span<const std::uint64_t> words, std::uint64_t base, SegmentWriter& segment) {
  std::vector<Narrow> narrow(words.size());
  for (std::size_t i = 0; i < words.size(); ++i) narrow[i] = static_cast<Narrow>(words[i] - base);
  return {segment.AppendArray(narrow), base, sizeof(Narrow)};
}

/// Calls read(array) with the first `count` elements as they are stored.
template <class Read>
auto ReadStored(const PackedInts& words, std::size_t count, const Read& read) {
  switch (words.width) {
    case sizeof(std::uint8_t):
      return read(words.As<std::uint8_t>(0, count));
    case sizeof(std::uint16_t):
      return read(words.As<std::uint16_t>(0, count));
    case sizeof(std::uint32_t):
      return read(words.As<std::uint32_t>(0, count));
    default:
      return read(words.As<std::uint64_t>(0, words.width == 0 ? 0 : count));
  }
}

}  // namespace

bool PackedInts::AreBelow(std::size_t count, std::uint64_t end) const {
  const std::uint64_t greatest = ReadStored(*this, count, []<class T>(std::span<const T> array) {
    T max = 0;
    for (const T element : array) max = std::max(max, element);
    return std::uint64_t{max};
  });
  return count == 0 || (base < end && greatest < end - base);
}

bool PackedInts::AreAscending(std::size_t count) const {
  const bool ascends = ReadStored(*this, count, []<class T>(std::span<const T> array) {
    T falls = 0;  // No early exit, so that the loop is vectorised.
    for (std::size_t i = 1; i < array.size(); ++i) falls |= static_cast<T>(array[i] < array[i - 1]);
    return falls == 0;
  });
  // Adding the base may wrap around.
  return ascends && (count == 0 || (*this)[0] <= (*this)[count - 1]);
}

void PackedInts::Unpack(std::size_t first, std::size_t count, std::uint64_t* out) const {
  switch (width) {
    case sizeof(std::uint8_t):
      return simd::Widen(As<std::uint8_t>(first, count), base, out);
    case sizeof(std::uint16_t):
      return simd::Widen(As<std::uint16_t>(first, count), base, out);
    case sizeof(std::uint32_t):
      return simd::Widen(As<std::uint32_t>(first, count), base, out);
    case sizeof(std::uint64_t):
      std::memcpy(out, data + first * width, count * width);
      return;
    default:
      std::fill_n(out, count, base);
  }
}

PackedLayout PackedLayout::Write(std::span<const std::uint64_t> words, SegmentWriter& segment) {
  if (words.empty()) return {};
  auto min = static_cast<std::int64_t>(words.front());
  auto max = min;
  for (const std::uint64_t word : words) {
    min = std::min(min, static_cast<std::int64_t>(word));
    max = std::max(max, static_cast<std::int64_t>(word));
  }
  const auto base = static_cast<std::uint64_t>(min);
  const std::uint64_t spread = static_cast<std::uint64_t>(max) - base;
  if (spread == 0) return {.base = base};
  if (spread <= UINT8_MAX) return WriteNarrowed<std::uint8_t>(words, base, segment);
  if (spread <= UINT16_MAX) return WriteNarrowed<std::uint16_t>(words, base, segment);
  if (spread <= UINT32_MAX) return WriteNarrowed<std::uint32_t>(words, base, segment);
  return WritePlain(words, segment);
}

PackedLayout PackedLayout::WritePlain(std::span<const std::uint64_t> words, SegmentWriter& segment) {
  return {segment.Append(std::as_bytes(words)), 0, sizeof(std::uint64_t)};
}

void PackedLayout::Encode(ByteWriter& out) const {
  extent.Encode(out);
  out.Signed(static_cast<std::int64_t>(base));
  out.Number(width);
}

PackedLayout PackedLayout::Decode(ByteReader& in) {
  const PackedLayout layout{Extent::Decode(in), static_cast<std::uint64_t>(in.Signed()),
                            in.Bounded(sizeof(std::uint64_t))};
  if (std::popcount(layout.width) > 1) in.Fail("an array has an unknown width");
  if (layout.width == sizeof(std::uint64_t) && layout.base != 0) in.Fail("an array of whole words has a base");
  return layout;
}

PackedInts PackedLayout::Pin(const Segment& segment, std::size_t count) const {
  if (width == 0) return {.base = base};
  if (extent.offset % width != 0) segment.Fail(extent.offset, "an array is misshapen");
  const std::uint64_t mask = ~std::uint64_t{0} >> (64 - 8 * width);
  return {segment.PinArray<std::byte>(extent, count * width).data(), base, mask, width};
}

std::uint64_t PackedLayout::Peek(const Segment& segment, std::size_t index) const {
  if ((index + 1) * width > extent.size) segment.Fail(extent.offset, "an array is misshapen");
  return PackedLayout{{extent.offset + index * width, width}, base, width}.Pin(segment, 1)[0];
}

std::string_view StringsLayout::Peek(const Segment& segment, std::uint64_t index) const {
  if (index >= count) segment.Fail(bytes.offset, "a string is missing");
  const std::uint64_t begin = offsets.Peek(segment, index);
  const std::uint64_t end = offsets.Peek(segment, index + 1);
  if (begin > end || end > bytes.size) segment.Fail(bytes.offset, "strings do not fill their array");
  return AsText(segment.Pin({bytes.offset + begin, end - begin}));
}

StringsLayout StringsLayout::Write(const StringsBuilder& strings, SegmentWriter& segment) {
  return {static_cast<std::uint32_t>(strings.Size()), PackedLayout::Write(strings.offsets_, segment),
          segment.Append(AsBytes(strings.bytes_))};
}

void StringsLayout::Encode(ByteWriter& out) const {
  out.Number(count);
  offsets.Encode(out);
  bytes.Encode(out);
}

StringsLayout StringsLayout::Decode(ByteReader& in) {
  return {in.Bounded(), PackedLayout::Decode(in), Extent::Decode(in)};
}

PackedStrings StringsLayout::Pin(const Segment& segment) const {
  const PackedStrings strings{offsets.Pin(segment, std::size_t{count} + 1), AsText(segment.Pin(bytes)).data()};
  if (strings.offsets[count] != bytes.size || !strings.offsets.AreAscending(std::size_t{count} + 1)) {
    segment.Fail(bytes.offset, "strings do not fill their array");
  }
  return strings;
}

}  // namespace hedgerow::storage
