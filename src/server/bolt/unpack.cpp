#include <bit>

#include "base/bytes.h"
#include "server/bolt/packstream.h"
#include "server/refusal.h"
#include "value/duration.h"
#include "value/foreign.h"
#include "value/json.h"
#include "value/temporal_text.h"

namespace hedgerow::server::bolt {
namespace {

/// About what an allocation, and an entry of a map, cost beyond their contents.
constexpr std::size_t kBoxBytes = 64;
constexpr std::size_t kEntryBytes = 96;

[[noreturn]] void Fail(std::string_view fault) { Refuse(status::kInvalidFormat, "Invalid PackStream: {}", fault); }

std::int32_t Narrow(const Value& field) {
  const std::int64_t number = field.AsInteger();
  if (static_cast<std::int32_t>(number) != number) Fail("a field of a structure is out of range");
  return static_cast<std::int32_t>(number);
}

/// `fields` are seconds, nanoseconds, and an offset or the name of a zone.
DateTime ZonedTime(const List& fields, bool is_instant, bool has_zone) {
  const LocalDateTime time{fields[0].AsInteger(), Narrow(fields[1])};
  std::ignore = value::CheckedForRange(time);
  const std::optional<value::Zone> zone =
      has_zone ? value::ParseZone(fields[2].AsString()) : value::Zone{{}, Narrow(fields[2])};
  if (!zone) Throw(ErrorCode::kArgument, "There is no time zone {}", fields[2].ToString());
  return is_instant ? value::AtInstant(time.seconds, time.nanoseconds, *zone) : value::AtWallClock(time, *zone);
}

/// Drivers differ in where they put the sign of a duration's fraction.
Duration Span(const List& fields) {
  const std::optional<Duration> span =
      value::MakeDuration(fields[0].AsInteger(), fields[1].AsInteger(),
                          (value::Int128{fields[2].AsInteger()} * value::kNanosPerSecond) + fields[3].AsInteger());
  if (!span) Fail("a duration is out of range");
  return *span;
}

class Unpacker {
 public:
  Unpacker(std::string_view bytes, const Dialect& dialect, std::size_t max_memory)
      : rest_(bytes), dialect_(dialect), max_memory_(max_memory) {}

  Message ReadMessage() {
    const std::uint8_t first = Byte();
    if ((first & 0xF0) != marker::kTinyStructure) Fail("a message must be a structure");
    Message message{Byte()};
    message.fields = ReadList(first & 0x0F, 0);
    if (!rest_.empty()) Fail("there are bytes after the message");
    return message;
  }

 private:
  std::string_view Take(std::size_t count) {
    if (count > rest_.size()) Fail("it ends in the middle of a value");
    const std::string_view taken = rest_.substr(0, count);
    rest_.remove_prefix(count);
    return taken;
  }
  std::uint8_t Byte() { return static_cast<std::uint8_t>(Take(1).front()); }

  /// Of 1, 2, 4 or 8 bytes, by `width` from 0 to 3.
  std::uint64_t Unsigned(int width) {
    std::uint64_t bits = 0;
    for (const char byte : Take(std::size_t{1} << width)) bits = (bits << 8) | static_cast<std::uint8_t>(byte);
    return bits;
  }
  std::int64_t Signed(int width) {
    const int unused = 64 - (8 << width);
    return static_cast<std::int64_t>(Unsigned(width) << unused) >> unused;
  }

  void Charge(std::size_t bytes) {
    memory_ += bytes;
    if (memory_ > max_memory_)
      Throw(ErrorCode::kArgument, "The values of the message would take over {} bytes of memory. Send fewer at a time",
            max_memory_);
  }

  Value ReadText(std::size_t size) {
    const std::string_view text = Take(size);
    if (!value::IsUtf8(text)) Fail("a string is not UTF-8");
    if (size >= sizeof(Value)) Charge(kBoxBytes + size);
    return text;
  }

  Value ReadBytes(std::size_t size) {
    const ByteSpan bytes = AsBytes(Take(size));
    Charge(kBoxBytes + size);
    return Bytes(bytes.begin(), bytes.end());
  }

  void Enter(std::size_t size, std::size_t bytes_each, std::size_t depth) {
    if (depth > kMaxNesting)
      Throw(ErrorCode::kArgument, "The lists and maps of a message cannot nest more than {} levels deep", kMaxNesting);
    if (size > rest_.size()) Fail("it ends in the middle of a list or a map");
    Charge(kBoxBytes + (size * bytes_each));
  }

