#include "cli/connection.h"

#include <pwd.h>
#include <unistd.h>

#include <cstdlib>
#include <optional>

#include "base/error.h"
#include "cli/command.h"
#include "cli/process.h"
#include "transfer/ascii.h"

namespace hedgerow::cli {
namespace {

class LocalConnection final : public Connection {
 public:
  explicit LocalConnection(Database database) : database_(std::move(database)) {}

  Result Run(std::string_view statement, const Map& parameters, const RunOptions& options,
             const RowHandler* on_row) override {
    if (IsInTransaction()) return transaction_->Execute(statement, parameters, options);
    return on_row != nullptr ? database_.Stream(statement, parameters, *on_row, options)
                             : database_.Execute(statement, parameters, options);
  }

  void Begin(const RunOptions& /*options*/) override { transaction_ = database_.Begin(); }
  std::uint64_t Commit(const CommitOptions& options) override { return transaction_->Commit(options); }
  void Rollback() override { transaction_->Rollback(); }
  [[nodiscard]] bool IsInTransaction() const override { return transaction_ && transaction_->IsOpen(); }

  [[nodiscard]] std::unique_ptr<Connection> At(const std::string& reference) const override {
    return std::make_unique<LocalConnection>(database_.At(reference));
  }
  std::vector<std::string> Names() override { return database_.Names(); }

 private:
  Database database_;
  std::optional<Transaction> transaction_;
};

Database Open(const Target& target) {
  if (target.reference.empty() || target.reference == "main") return Database::Open(target.path, target.open);
  OpenOptions options = target.open;
  options.create_if_missing = false;
  try {
    return Database::Open(target.path, options).At(target.reference);
  } catch (const Error& error) {
    if (error.Code() != ErrorCode::kDatabaseNotFound) throw;
    Throw(error.Code(), "{}, and so no `{}`", error.what(), target.reference);
  }
}

}  // namespace

bool IsServer(std::string_view path) {
  const std::size_t end = path.find("://");
  return end != std::string_view::npos && transfer::IsAnyWord(path.substr(0, end), {"http", "https"});
}

void RefuseServer(std::string_view path, std::string_view command) {
  if (IsServer(path))
    throw UsageError(fmt::format("`{}` takes a directory or s3://bucket/prefix, and not a server's URL", command));
}

std::unique_ptr<Connection> Connect(const Target& target, CommitOptions& commit) {
  if (IsServer(target.path)) {
    if (!commit.actor.empty()) PrintNotice("Note: --actor has no effect, since a server records the user.\n");
    return ConnectToServer(target);
  }
  if (!target.open.read_only) commit.actor = ActorOrLoginName(commit.actor);
  return std::make_unique<LocalConnection>(Open(target));
}

Database OpenHere(const Target& target, std::string_view command) {
  RefuseServer(target.path, command);
  return Open(target);
}

std::string ActorOrLoginName(const std::string& actor) {
  if (!actor.empty()) return actor;
  for (const char* variable : {"LOGNAME", "USER"}) {
    if (const char* name = std::getenv(variable); name != nullptr && *name != '\0') return name;
  }
  const passwd* user = getpwuid(getuid());
  return user != nullptr ? user->pw_name : std::to_string(getuid());
}

}  // namespace hedgerow::cli
