#include "server/databases.h"

#include <algorithm>
#include <filesystem>
#include <thread>

#include "api/instance.h"
#include "base/error.h"
#include "functions/text.h"
#include "procedures/built_in.h"

namespace hedgerow::server {
namespace {

namespace fs = std::filesystem;
using namespace std::chrono_literals;

constexpr std::string_view kInMemory = ":memory:";
/// A dropped database is renamed to this, which is atomic, and then deleted.
constexpr std::string_view kDropped = ".dropped";
constexpr auto kLongestEviction = 10s;

bool IsValidName(std::string_view name) {
  const auto is_plain = [](char c) { return (c >= 'a' && c <= 'z') || (c >= '0' && c <= '9'); };
  return name.size() >= 3 && name.size() <= 63 && is_plain(name.front()) && is_plain(name.back()) &&
         std::ranges::all_of(name, [&](char c) { return is_plain(c) || c == '.' || c == '-'; });
}

}  // namespace

std::string DatabaseName(std::string_view written) {
  written = written.substr(0, written.find('@'));
  std::string name(written.empty() ? kDefaultDatabase : written);
  std::ranges::transform(name, name.begin(), functions::LowerAscii);
  return name;
}

std::string_view ReferenceIn(std::string_view written) {
  const std::size_t at = written.find('@');
  return at != std::string_view::npos ? written.substr(at + 1) : history::kMainBranch;
}

std::string FullName(std::string_view written) {
  const std::string_view reference = ReferenceIn(written);
  return reference == history::kMainBranch ? DatabaseName(written)
                                           : fmt::format("{}@{}", DatabaseName(written), reference);
}

Databases::Databases(const Config& config, std::function<void(api::Instance&)> equip)
    : options_(config.open), equip_(std::move(equip)) {
  const Handle first = Put(std::string(kDefaultDatabase), Open(config.path, std::string(kDefaultDatabase)));
  Put(std::string(kSystemDatabase), Open(std::string(kInMemory), std::string(kSystemDatabase)));
  if (first->LocalPath().empty()) return;
  folder_ = first->LocalPath() + "/databases";
  if (!fs::exists(folder_)) return;
  fs::remove_all(fs::path(folder_) / kDropped);
  for (const fs::directory_entry& entry : fs::directory_iterator(folder_)) {
    const std::string name = entry.path().filename();
    if (entry.is_directory() && IsValidName(name)) databases_.try_emplace(name);
  }
}

Databases::Handle Databases::Open(const std::string& path, const std::string& name) const {
  auto database = std::make_shared<api::Instance>(api::OpenHome(path, options_), options_, name);
  procedures::AddLoadCsv(database->Procedures(),
                         {!options_.import_folder.empty(), options_.import_folder, options_.import_urls});
  equip_(*database);
  return database;
}

std::string Databases::PathOf(const std::string& name) const {
  return folder_.empty() ? std::string(kInMemory) : folder_ + '/' + name;
}

std::pair<bool, Databases::Handle> Databases::Find(const std::string& name) const {
  const std::lock_guard lock(mutex_);
  const auto found = databases_.find(name);
  return {found != databases_.end(), found != databases_.end() ? found->second : nullptr};
}

Databases::Handle Databases::Put(const std::string& name, Handle database) {
  const std::lock_guard lock(mutex_);
  return databases_[name] = std::move(database);
}

Databases::Handle Databases::Get(const std::string& name) {
  for (std::unique_lock lock(changing_, std::defer_lock);; lock.lock()) {
    auto [exists, database] = Find(name);
    if (database != nullptr) return std::move(database);
    if (!exists) Throw(ErrorCode::kDatabaseNotFound, "Database does not exist. Database name: '{}'", name);
    if (lock.owns_lock()) return Put(name, Open(PathOf(name), name));
  }
}

std::vector<std::string> Databases::Names() const {
  const std::lock_guard lock(mutex_);
  std::vector<std::string> names;
  for (const auto& [name, database] : databases_) names.push_back(name);
  return names;
}

std::vector<Databases::Handle> Databases::Opened() const {
  const std::lock_guard lock(mutex_);
  std::vector<Handle> opened;
  for (const auto& [name, database] : databases_) {
    if (database != nullptr) opened.push_back(database);
  }
  return opened;
}

bool Databases::Create(const std::string& name) {
  if (!IsValidName(name)) {
    Throw(ErrorCode::kArgument,
          "The name of a database has 3 to 63 letters, digits, dots and dashes, and starts and ends with a letter or a "
          "digit; '{}' does not",
          name);
  }
  const std::lock_guard lock(changing_);
  if (Find(name).first) return false;
  Put(name, Open(PathOf(name), name));
  return true;
}

void Databases::Drop(const std::string& name, FunctionRef<void()> evict) {
  if (name == kDefaultDatabase || name == kSystemDatabase)
    Throw(ErrorCode::kArgument, "The database '{}' cannot be dropped or replaced", name);
  const std::lock_guard lock(changing_);
  Handle database;
  {
    const std::lock_guard listing(mutex_);
    auto entry = databases_.extract(name);
    if (entry.empty()) return;
    database = std::move(entry.mapped());
  }
  // It must close before its folder goes, or its last checkpoint could land in a new database of the same name.
  for (const auto give_up = std::chrono::steady_clock::now() + kLongestEviction; database.use_count() > 1;) {
    if (std::chrono::steady_clock::now() > give_up) {
      Put(name, database);
      Throw(ErrorCode::kDatabaseLocked, "The database '{}' is still in use, and was not dropped", name);
    }
    evict();
    std::this_thread::sleep_for(10ms);
  }
  database.reset();
  if (folder_.empty()) return;
  const std::shared_ptr<io::Directory> parent = io::OpenLocalDirectory(folder_, false);
  try {
    fs::remove_all(fs::path(folder_) / kDropped);
    parent->Rename(name, std::string(kDropped));
  } catch (...) {
    Put(name, nullptr);
    throw;
  }
  parent->Sync();
  fs::remove_all(fs::path(folder_) / kDropped);
}

}  // namespace hedgerow::server