  List ReadList(std::size_t size, std::size_t depth) {
    Enter(size, sizeof(Value), depth);
    List list;
    list.reserve(size);
    while (list.size() < size) list.push_back(Read(depth + 1));
    return list;
  }

  Map ReadMap(std::size_t size, std::size_t depth) {
    Enter(size, kEntryBytes, depth);
    Map map;
    for (std::size_t i = 0; i < size; ++i) {
      const Value key = Read(depth + 1);
      if (!key.Is(ValueKind::kString)) Fail("the key of a map is not a string");
      map.insert_or_assign(map.end(), std::string(key.AsString()), Read(depth + 1));
    }
    return map;
  }

  [[nodiscard]] Value FromStructure(Structure tag, const List& fields) const {
    using enum Structure;
    const auto is = [&](Structure expected, std::size_t size) { return tag == expected && fields.size() == size; };
    if (is(kDate, 1)) return Date{fields[0].AsInteger()};
    if (is(kLocalTime, 1)) return LocalTime{fields[0].AsInteger()};
    if (is(kTime, 2)) return Time{fields[0].AsInteger(), Narrow(fields[1])};
    if (is(kLocalDateTime, 2)) return LocalDateTime{fields[0].AsInteger(), Narrow(fields[1])};
    if (is(kDuration, 4)) return Span(fields);
    if (is(kPoint, 3)) return Point{Narrow(fields[0]), fields[1].AsFloat(), fields[2].AsFloat()};
    if (is(kPointWithHeight, 4))
      return Point{Narrow(fields[0]), fields[1].AsFloat(), fields[2].AsFloat(), fields[3].AsFloat()};
    const bool is_utc = dialect_.has_utc_times;
    if (is(is_utc ? kInstantWithOffset : kWallClockWithOffset, 3)) return ZonedTime(fields, is_utc, false);
    if (is(is_utc ? kInstantInZone : kWallClockInZone, 3)) return ZonedTime(fields, is_utc, true);
    if (tag == kNode || tag == kRelationship || tag == kPath)
      Throw(ErrorCode::kType, "A node, a relationship or a path cannot be a parameter. Send its elementId");
    Fail(fmt::format("there is no structure 0x{:02X} of {} fields", static_cast<int>(tag), fields.size()));
  }

  Value Read(std::size_t depth) {
    const std::uint8_t first = Byte();
    if (static_cast<std::int8_t>(first) >= -16) return static_cast<std::int8_t>(first);
    const std::size_t tiny_size = first & 0x0F;
    switch (first & 0xF0) {
      case marker::kTinyString:
        return ReadText(tiny_size);
      case marker::kTinyList:
        return ReadList(tiny_size, depth);
      case marker::kTinyMap:
        return ReadMap(tiny_size, depth);
      case marker::kTinyStructure: {
        const Structure tag{Byte()};
        return value::CheckedForRange(FromStructure(tag, ReadList(tiny_size, depth)));
      }
      default:
        return ReadUntiny(first, depth);
    }
  }

  Value ReadUntiny(std::uint8_t first, std::size_t depth) {
    if (first == marker::kNull) return {};
    if (first == marker::kFloat) return std::bit_cast<double>(Unsigned(3));
    if (first == marker::kFalse || first == marker::kTrue) return first == marker::kTrue;
    const int width = first & 3;
    const int form = first - width;
    if (form == marker::kInteger) return Signed(width);
    if (width < 3 && form == marker::kBytes) return ReadBytes(Unsigned(width));
    if (width < 3 && form == marker::kString) return ReadText(Unsigned(width));
    if (width < 3 && form == marker::kList) return ReadList(Unsigned(width), depth);
    if (width < 3 && form == marker::kMap) return ReadMap(Unsigned(width), depth);
    Fail(fmt::format("no value starts with 0x{:02X}", first));
  }

  std::string_view rest_;
  Dialect dialect_;
  std::size_t max_memory_;
  std::size_t memory_ = 0;
};

}  // namespace

Message Unpack(std::string_view bytes, const Dialect& dialect, std::size_t max_memory) {
  return Unpacker(bytes, dialect, max_memory).ReadMessage();
}

}  // namespace hedgerow::server::bolt
