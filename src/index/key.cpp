#include "index/key.h"

#include <bit>
#include <cmath>
#include <limits>

#include "base/bytes.h"
#include "base/error.h"

namespace hedgerow::index {
namespace {

constexpr std::uint64_t kSignBit = std::uint64_t{1} << 63;
constexpr char kEnd = '\0';

char TagOf(const Value& value) {
  return static_cast<char>(1 + static_cast<int>(value.IsNumber() ? ValueKind::kInteger : value.Kind()));
}

void AppendBigEndian(std::uint64_t word, std::size_t bytes, std::string& key) {
  for (std::size_t i = bytes; i > 0; --i) key.push_back(static_cast<char>(word >> (8 * (i - 1))));
}

template <class... Integers>
void AppendSigned(std::string& key, Integers... fields) {
  (AppendBigEndian(static_cast<std::uint64_t>(std::int64_t{fields}) ^ kSignBit, sizeof(std::uint64_t), key), ...);
}

void AppendDouble(double number, std::string& key) {
  if (std::isnan(number)) number = std::numeric_limits<double>::quiet_NaN();
  const auto bits = std::bit_cast<std::uint64_t>(number == 0 ? 0.0 : number);
  AppendBigEndian((bits & kSignBit) != 0 ? ~bits : bits | kSignBit, sizeof bits, key);
}

/// A number is the greatest double that is not above it, then what is left over, which is below 2048.
void AppendNumber(const Value& number, std::string& key) {
  double floor = number.AsFloat();
  std::uint64_t remainder = 0;
  if (number.Is(ValueKind::kInteger)) {
    const std::int64_t integer = number.AsInteger();
    if (floor >= 0x1p63 || static_cast<std::int64_t>(floor) > integer) {
      floor = std::nextafter(floor, -std::numeric_limits<double>::infinity());
    }
    remainder = static_cast<std::uint64_t>(integer - static_cast<std::int64_t>(floor));
  }
  AppendDouble(floor, key);
  AppendBigEndian(remainder, sizeof(std::uint16_t), key);
}

void AppendEscaped(std::string_view text, std::string& key) {
  for (std::size_t nul = text.find('\0'); nul != std::string_view::npos; nul = text.find('\0')) {
    key.append(text.substr(0, nul + 1)).push_back('\xFF');
    text.remove_prefix(nul + 1);
  }
  key.append(text);
}

void AppendText(std::string_view text, std::string& key) {
  AppendEscaped(text, key);
  key.append(2, kEnd);
}

bool SortsAsKey(const Value& value) {
  switch (value.Kind()) {
    case ValueKind::kBoolean:
    case ValueKind::kInteger:
    case ValueKind::kFloat:
    case ValueKind::kString:
    case ValueKind::kDate:
    case ValueKind::kLocalTime:
    case ValueKind::kLocalDateTime:
    case ValueKind::kDateTime:
      return true;
    default:
      return false;
  }
}

}  // namespace

void AppendKey(const Value& value, std::string& key) {
  key.push_back(TagOf(value));
  switch (value.Kind()) {
    case ValueKind::kNull:
      return;
    case ValueKind::kBoolean:
      return key.push_back(static_cast<char>(value.AsBoolean()));
    case ValueKind::kInteger:
    case ValueKind::kFloat:
      return AppendNumber(value, key);
    case ValueKind::kString:
      return AppendText(value.AsString(), key);
    case ValueKind::kBytes:
      return AppendText(AsText(value.AsBytes()), key);
    case ValueKind::kList:
      for (const Value& element : value.AsList()) AppendKey(element, key);
      return key.push_back(kEnd);
    case ValueKind::kMap:
      for (const auto& [name, element] : value.AsMap()) {
        AppendKey(name, key);
        AppendKey(element, key);
      }
      return key.push_back(kEnd);
    case ValueKind::kDate:
      return AppendSigned(key, value.AsDate().days);
    case ValueKind::kLocalTime:
      return AppendSigned(key, value.AsLocalTime().nanoseconds);
    case ValueKind::kTime:
      return AppendSigned(key, value.AsTime().nanoseconds, value.AsTime().offset_seconds);
    case ValueKind::kLocalDateTime:
      return AppendSigned(key, value.AsLocalDateTime().seconds, value.AsLocalDateTime().nanoseconds);
    case ValueKind::kDateTime: {
      const DateTime& time = value.AsDateTime();
      AppendSigned(key, time.seconds, time.nanoseconds, time.offset_seconds);
      return AppendText(time.zone, key);
    }
    case ValueKind::kDuration: {
      const Duration& duration = value.AsDuration();
      return AppendSigned(key, duration.months, duration.days, duration.seconds, duration.nanoseconds);
    }
    case ValueKind::kPoint: {
      const Point& point = value.AsPoint();
      AppendSigned(key, point.srid);
      for (const double coordinate : {point.x, point.y, point.z.value_or(0)}) AppendDouble(coordinate, key);
      return;
    }
    default:
      Throw(ErrorCode::kInternal, "A {} reached an index", KindName(value.Kind()));
  }
}

void AppendBetween(const Value* min, const Value* max, KeyRange& range) {
  // Only values of one kind compare, so an open end stops at the end of the other's kind.
  const char tag = TagOf(min != nullptr ? *min : *max);
  const auto append = [tag](const Value* bound, std::string& key) {
    if (bound != nullptr && SortsAsKey(*bound)) return AppendKey(*bound, key);
    key.push_back(tag);
  };
  append(min, range.lower);
  append(max, range.upper);
}

void AppendStartsWith(std::string_view prefix, KeyRange& range) {
  for (std::string* key : {&range.lower, &range.upper}) {
    key->push_back(TagOf(""));
    AppendEscaped(prefix, *key);
  }
}

}  // namespace hedgerow::index
