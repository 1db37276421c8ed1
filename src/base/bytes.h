#pragma once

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
    for (; value >= 0x80; value >>= 7) buffer_.push_back(static_cast<char>(value | 0x80));
    buffer_.push_back(static_cast<char>(value));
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
    buffer_.append(text);
  }
  void Raw(ByteSpan bytes) { buffer_.append(AsText(bytes)); }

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

  [[nodiscard]] ByteSpan View() const { return AsBytes(buffer_); }
  [[nodiscard]] std::size_t Size() const { return buffer_.size(); }
  void Clear() { buffer_.clear(); }
  [[nodiscard]] std::string Take() { return std::exchange(buffer_, {}); }

 private:
  std::string buffer_;
};

/// Reads what a ByteWriter wrote. Anything malformed throws Error(kCorruption), naming `source`.
class ByteReader {
 public:
  ByteReader(ByteSpan bytes, std::string_view source) : rest_(bytes), source_(source) {}

  template <class T>
  T Fixed() {
    return LoadUnaligned<T>(Raw(sizeof(T)).data());
  }
  std::uint64_t Number();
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
