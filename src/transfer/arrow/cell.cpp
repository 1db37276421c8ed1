#include "transfer/arrow/cell.h"

#include <algorithm>
#include <cmath>
#include <cstring>
#include <limits>
#include <ranges>

#include "base/bytes.h"
#include "base/error.h"
#include "transfer/arrow/decimal.h"
#include "transfer/input_error.h"
#include "value/duration.h"
#include "value/foreign.h"
#include "value/json.h"

namespace hedgerow::transfer::arrow {
namespace {

/// Buffers need not be aligned.
template <class T>
T Load(const char* bytes) {
  T number;
  std::memcpy(&number, bytes, sizeof(T));
  return number;
}

std::int64_t LoadSigned(const char* bytes, std::int64_t width) {
  if (width == 8) return Load<std::int64_t>(bytes);
  if (width == 4) return Load<std::int32_t>(bytes);
  return width == 2 ? Load<std::int16_t>(bytes) : Load<std::int8_t>(bytes);
}

std::int64_t LoadUnsigned(const char* bytes, std::int64_t width) {
  const std::int64_t number = LoadSigned(bytes, width);
  if (width < 8) return number & ((std::int64_t{1} << (8 * width)) - 1);
  if (number < 0)
    Throw(ErrorCode::kArgument, "{} is too large for a 64-bit integer", static_cast<std::uint64_t>(number));
  return number;
}

bool Bit(const char* bits, std::int64_t position) { return (bits[position / 8] >> (position % 8) & 1) != 0; }

double FromHalf(std::uint16_t bits) {
  const int exponent = bits >> 10 & 0x1F;
  const int fraction = bits & 0x3FF;
  double size = exponent == 0 ? std::ldexp(fraction, -24) : std::ldexp(fraction + 0x400, exponent - 25);
  if (exponent == 0x1F) size = fraction == 0 ? HUGE_VAL : std::numeric_limits<double>::quiet_NaN();
  return bits >> 15 != 0 ? -size : size;
}

Duration FromInterval(const char* bytes, std::int64_t width) {
  const auto first = Load<std::int32_t>(bytes);
  if (width == 4) return {.months = first};
  const std::int64_t second = Load<std::int32_t>(bytes + 4);
  if (width == 8) return *value::MakeDuration(0, first, value::Int128{second} * 1'000'000);
  return *value::MakeDuration(first, second, Load<std::int64_t>(bytes + 8));
}

}  // namespace

Cell::Cell(const Type& type, const ArrowArray& array, std::int64_t index)
    : type_(&type), array_(&array), position_(array.offset + index) {
  do {
    const Layout layout = type_->layout;
    const bool has_validity =
        layout != Layout::kRunEnds && layout != Layout::kDenseUnion && layout != Layout::kSparseUnion;
    is_null_ = layout == Layout::kNull ||
               (has_validity && array_->null_count != 0 && Buffer(0) != nullptr && !Bit(Buffer(0), position_));
  } while (!is_null_ && Follow());
}

bool Cell::Follow() {
  std::size_t child = 0;
  std::int64_t index = position_;
  switch (type_->layout) {
    case Layout::kDictionary:
      index = (type_->has_unsigned_index ? LoadUnsigned : LoadSigned)(Fixed(), type_->width);
      break;
    case Layout::kRunEnds:
      child = 1;
      index = RunOf();
      break;
    case Layout::kDenseUnion:
      index = Load<std::int32_t>(Buffer(1) + (4 * position_));
      [[fallthrough]];
    case Layout::kSparseUnion:
      child = std::ranges::find(type_->union_codes, Buffer(0)[position_]) - type_->union_codes.begin();
      if (child >= type_->children.size()) Throw(ErrorCode::kArgument, "the union has no member with this code");
      break;
    default:
      return false;
  }
  array_ = type_->layout == Layout::kDictionary ? array_->dictionary : array_->children[child];
  type_ = &type_->children[child];
  if (index < 0 || index >= array_->length) Throw(ErrorCode::kArgument, "the index {} is out of bounds", index);
  position_ = array_->offset + index;
  return true;
}

std::int64_t Cell::RunOf() const {
  const ArrowArray& ends = *array_->children[0];
  const auto runs = std::views::iota(std::int64_t{0}, ends.length);
  const auto is_before = [&](std::int64_t run) { return Cell(type_->children[0], ends, run).Integer() <= position_; };
  return static_cast<std::int64_t>(std::ranges::partition_point(runs, is_before) - runs.begin());
}

std::int64_t Cell::Integer() const {
  if (type_->layout == Layout::kDecimal) return DecimalAsInteger({Fixed(), static_cast<std::size_t>(type_->width)});
  return (type_->layout == Layout::kUnsigned ? LoadUnsigned : LoadSigned)(Fixed(), type_->width);
}

double Cell::Float() const {
  if (type_->layout == Layout::kDecimal)
    return DecimalAsFloat({Fixed(), static_cast<std::size_t>(type_->width)}, type_->scale);
  if (type_->width == 8) return Load<double>(Fixed());
  return type_->width == 4 ? Load<float>(Fixed()) : FromHalf(Load<std::uint16_t>(Fixed()));
}

Cell::Range Cell::Extents() const {
  const std::int64_t width = type_->width;
  if (type_->extent == Extent::kFixed) return {position_ * width, (position_ + 1) * width};
  const std::int64_t begin = LoadSigned(Fixed(), width);
  const std::int64_t end = type_->layout == Layout::kListView
                               ? begin + LoadSigned(Buffer(2) + (position_ * width), width)
                               : LoadSigned(Fixed() + width, width);
  if (begin < 0 || end < begin) Throw(ErrorCode::kArgument, "the array's offsets are out of order");
  return {begin, end};
}

std::string_view Cell::RawBytes() const {
  if (type_->extent != Extent::kViews) {
    const auto [begin, end] = Extents();
    return {Buffer(type_->extent == Extent::kFixed ? 1 : 2) + begin, static_cast<std::size_t>(end - begin)};
  }
  // A length, and then either the bytes or their first four, a buffer's number and an offset in it.
  constexpr std::size_t kLongestInline = 12;
  const char* view = Buffer(1) + (16 * position_);
  const std::size_t size = Load<std::uint32_t>(view);
  if (size <= kLongestInline) return {view + 4, size};
  return {Buffer(2 + Load<std::int32_t>(view + 8)) + Load<std::int32_t>(view + 12), size};
}

std::string_view Cell::Text() const {
  const std::string_view text = RawBytes();
  if (!value::IsUtf8(text)) Throw(ErrorCode::kArgument, "the text is not UTF-8");
  return text;
}

Cell Cell::Field(std::size_t field) const { return {type_->children[field], *array_->children[field], position_}; }

Value Cell::Temporal() const {
  if (type_->layout == Layout::kInterval) return FromInterval(Fixed(), type_->width);
  const std::int64_t count = LoadSigned(Fixed(), type_->width);
  if (type_->layout == Layout::kDate)
    return Date{type_->width == 4 ? count : value::FloorDivide(count, value::kSecondsPerDay * 1000)};
  const Duration span = *value::MakeDuration(0, 0, value::Int128{count} * type_->unit_nanoseconds);
  if (type_->layout == Layout::kDuration) return span;
  if (type_->layout == Layout::kTime) {
    return LocalTime{
        static_cast<std::int64_t>(std::clamp<value::Int128>(value::ClockNanoseconds(span), -1, value::kNanosPerDay))};
  }
  const Value local = value::CheckedForRange(LocalDateTime{span.seconds, span.nanoseconds});
  return type_->layout == Layout::kTimestamp ? local : value::AtInstant(span.seconds, span.nanoseconds, type_->zone);
}

Value Cell::Entries() const {
  Map map;
  const auto add = [&](std::string_view key, const Cell& cell) {
    if (!value::IsUtf8(key)) Throw(ErrorCode::kArgument, "a key is not UTF-8");
    if (!map.emplace(key, cell.ToValue()).second) Throw(ErrorCode::kArgument, "the key {} is repeated", Excerpt(key));
  };
  if (type_->layout == Layout::kStruct) {
    for (std::size_t i = 0; i < type_->children.size(); ++i) add(type_->children[i].name, Field(i));
    return map;
  }
  for (auto [i, end] = Extents(); i < end; ++i) {
    const Cell entry(type_->children[0], *array_->children[0], i);
    const Value key = entry.Field(0).ToValue();
    add(key.Is(ValueKind::kString) ? std::string(key.AsString()) : key.ToString(), entry.Field(1));
  }
  return map;
}

Value Cell::ToValue() const {
  if (is_null_) return {};
  switch (type_->layout) {
    case Layout::kBoolean:
      return Bit(Buffer(1), position_);
    case Layout::kSigned:
    case Layout::kUnsigned:
      return Integer();
    case Layout::kFloat:
      return Float();
    case Layout::kDecimal:
      return type_->scale == 0 ? Value(Integer()) : Value(Float());
    case Layout::kText:
      return Text();
    case Layout::kBinary: {
      const std::span<const std::byte> bytes = AsBytes(RawBytes());
      return Bytes(bytes.begin(), bytes.end());
    }
    case Layout::kList:
    case Layout::kListView: {
      const auto [begin, end] = Extents();
      if (end > array_->children[0]->length) Throw(ErrorCode::kArgument, "the list's offsets are out of bounds");
      List list;
      list.reserve(static_cast<std::size_t>(end - begin));
      for (std::int64_t i = begin; i < end; ++i)
        list.push_back(Cell(type_->children[0], *array_->children[0], i).ToValue());
      return list;
    }
    case Layout::kStruct:
    case Layout::kMap:
      return Entries();
    default:
      return value::CheckedForRange(Temporal());
  }
}

}  // namespace hedgerow::transfer::arrow
