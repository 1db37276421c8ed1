#include "value/time_zone.h"

#include <absl/strings/ascii.h>
#include <absl/time/time.h>

#include <algorithm>

#include "base/error.h"

namespace hedgerow::value {
namespace {

/// The library would take a path too, so only what looks like an IANA name reaches it.
bool TryLoad(const std::string& name, absl::TimeZone& zone) {
  const auto is_allowed = [](char c) { return absl::ascii_isalnum(c) || c == '/' || c == '_' || c == '+' || c == '-'; };
  return !name.empty() && absl::ascii_isupper(name.front()) && std::ranges::all_of(name, is_allowed) &&
         absl::LoadTimeZone(name, &zone);
}

absl::TimeZone Load(const std::string& name) {
  absl::TimeZone zone;
  if (!TryLoad(name, zone)) Throw(ErrorCode::kArgument, "Unknown time zone '{}'", name);
  return zone;
}

}  // namespace

bool IsZoneName(const std::string& name) {
  absl::TimeZone zone;
  return TryLoad(name, zone);
}

DateTime AtInstant(std::int64_t seconds, std::int32_t nanoseconds, const Zone& zone) {
  if (zone.name.empty()) return {seconds, nanoseconds, zone.offset_seconds, {}};
  return {seconds, nanoseconds, Load(zone.name).At(absl::FromUnixSeconds(seconds)).offset, zone.name};
}

DateTime AtWallClock(const LocalDateTime& time, const Zone& zone, std::optional<std::int32_t> preferred_offset) {
  if (zone.name.empty()) return AtInstant(time.seconds - zone.offset_seconds, time.nanoseconds, zone);
  if (preferred_offset) {
    DateTime preferred = AtInstant(time.seconds - *preferred_offset, time.nanoseconds, zone);
    if (preferred.offset_seconds == *preferred_offset) return preferred;
  }
  const absl::Time instant = Load(zone.name).At(absl::CivilSecond(1970, 1, 1) + time.seconds).pre;
  return AtInstant(absl::ToUnixSeconds(instant), time.nanoseconds, zone);
}

}  // namespace hedgerow::value
