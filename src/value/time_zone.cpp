#include "value/time_zone.h"

#include <absl/time/time.h>

#include <map>

#include "base/error.h"
#include "value/temporal_text.h"
#include "value/zone_database.h"

namespace hedgerow::value {
namespace {

absl::TimeZone LoadRules(const std::string& name) {
  const std::optional<Zone> zone = ParseZone(name);
  if (!zone) Throw(ErrorCode::kArgument, "Unknown time zone '{}'", name);
  absl::TimeZone rules;
  if (FindZoneName(name) && absl::LoadTimeZone(RulingZone(zone->name), &rules)) return rules;
  return absl::FixedTimeZone(zone->offset_seconds);
}

absl::TimeZone Load(const std::string& name) {
  thread_local std::map<std::string, absl::TimeZone> loaded;
  const auto found = loaded.find(name);
  return found != loaded.end() ? found->second : loaded.emplace(name, LoadRules(name)).first->second;
}

}  // namespace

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
