#include "value/foreign.h"

#include <cmath>

#include "base/error.h"
#include "value/calendar.h"
#include "value/reference_system.h"

namespace hedgerow::value {
namespace {

bool IsBelow(std::int64_t number, std::int64_t end) { return number >= 0 && number < end; }
bool IsOffset(std::int64_t seconds) { return std::abs(seconds) <= std::int64_t{18} * 3600; }
bool IsInstant(Int128 seconds, std::int64_t nanoseconds) {
  return IsSupportedDay(FloorDivide(seconds, kSecondsPerDay)) && IsBelow(nanoseconds, kNanosPerSecond);
}

bool IsPoint(const Point& point) {
  const ReferenceSystem* system = FindReferenceSystem(point.srid);
  return system != nullptr && system->has_height == point.z.has_value() && std::isfinite(point.x) &&
         std::isfinite(point.y) && std::isfinite(point.z.value_or(0)) &&
         (!system->is_geographic || std::abs(point.y) <= 90);
}

bool IsInRange(const Value& value) {
  switch (value.Kind()) {
    case ValueKind::kDate:
      return IsSupportedDay(value.AsDate().days);
    case ValueKind::kLocalTime:
      return IsBelow(value.AsLocalTime().nanoseconds, kNanosPerDay);
    case ValueKind::kTime:
      return IsBelow(value.AsTime().nanoseconds, kNanosPerDay) && IsOffset(value.AsTime().offset_seconds);
    case ValueKind::kLocalDateTime:
      return IsInstant(value.AsLocalDateTime().seconds, value.AsLocalDateTime().nanoseconds);
    case ValueKind::kDateTime: {
      const DateTime& time = value.AsDateTime();
      return IsOffset(time.offset_seconds) && IsInstant(Int128{time.seconds} + time.offset_seconds, time.nanoseconds);
    }
    case ValueKind::kDuration:
      return IsBelow(value.AsDuration().nanoseconds, kNanosPerSecond);
    case ValueKind::kPoint:
      return IsPoint(value.AsPoint());
    default:
      return true;
  }
}

}  // namespace

Value CheckedForRange(Value value) {
  if (!IsInRange(value)) Throw(ErrorCode::kArgument, "A {} has a field that is out of range", KindName(value.Kind()));
  if (value.Is(ValueKind::kPoint) && FindReferenceSystem(value.AsPoint().srid)->is_geographic) {
    Point point = value.AsPoint();
    point.x = WrapLongitude(point.x);
    return point;
  }
  return value;
}

}  // namespace hedgerow::value
