#include "history/format_stamp.h"

#include <array>
#include <charconv>

#include "base/error.h"
#include "base/format_version.h"
#include "history/commit_log.h"
#include "io/s3/store.h"

namespace hedgerow::history {
namespace {

constexpr std::string_view kStampName = "FORMAT";
constexpr std::string_view kStampPrefix = "hedgerow format ";

std::string StampText(std::uint64_t version) { return fmt::format("{}{}\n", kStampPrefix, version); }

void Stamp(io::ObjectStore& store, std::uint32_t version) {
  store.Put(std::string(kStampName), AsBytes(StampText(version)));
}

bool IsLeftOverFromCreation(io::Directory* directory, const std::string& name) {
  if (directory == nullptr) return name.starts_with(io::s3::kProbePrefix);
  if (name == io::kLockFileName || name == "lost+found" || name.starts_with('.')) return true;
  if (!name.starts_with(io::kUnfinishedPrefix)) return IsEmptyLocalLog(*directory, name);
  const std::string_view rest = std::string_view(name).substr(io::kUnfinishedPrefix.size());
  return rest == kStampName || rest.starts_with(kLogPrefix);
}

}  // namespace

std::optional<std::uint32_t> ReadFormatStamp(io::ObjectStore& store) {
  const std::optional<std::string> text = store.Get(std::string(kStampName));
  if (!text) return std::nullopt;
  std::uint64_t version = 0;
  if (text->starts_with(kStampPrefix))
    std::from_chars(text->data() + kStampPrefix.size(), text->data() + text->size(), version);
  if (version > kFormatVersion) {
    Throw(ErrorCode::kNewerFormat, "{} says format {}, and this release reads up to format {}: upgrade Hedgerow",
          store.PathOf(kStampName), version, kFormatVersion);
  }
  if (version == 0 || *text != StampText(version))
    Throw(ErrorCode::kCorruption, "{} is damaged: it names no format", store.PathOf(kStampName));
  return static_cast<std::uint32_t>(version);
}

void CheckFreeForDatabase(io::ObjectStore& store, io::Directory* directory) {
  for (const std::string& name : store.List("")) {
    if (IsLeftOverFromCreation(directory, name)) continue;
    if (ReadFormatStamp(store)) return;  // Another process has just created it.
    Throw(ErrorCode::kDatabaseNotFound,
          "{} is not a database (it has no {} file) and is not empty (it has {}), so none is created there",
          store.PathOf(""), kStampName, name);
  }
}

void CreateDatabase(io::ObjectStore& store, io::Directory* directory) {
  if (directory != nullptr) CreateLocalLog(*directory);
  Stamp(store, kFormatVersion);
}

std::span<const UpgradeStep> UpgradeSteps() {
  static const std::array<UpgradeStep, kFormatVersion - 1> kSteps{};
  return kSteps;
}

void Upgrade(io::ObjectStore& store, std::uint32_t version, std::span<const UpgradeStep> steps) {
  for (; version <= steps.size(); ++version) {
    steps[version - 1](store);
    Stamp(store, version + 1);
  }
}

}  // namespace hedgerow::history
