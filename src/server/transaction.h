#pragma once

#include <atomic>
#include <chrono>
#include <memory>
#include <mutex>
#include <string>
#include <string_view>

#include "api/request.h"
#include "base/memory_budget.h"
#include "server/net/channel.h"
#include "server/services.h"

namespace hedgerow::api {
struct OpenTransaction;
}

namespace hedgerow::history {
struct Authorship;
}

namespace hedgerow::server {

/// Who is at the other end of a connection.
struct Client {
  UserPtr user;
  std::string_view protocol;
  std::string connection_id;
  Address address;
  Address server;  ///< The address that it reached.
};

/// What a client asks of a transaction.
struct TransactionSettings {
  bool is_explicit = false;  ///< Otherwise it is one statement, which commits by itself.
  bool is_read_only = false;
  std::string database;
  std::string impersonated;
  std::chrono::milliseconds timeout{0};
  Map metadata;
  List bookmarks;
  Versions expected;  ///< Of each statement that writes.
};

/// A client's transaction, whatever the protocol. It decides what the client may run, and is listed, counted and
/// logged. Destroying it rolls it back, and must follow any failure. For one thread at a time, except as noted.
class Transaction final : public api::Gate {
 public:
  using OnStart = FunctionRef<void(const api::Outline&)>;

  /// The client wants no more of a statement's rows. Thrown from a callback, it is no failure.
  class Abandoned : public std::exception {};

  /// What SHOW TRANSACTIONS says.
  struct Status {
    std::string id;
    std::string database;
    Client client;
    std::string statement;  ///< Empty between statements.
    std::uint64_t statement_count;
    std::chrono::system_clock::time_point start;
    Map metadata;
    bool is_terminated;
  };

  Transaction(Services& services, Client client, TransactionSettings settings);
  Transaction(const Transaction&) = delete;
  Transaction& operator=(const Transaction&) = delete;
  ~Transaction() override;

  /// Calls `on_start` once the statement is bound and allowed, and then `on_row` for each row. Both may wait for the
  /// client, and should then call AddWaitingTime().
  Result Run(std::string_view text, const Map& parameters, OnStart on_start, const RowHandler& on_row);
  void AddWaitingTime(Clock::duration time) { waiting_time_ += time; }
  /// Requires: it is explicit.
  void Commit();

  [[nodiscard]] bool IsExplicit() const { return is_explicit_; }
  [[nodiscard]] const std::string& DatabaseName() const;
  /// With the reference, unless that is main.
  [[nodiscard]] std::string FullDatabaseName() const { return FullName(DatabaseName() + '@' + reference_); }
  /// Stands for the last commit that it has read or made.
  [[nodiscard]] std::string Bookmark() const;
  /// For what is held on the client's behalf.
  [[nodiscard]] MemoryBudget& Budget() { return budget_; }
  /// Throws if it has been terminated or has run out of time.
  void CheckAlive() const;
  /// For the message of a failure that ends it: what became of its changes.
  [[nodiscard]] std::string_view Fate() const { return is_committed_ ? "had already committed" : "was rolled back"; }

  /// For the server's commands, while a statement runs.
  [[nodiscard]] const Client& Owner() const { return client_; }
  /// Throws Refusal unless the user has the role. `action` says for what.
  void Require(Role role, std::string_view action) const;
  /// Makes a change to users or databases: at once, or if this is explicit, when it commits.
  void ChangeServer(std::function<void()> change);
  /// The users as they will be after those changes.
  [[nodiscard]] Users::ByName& PlannedUsers();
  /// Of the last statement.
  [[nodiscard]] std::uint64_t SystemUpdates() const { return system_updates_; }

  /// Any thread may call these three.
  void Terminate() noexcept { is_terminated_ = true; }
  [[nodiscard]] Status Describe() const;
  void SetMetadata(Map metadata);

 private:
  [[nodiscard]] bool MayWrite() const override;
  [[nodiscard]] bool IsAdmin() const override { return client_.user->MayActAs(Role::kAdmin); }
  [[nodiscard]] std::string BackupPath(std::string_view name) const override;
  void Admit(const api::Outline& outline) override;
  void NoteCommit() override;

  void Impersonate(const std::string& name);
  /// Takes `name` or `name@reference`.
  void Use(std::string_view database);
  [[nodiscard]] history::Authorship AuthorshipFor(const User& user) const;
  /// Zero if there is no limit.
  [[nodiscard]] std::chrono::milliseconds TimeLeft() const;
  void Prepare(std::string_view text);
  void EndStatement(Clock::time_point start, const std::exception* failure);

  Services& services_;
  const bool is_explicit_;
  const bool is_read_only_;
  const std::chrono::system_clock::time_point start_ = std::chrono::system_clock::now();
  UserPtr impersonator_;
  Deadline deadline_ = kNever;
  std::uint64_t id_ = 0;
  std::atomic<bool> is_terminated_ = false;
  RunOptions options_{.cancel = &is_terminated_};

  mutable std::mutex mutex_;  // Held to change the next six, and by other threads to read them.
  Client client_;
  Databases::Handle database_;
  std::string reference_;
  std::string_view statement_;
  std::uint64_t statement_count_ = 0;
  Map metadata_;

  MemoryBudget budget_;
  std::unique_ptr<api::OpenTransaction> open_;  // From the first statement of an explicit one.
  std::vector<std::function<void()>> server_changes_;
  std::optional<Users::ByName> planned_users_;
  const OnStart* on_start_ = nullptr;
  Clock::duration waiting_time_{0};
  std::uint64_t system_updates_ = 0;
  std::uint64_t commit_ = 0;
  bool is_committed_ = false;
};

}  // namespace hedgerow::server
