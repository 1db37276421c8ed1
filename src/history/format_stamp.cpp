#include "history/format_stamp.h"

#include <algorithm>
#include <charconv>

#include "base/error.h"
#include "base/format_version.h"
#include "history/commit_log.h"
#include "io/object_store.h"

namespace hedgerow::history {
namespace {

constexpr std::string_view kStampName = "FORMAT";
constexpr std::string_view kStampPrefix = "hedgerow format ";

std::string StampText(std::uint64_t version) { return fmt::format("{}{}\n", kStampPrefix, version); }

bool IsLeftOverFromCreation(io::Directory& directory, const std::string& name) {
  if (!name.starts_with(io::kUnfinishedPrefix)) return IsEmptyLocalLog(directory, name);
  const std::string_view rest = std::string_view(name).substr(io::kUnfinishedPrefix.size());
  return rest == kStampName || rest.starts_with(kLogPrefix);
}

}  // namespace

bool HasFormatStamp(io::Directory& directory) {
  if (std::ranges::count(directory.List(kStampName), kStampName) == 0) return false;
  const std::string text = directory.Open(std::string(kStampName), io::OpenMode::kRead)->ReadAll();
  std::uint64_t version = 0;
  if (text.starts_with(kStampPrefix))
    std::from_chars(text.data() + kStampPrefix.size(), text.data() + text.size(), version);
  if (version > kFormatVersion) {
    Throw(ErrorCode::kNewerFormat, "{} says format {}, and this release reads up to format {}: upgrade Hedgerow",
          directory.PathOf(kStampName), version, kFormatVersion);
  }
  if (text != StampText(kFormatVersion)) {
    Throw(ErrorCode::kCorruption, "{} is damaged: it names no format", directory.PathOf(kStampName));
  }
  return true;
}

void CheckFreeForDatabase(io::Directory& directory) {
  for (const std::string& name : directory.List("")) {
    if (name == io::kLockFileName || name == "lost+found" || name.starts_with('.') ||
        IsLeftOverFromCreation(directory, name)) {
      continue;
    }
    if (HasFormatStamp(directory)) return;  // Another process has just created it.
    Throw(ErrorCode::kDatabaseNotFound,
          "{} is not a database (it has no {} file) and is not empty (it has {}), so none is created there",
          directory.PathOf(""), kStampName, name);
  }
}

void CreateDatabase(const std::shared_ptr<io::Directory>& directory) {
  CreateLocalLog(*directory);
  io::MakeDirectoryStore(directory)->Put(std::string(kStampName), AsBytes(StampText(kFormatVersion)));
}

}  // namespace hedgerow::history
