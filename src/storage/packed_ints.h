#pragma once

#include <cstddef>
#include <cstdint>
#include <span>

#include "storage/segment.h"

namespace hedgerow::storage {

/// A view of 64-bit words stored as their distance from `base`, in 0, 1, 2, 4 or 8 bytes each.
/// At 8 bytes the base is zero, so the array is also one of plain int64 or double.
struct PackedInts {
  /// Loads 8 bytes whatever the width, so that one branch-free loop serves all widths.
  [[nodiscard]] std::uint64_t operator[](std::size_t index) const noexcept {
    return base + (LoadUnaligned<std::uint64_t>(data + index * width) & mask);
  }

  /// Requires: sizeof(T) == width.
  template <class T>
  [[nodiscard]] std::span<const T> As(std::size_t first, std::size_t count) const noexcept {
    return {reinterpret_cast<const T*>(data) + first, count};
  }

  /// Writes elements first to first + count - 1 to `out`.
  void Unpack(std::size_t first, std::size_t count, std::uint64_t* out) const;

  /// Checks on the first `count` elements, for arrays that others index by.
  [[nodiscard]] bool AreBelow(std::size_t count, std::uint64_t end) const;
  [[nodiscard]] bool AreAscending(std::size_t count) const;

  /// A view of plain words.
  static PackedInts Over(const std::uint64_t* words) noexcept {
    return {reinterpret_cast<const std::byte*>(words), 0, ~std::uint64_t{0}, sizeof(std::uint64_t)};
  }

  static constexpr std::uint64_t kNothing = 0;
  const std::byte* data = reinterpret_cast<const std::byte*>(&kNothing);
  std::uint64_t base = 0;
  std::uint64_t mask = 0;
  std::size_t width = 0;
};

/// How a directory describes packed words.
struct PackedLayout {
  /// Packs as narrowly as the words allow when they are taken as signed.
  static PackedLayout Write(std::span<const std::uint64_t> words, SegmentWriter& segment);
  /// Keeps all 8 bytes.
  static PackedLayout WritePlain(std::span<const std::uint64_t> words, SegmentWriter& segment);

  void Encode(ByteWriter& out) const;
  static PackedLayout Decode(ByteReader& in);

  [[nodiscard]] PackedInts Pin(const Segment& segment, std::size_t count) const;
  /// Pins only the one word.
  [[nodiscard]] std::uint64_t Peek(const Segment& segment, std::size_t index) const;

  Extent extent;
  std::uint64_t base = 0;
  std::uint32_t width = 0;
};

/// A view of byte strings that lie end to end.
struct PackedStrings {
  [[nodiscard]] std::string_view operator[](std::size_t index) const noexcept {
    const std::uint64_t begin = offsets[index];
    return {bytes + begin, offsets[index + 1] - begin};
  }

  PackedInts offsets;
  const char* bytes = nullptr;
};

/// Collects the strings of a PackedStrings.
class StringsBuilder {
 public:
  void Add(std::string_view text) {
    bytes_.append(text);
    offsets_.push_back(bytes_.size());
  }
  [[nodiscard]] std::size_t Size() const { return offsets_.size() - 1; }
  [[nodiscard]] std::size_t ByteCount() const { return bytes_.size(); }
  [[nodiscard]] std::string_view operator[](std::size_t index) const {
    return std::string_view(bytes_).substr(offsets_[index], offsets_[index + 1] - offsets_[index]);
  }

 private:
  friend struct StringsLayout;
  std::string bytes_;
  std::vector<std::uint64_t> offsets_{0};
};

/// How a directory describes packed strings.
struct StringsLayout {
  static StringsLayout Write(const StringsBuilder& strings, SegmentWriter& segment);

  void Encode(ByteWriter& out) const;
  static StringsLayout Decode(ByteReader& in);

  [[nodiscard]] PackedStrings Pin(const Segment& segment) const;
  /// Pins only the one string.
  [[nodiscard]] std::string_view Peek(const Segment& segment, std::uint64_t index) const;

  std::uint32_t count = 0;
  PackedLayout offsets;
  Extent bytes;
};

}  // namespace hedgerow::storage
