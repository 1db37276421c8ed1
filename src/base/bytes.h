#pragma once

#include <algorithm>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <span>
#include <string>
#include <string_view>
#include <type_traits>
#include <utility>
#include <vector>

/// The encoding of records and directories: fixed little-endian words, LEB128 numbers and counted text.
namespace hedgerow {

static_assert(std::endian::native == std::endian::little, "Files are read in place, and are little-endian");

using ByteSpan = std::span<const std::byte>;

inline ByteSpan AsBytes(std::string_view text) { return std::as_bytes(std::span(text)); }
inline std::string_view AsText(ByteSpan bytes) { return {reinterpret_cast<const char*>(bytes.data()), bytes.size()}; }

template <class T>
T LoadUnaligned(const std::byte* bytes) {
  T value;
  std::memcpy(&value, bytes, sizeof value);
  return value;
}

class ByteWriter {
 public:
  template <class T>
    requires std::is_trivially_copyable_v<T>
  void Fixed(const T& value) {
    Raw(std::as_bytes(std::span(&value, 1)));
  }
  void Number(std::uint64_t value) {
    char* const first = Reserve(kMaxNumberBytes);
    char* next = first;
    for (; value >= 0x80; value >>= 7) *next++ = static_cast<char>(value | 0x80);
    *next++ = static_cast<char>(value);
    size_ += static_cast<std::size_t>(next - first);
  }
  void Signed(std::int64_t value) {
    Number(static_cast<std::uint64_t>(value) << 1 ^ static_cast<std::uint64_t>(value >> 63));
  }
  template <class Enum>
  void Tag(Enum tag) {
    Number(static_cast<std::uint64_t>(tag));
  }
  void Text(std::string_view text) {
    Number(text.size());
    Raw(AsBytes(text));
  }
  void Raw(ByteSpan bytes) { size_ += AsText(bytes).copy(Reserve(bytes.size()), bytes.size()); }

  /// A count, then write(element) for each.
  template <class Range, class Write>
  void Sequence(const Range& elements, const Write& write) {
    Number(elements.size());
    for (const auto& element : elements) write(element);
  }
  template <class Range>
  void Numbers(const Range& numbers) {
    Sequence(numbers, [this](std::uint64_t number) { Number(number); });
  }

  [[nodiscard]] ByteSpan View() const { return AsBytes(buffer_).first(size_); }
  [[nodiscard]] std::size_t Size() const { return size_; }
  void Clear() { size_ = 0; }
  [[nodiscard]] std::string Take() {
    buffer_.resize(std::exchange(size_, 0));
    return std::exchange(buffer_, {});
  }

 private:
  static constexpr std::size_t kMaxNumberBytes = 10;

  /// Returns the end of what has been written, with room for `bytes` after it.
  char* Reserve(std::size_t bytes) {
    if (bytes > buffer_.size() - size_) buffer_.resize(std::max(size_ + bytes, size_ + size_ / 2));
    return buffer_.data() + size_;
  }

  std::string buffer_;  // Longer than its contents, so that a write checks for room once.
  std::size_t size_ = 0;
};

/// Reads what a ByteWriter wrote. Anything malformed throws Error(kCorruption), naming `source`.
class ByteReader {
 public:
  ByteReader(ByteSpan bytes, std::string_view source) : rest_(bytes), source_(source) {}

  template <class T>
  T Fixed() {
    return LoadUnaligned<T>(Raw(sizeof(T)).data());
  }
  std::uint64_t Number() {
    std::uint64_t value = 0;
    for (std::size_t i = 0; i < rest_.size() && 7 * i < 64; ++i) {
      const auto byte = static_cast<std::uint64_t>(rest_[i]);
      value |= (byte & 0x7F) << (7 * i);
      if (byte >= 0x80) continue;
      rest_ = rest_.subspan(i + 1);
      return value;
    }
    Fail("a number does not end");
  }
  /// A number that is at most `max`.
  std::uint32_t Bounded(std::uint32_t max = UINT32_MAX);
  std::int64_t Signed() {
    const std::uint64_t folded = Number();
    return static_cast<std::int64_t>(folded >> 1 ^ -(folded & 1));
  }
  bool Flag() { return Bounded(1) != 0; }
  template <class Enum>
  Enum Tag(Enum last) {
    return static_cast<Enum>(Bounded(static_cast<std::uint32_t>(last)));
  }
  std::string_view Text() { return AsText(Raw(Number())); }
  ByteSpan Raw(std::size_t size);

  /// The length of a sequence whose elements take at least a byte each.
  std::size_t Count();
  template <class Read>
  auto Sequence(const Read& read) {
    std::vector<decltype(read())> elements;
    const std::size_t count = Count();
    elements.reserve(count);
    for (std::size_t i = 0; i < count; ++i) elements.push_back(read());
    return elements;
  }
  std::vector<std::uint32_t> Numbers() {
    return Sequence([this] { return Bounded(); });
  }

  [[nodiscard]] bool AtEnd() const { return rest_.empty(); }
  [[noreturn]] void Fail(std::string_view cause) const;

 private:
  ByteSpan rest_;
  std::string_view source_;
};

}  // namespace hedgerow
