#include "value/zone_database.h"

#include <absl/strings/ascii.h>
#include <absl/strings/match.h>
#include <absl/time/time.h>

#include <algorithm>
#include <cstdlib>
#include <fstream>
#include <map>
#include <sstream>
#include <vector>

namespace hedgerow::value {
namespace {

std::ifstream OpenDatabaseFile(const char* name) {
  const char* folder = std::getenv("TZDIR");
  return std::ifstream(std::string(folder != nullptr && *folder != '\0' ? folder : "/usr/share/zoneinfo") + '/' + name);
}

struct ListedName {
  std::string spelling;
  std::string target;  ///< Of a link; otherwise the name itself.
};

/// By name in small letters. Empty on a system that lacks the list.
const std::map<std::string, ListedName>& ListedNames() {
  static const auto kNames = [] {
    std::map<std::string, ListedName> names;
    std::ifstream file = OpenDatabaseFile("tzdata.zi");
    for (std::string line; std::getline(file, line);) {
      if (!line.starts_with("Z ") && !line.starts_with("L ")) continue;
      ListedName listed;
      std::istringstream(line.substr(2)) >> listed.target >> listed.spelling;
      if (line.starts_with('Z')) listed.spelling = listed.target;
      names[absl::AsciiStrToLower(listed.spelling)] = listed;
    }
    return names;
  }();
  return kNames;
}

struct Region {
  std::string countries;  ///< Such as "DE,DK,NO,SE,SJ".
  std::string zone;
};

std::vector<Region> ReadRegions(const char* table) {
  std::vector<Region> regions;
  std::ifstream file = OpenDatabaseFile(table);
  for (std::string line; std::getline(file, line);) {
    if (line.empty() || line.starts_with('#')) continue;
    Region& region = regions.emplace_back();
    std::string coordinates;
    std::istringstream(line) >> region.countries >> coordinates >> region.zone;
  }
  return regions;
}

/// Whether `other` has the offset of `zone` at the start of 1970 and after each of its changes since.
bool FollowsSince1970(absl::TimeZone zone, absl::TimeZone other) {
  absl::TimeZone::CivilTransition change;
  for (absl::Time time = absl::UnixEpoch(); zone.At(time).offset == other.At(time).offset;
       time = zone.At(change.to).trans) {
    if (!zone.NextTransition(time, &change)) return true;
  }
  return false;
}

bool AgreeSince1970(const std::string& first_name, const std::string& second_name) {
  absl::TimeZone one;
  absl::TimeZone another;
  return absl::LoadTimeZone(first_name, &one) && absl::LoadTimeZone(second_name, &another) &&
         FollowsSince1970(one, another) && FollowsSince1970(another, one);
}

/// The library would take a path too, so only what looks like an IANA name reaches it.
bool IsLoadable(const std::string& name) {
  const auto is_allowed = [](char c) { return absl::ascii_isalnum(c) || c == '/' || c == '_' || c == '+' || c == '-'; };
  absl::TimeZone zone;
  return !name.empty() && absl::ascii_isupper(name.front()) && std::ranges::all_of(name, is_allowed) &&
         absl::LoadTimeZone(name, &zone);
}

}  // namespace

std::optional<std::string> FindZoneName(std::string_view name) {
  std::string spelling(name);
  std::ranges::replace(spelling, ' ', '_');
  if (!ListedNames().empty()) {
    const auto listed = ListedNames().find(absl::AsciiStrToLower(spelling));
    if (listed == ListedNames().end()) return std::nullopt;
    spelling = listed->second.spelling;
  }
  if (!IsLoadable(spelling)) return std::nullopt;
  return spelling;
}

std::string RulingZone(const std::string& name) {
  static const std::vector<Region> kByCountry = ReadRegions("zone.tab");
  static const std::vector<Region> kMerged = ReadRegions("zone1970.tab");
  const auto listed = ListedNames().find(absl::AsciiStrToLower(name));
  const std::string& zone = listed != ListedNames().end() ? listed->second.target : name;
  const auto own = std::ranges::find(kByCountry, zone, &Region::zone);
  if (own == kByCountry.end() || std::ranges::find(kMerged, zone, &Region::zone) != kMerged.end()) return name;
  const auto merged = std::ranges::find_if(kMerged, [&](const Region& region) {
    return absl::StrContains(region.countries, own->countries) && AgreeSince1970(zone, region.zone);
  });
  return merged != kMerged.end() ? merged->zone : name;
}

}  // namespace hedgerow::value
