#include "server/transaction.h"

#include <charconv>

#include "api/transaction_state.h"
#include "cypher/script.h"
#include "server/log.h"
#include "server/refusal.h"

namespace hedgerow::server {
namespace {

using api::StatementType;
using std::chrono::milliseconds;

constexpr std::string_view kBookmarkPrefix = "hedgerow:";
/// Beyond it a timeout is none, and adding it to the time of day cannot overflow.
constexpr milliseconds kLongestTimeout = std::chrono::years(10);

Deadline DeadlineOf(milliseconds asked, milliseconds limit) {
  const auto or_longest = [](milliseconds time) { return time.count() > 0 ? time : kLongestTimeout; };
  const milliseconds timeout = std::min(or_longest(asked), or_longest(limit));
  return timeout < kLongestTimeout ? Clock::now() + timeout : kNever;
}

/// There is nothing to wait for, since every transaction sees all commits that were acknowledged before it.
void CheckBookmarks(const List& bookmarks) {
  for (const Value& each : bookmarks) {
    const std::string_view bookmark = each.Is(ValueKind::kString) ? each.AsString() : "";
    const std::string_view number = bookmark.substr(bookmark.rfind(':') + 1);
    std::uint64_t commit = 0;
    const auto [end, error] = std::from_chars(number.begin(), number.end(), commit);
    if (!bookmark.starts_with(kBookmarkPrefix) || error != std::errc() || end != number.end())
      Refuse(status::kInvalidBookmark, "{} is not a bookmark that Hedgerow gives.", each.ToString());
  }
}

void LogIfStorageFailed(const Error& error, const std::string& database) {
  if (error.Code() == ErrorCode::kIo || error.Code() == ErrorCode::kCorruption)
    Log(Severity::kError, "storage_failure", {{"database", database}, {"message", error.what()}});
}

}  // namespace

Transaction::Transaction(Services& services, Client client, TransactionSettings settings)
    : services_(services),
      is_explicit_(settings.is_explicit),
      is_read_only_(settings.is_read_only),
      deadline_(DeadlineOf(settings.timeout, services.config.limits.transaction_time)),
      client_(std::move(client)),
      metadata_(std::move(settings.metadata)) {
  if (!settings.impersonated.empty()) Impersonate(settings.impersonated);
  options_.commit.actor = client_.user->name;
  options_.expected = std::move(settings.expected);
  Use(settings.database);
  CheckBookmarks(settings.bookmarks);
  services_.transactions.Add(*this, id_);
}

Transaction::~Transaction() {
  services_.transactions.Remove(id_);
  ++(is_committed_ ? services_.metrics.commits : services_.metrics.rollbacks);
}

void Transaction::Impersonate(const std::string& name) {
  client_.user = services_.Refresh(client_.user);
  Require(Role::kAdmin, "Impersonation");
  UserPtr other = services_.users.Find(name);
  if (other == nullptr || client_.user->must_change_password)
    Refuse(status::kForbidden, "Cannot impersonate user '{}'.", name);
  impersonator_ = std::exchange(client_.user, std::move(other));
}

void Transaction::Use(std::string_view database) {
  Databases::Handle handle = services_.databases.Get(server::DatabaseName(database));
  budget_.SetLimit(handle->MemoryLimit(), &handle->TotalMemory());
  const std::lock_guard lock(mutex_);
  database_ = std::move(handle);
  reference_ = ReferenceIn(database);
}

history::Authorship Transaction::AuthorshipFor(const User& user) const {
  return {options_.commit.actor, options_.commit.message, user.MayActAs(Role::kAdmin)};
}

std::string Transaction::BackupPath(std::string_view name) const {
  Require(Role::kAdmin, "A backup");
  const std::string& folder = services_.config.backup_folder;
  if (folder.empty())
    Refuse(status::kForbidden, "The server writes no backup until its setting backup.folder names a folder.");
  if (name.starts_with('.') || name.find_first_of(std::string_view("/\0", 2)) != std::string_view::npos)
    Throw(ErrorCode::kArgument,
          "On a server, a backup has a plain name, and goes into the folder that backup.folder names");
  return fmt::format("{}/{}", folder, name);
}

const std::string& Transaction::DatabaseName() const { return database_->Name(); }

std::string Transaction::Bookmark() const { return fmt::format("{}{}:{}", kBookmarkPrefix, DatabaseName(), commit_); }

milliseconds Transaction::TimeLeft() const {
  if (deadline_ == kNever) return {};
  return std::max(std::chrono::ceil<milliseconds>(deadline_ - Clock::now()), milliseconds(1));
}

void Transaction::CheckAlive() const {
  if (is_terminated_) Throw(ErrorCode::kCancelled, "The transaction has been terminated, and {}", Fate());
  if (deadline_ != kNever && Clock::now() >= deadline_)
    Throw(ErrorCode::kTimedOut, "The transaction ran past its time limit, and was rolled back");
}

void Transaction::Require(Role role, std::string_view action) const {
  if (client_.user->must_change_password) {
    Refuse(status::kCredentialsExpired,
           "The password must be changed first, with ALTER CURRENT USER SET PASSWORD FROM 'old' TO 'new'.");
  }
  if (client_.user->MayActAs(role)) return;
  Refuse(status::kForbidden, "{} is not allowed for user '{}', since it needs the role {}.", action, client_.user->name,
         kRoleNames[static_cast<std::size_t>(role)]);
}

bool Transaction::MayWrite() const {
  const User& user = *client_.user;
  return !is_read_only_ && user.MayActAs(Role::kWriter) && !user.must_change_password &&
         DatabaseName() != kSystemDatabase;
}

void Transaction::Admit(const api::Outline& outline) {
  // Any other statement can read the graph, if only in its arguments. A command asks for any further role itself.
  if (outline.command != "ALTER CURRENT USER") Require(Role::kReader, "Reading");
  if (outline.type != StatementType::kRead && !outline.is_explained) {
    if (is_read_only_) Throw(ErrorCode::kReadOnly, "Writing in read access mode not allowed.");
    if (outline.type != StatementType::kAdministration) {
      Require(Role::kWriter, "Writing");
      if (DatabaseName() == kSystemDatabase)
        Throw(ErrorCode::kSemantic, "The system database holds no graph, and takes only administration commands");
    }
  }
  (*on_start_)(outline);
}

void Transaction::NoteCommit() {
  is_committed_ = true;
  deadline_ = kNever;
}

void Transaction::Prepare(std::string_view text) {
  CheckAlive();
  if (impersonator_ != nullptr && !services_.Refresh(impersonator_)->MayActAs(Role::kAdmin))
    Refuse(status::kForbidden, "User '{}' may no longer impersonate.", impersonator_->name);
  UserPtr user = services_.Refresh(client_.user);
  // A bare USE of the session's own database stays on its branch.
  if (const std::string used = cypher::LeadingDatabase(text);
      !used.empty() && used != DatabaseName() && FullName(used) != FullDatabaseName()) {
    if (open_ != nullptr) Throw(ErrorCode::kUnsupported, "A transaction cannot use more than one database or branch");
    Use(used);
  }
  if (const auto message = metadata_.find("message");
      message != metadata_.end() && message->second.Is(ValueKind::kString))
    options_.commit.message = message->second.AsString();
  if (is_explicit_ && open_ == nullptr)
    open_ = std::make_unique<api::OpenTransaction>(database_, TransactionOptions(),
                                                   txn::Purpose{reference_, AuthorshipFor(*user)});
  options_.timeout = TimeLeft();
  waiting_time_ = {};
  system_updates_ = 0;
  const std::lock_guard lock(mutex_);
  client_.user = std::move(user);
  statement_ = text;
  ++statement_count_;
}

Result Transaction::Run(std::string_view text, const Map& parameters, OnStart on_start, const RowHandler& on_row) {
  Prepare(text);
  on_start_ = &on_start;
  const Clock::time_point start = Clock::now();
  const api::Request request{text, parameters, options_, &on_row, this, reference_};
  Result result;
  bool is_abandoned = false;
  try {
    result = is_explicit_ ? open_->Run(request) : database_->AutoCommit(request);
  } catch (const Abandoned&) {
    is_abandoned = true;
  } catch (const std::exception& failure) {
    EndStatement(start, &failure);
    throw;
  }
  EndStatement(start, nullptr);
  commit_ = result.Commit();
  if (is_abandoned && is_explicit_) open_->ChargeChanges();
  is_committed_ = !is_explicit_;
  return result;
}

void Transaction::EndStatement(Clock::time_point start, const std::exception* failure) {
  std::unique_lock lock(mutex_);
  const std::string_view text = std::exchange(statement_, {});
  lock.unlock();
  const Clock::duration time = Clock::now() - start - waiting_time_;
  services_.metrics.CountStatement(time, failure != nullptr);
  const auto* error = dynamic_cast<const Error*>(failure);
  if (error != nullptr) LogIfStorageFailed(*error, DatabaseName());
  if (time < services_.config.slow_query_time) return;
  Log(Severity::kWarning, "slow_query",
      {{"ms", std::chrono::duration_cast<milliseconds>(time).count()},
       {"database", DatabaseName()},
       {"user", client_.user->name},
       {"client", client_.address.ToString()},
       {"query", WithoutText(text)},
       {"error", error != nullptr ? Value(Failure(*error).status) : Value()}});
}

void Transaction::Commit() {
  CheckAlive();
  const UserPtr user = services_.Refresh(client_.user);
  if (open_ != nullptr && open_->transaction.HeldBytes() > 0 && !user->MayActAs(Role::kWriter))
    Refuse(status::kForbidden, "User '{}' may no longer write.", user->name);
  if (!server_changes_.empty()) {
    if (open_->transaction.HeldBytes() > 0)
      Throw(ErrorCode::kUnsupported, "A transaction cannot change both a graph, and users or databases");
    if (user->roles != client_.user->roles)
      Refuse(status::kForbidden, "The roles of user '{}' have changed.", user->name);
  }
  try {
    for (const auto& change : server_changes_) change();
    if (open_ != nullptr)
      commit_ = open_->transaction.Commit(AuthorshipFor(*user), Interrupt(&is_terminated_, TimeLeft()));
  } catch (const Error& error) {
    if (error.Code() == ErrorCode::kConflict) ++services_.metrics.conflicts;
    LogIfStorageFailed(error, DatabaseName());
    throw;
  }
  is_committed_ = true;
}

void Transaction::ChangeServer(std::function<void()> change) {
  ++system_updates_;
  is_explicit_ ? server_changes_.push_back(std::move(change)) : change();
}

Users::ByName& Transaction::PlannedUsers() {
  if (!planned_users_) planned_users_ = services_.users.All();
  return *planned_users_;
}

Transaction::Status Transaction::Describe() const {
  const std::lock_guard lock(mutex_);
  return {fmt::format("{}-transaction-{}", database_->Name(), id_),
          FullDatabaseName(),
          client_,
          WithoutPasswords(statement_),
          statement_count_,
          start_,
          metadata_,
          is_terminated_};
}

void Transaction::SetMetadata(Map metadata) {
  const std::lock_guard lock(mutex_);
  metadata_ = std::move(metadata);
}

}  // namespace hedgerow::server
