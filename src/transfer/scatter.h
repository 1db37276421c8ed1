#pragma once

#include <array>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <string>
#include <string_view>
#include <vector>

#include "base/ids.h"

/// A record is a few numbers and some bytes. It starts with four bits for the width of each number and of the bytes'
/// count, so that unlike LEB128 it is written and read without a branch, in whole words that may overrun it.
namespace hedgerow::transfer {

/// How many bytes after its records a reader may touch.
inline constexpr std::size_t kRecordSlack = sizeof(std::uint64_t);

template <std::size_t kNumbers>
struct Record {
  static constexpr std::size_t kHeadBytes = kNumbers / 2 + 1;

  /// Moves `at` past the record.
  [[nodiscard]] static Record Read(const char*& at) {
    std::uint64_t widths = Load(at, kHeadBytes);
    const auto next = [&] {
      const std::size_t width = widths & 0xF;
      widths >>= 4;
      return Load(at, width);
    };
    Record record;
#pragma GCC unroll 8
    for (std::uint64_t& number : record.numbers) number = next();
    const std::size_t size = next();
    record.bytes = {at, size};
    at += size;
    return record;
  }

  [[nodiscard]] std::size_t MostBytes() const { return (kNumbers + 2) * sizeof(std::uint64_t) + bytes.size(); }

  /// Returns the record's end. Requires: there is room for MostBytes().
  char* Write(char* start) const {
    char* at = start + kHeadBytes;
    std::uint64_t widths = 0;
    const auto put = [&](std::uint64_t number, std::size_t position) {
      const std::uint64_t width = (static_cast<std::uint64_t>(std::bit_width(number)) + 7) / 8;
      std::memcpy(at, &number, sizeof number);
      at += width;
      widths |= width << (4 * position);
    };
#pragma GCC unroll 8
    for (std::size_t i = 0; i < kNumbers; ++i) put(numbers[i], i);
    put(bytes.size(), kNumbers);
    std::memcpy(start, &widths, kHeadBytes);
    return at + bytes.copy(at, bytes.size());
  }

  std::array<std::uint64_t, kNumbers> numbers;
  std::string_view bytes;

 private:
  static std::uint64_t Load(const char*& at, std::size_t width) {
    std::uint64_t word = 0;
    std::memcpy(&word, at, sizeof word);
    at += width;
    return word & ((std::uint64_t{1} << (4 * width) << (4 * width)) - 1);  // One shift could not go as far as 64.
  }
};

/// The records that one thread has sorted by group, on their way to Partitions.
class Scatter {
 public:
  template <std::size_t kNumbers>
  void Add(GroupNumber group, const Record<kNumbers>& record) {
    if (group >= parts_.size()) parts_.resize(std::size_t{group} + 1);
    Part& part = parts_[group];
    if (part.size + record.MostBytes() > part.room.size()) part.room.resize(2 * part.size + record.MostBytes());
    part.size = static_cast<std::size_t>(record.Write(part.room.data() + part.size) - part.room.data());
    ++part.records;
  }

 private:
  friend class Partitions;
  struct Part {
    std::string room;
    std::size_t size = 0;
    std::uint64_t records = 0;
  };
  std::vector<Part> parts_;
};

}  // namespace hedgerow::transfer
