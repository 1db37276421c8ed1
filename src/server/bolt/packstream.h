#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <string>
#include <string_view>

#include "hedgerow/value.h"

/// Cypher values in PackStream, with Bolt's structures.
namespace hedgerow::server::bolt {

/// What the forms of values depend on.
struct Dialect {
  bool has_element_ids = true;
  bool has_utc_times = true;  ///< Otherwise the seconds of a zoned time are those of its wall clock.
};

/// The tags of the structures that stand for values.
enum class Structure : std::uint8_t {
  kDate = 0x44,
  kDuration = 0x45,
  kWallClockWithOffset = 0x46,
  kInstantWithOffset = 0x49,
  kNode = 0x4E,
  kPath = 0x50,
  kRelationship = 0x52,
  kTime = 0x54,
  kPoint = 0x58,
  kPointWithHeight = 0x59,
  kLocalDateTime = 0x64,
  kWallClockInZone = 0x66,
  kInstantInZone = 0x69,
  kUnboundRelationship = 0x72,
  kLocalTime = 0x74,
};

/// The first byte of each form. A small size is added to a tiny one. The others are followed by a number of 8 bits,
/// and the bytes after them stand for twice and four times as many.
namespace marker {
inline constexpr std::uint8_t kTinyString = 0x80;
inline constexpr std::uint8_t kTinyList = 0x90;
inline constexpr std::uint8_t kTinyMap = 0xA0;
inline constexpr std::uint8_t kTinyStructure = 0xB0;
inline constexpr std::uint8_t kNull = 0xC0;
inline constexpr std::uint8_t kFloat = 0xC1;
inline constexpr std::uint8_t kFalse = 0xC2;
inline constexpr std::uint8_t kTrue = 0xC3;
inline constexpr std::uint8_t kInteger = 0xC8;
inline constexpr std::uint8_t kBytes = 0xCC;
inline constexpr std::uint8_t kString = 0xD0;
inline constexpr std::uint8_t kList = 0xD4;
inline constexpr std::uint8_t kMap = 0xD8;
}  // namespace marker

struct Message {
  std::uint8_t tag = 0;
  List fields;
};

/// How deeply lists and maps may nest in a message.
inline constexpr std::size_t kMaxNesting = 256;

/// Throws Error if the bytes are not one structure of values that a client may send, or if those would take more
/// than `max_memory` bytes.
[[nodiscard]] Message Unpack(std::string_view bytes, const Dialect& dialect, std::size_t max_memory);

/// Appends to a string.
class Packer {
 public:
  Packer(std::string& out, const Dialect& dialect) : out_(out), dialect_(dialect) {}

  void StartStructure(std::uint8_t tag, std::size_t fields);
  void Pack(const Value& value);
  void PackList(std::span<const Value> list);
  void PackMap(const Map& map);

 private:
  void PackInteger(std::int64_t number);
  void PackFloat(double number);
  void PackText(std::string_view text);
  void PackSize(std::size_t size, std::uint8_t tiny, std::uint8_t sized);
  void PackBits(std::uint8_t first, std::uint64_t bits, std::size_t bytes);
  void PackStructure(Structure tag, std::initializer_list<Value> fields);
  void PackNode(const Value& value);
  void PackRelationship(const Value& value, bool is_bound);
  void PackPath(const Path& path);
  void PackDateTime(const DateTime& time);

  std::string& out_;
  Dialect dialect_;
};

}  // namespace hedgerow::server::bolt
