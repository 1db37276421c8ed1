#pragma once

#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "hedgerow/database.h"

namespace hedgerow::cli {

/// What DB and --at name.
struct Target {
  std::string path;
  std::string reference;  ///< Empty for main.
  OpenOptions open;       ///< A server goes only by `read_only`.
};

/// Runs statements at one reference of a database, in this process or on a server.
class Connection {
 public:
  virtual ~Connection() = default;

  /// In the open transaction, which a failure ends, or else as one of its own. Rows may go to `on_row`, if that is set,
  /// instead of into the result.
  virtual Result Run(std::string_view statement, const Map& parameters, const RunOptions& options,
                     const RowHandler* on_row) = 0;

  virtual void Begin(const RunOptions& options) = 0;
  /// These two require an open transaction.
  virtual std::uint64_t Commit(const CommitOptions& options) = 0;
  virtual void Rollback() = 0;
  [[nodiscard]] virtual bool IsInTransaction() const = 0;

  [[nodiscard]] virtual std::unique_ptr<Connection> At(const std::string& reference) const = 0;
  /// Of labels, types and keys.
  [[nodiscard]] virtual std::vector<std::string> Names() = 0;
};

/// An error that a server reported, with its status code.
class ServerError : public Error {
 public:
  ServerError(std::string status, const std::string& message, std::optional<SourcePosition> position)
      : Error(ErrorCode::kExecutionFailed, message, position), status_(std::move(status)) {}

  [[nodiscard]] std::string_view OwnStatus() const { return status_; }

 private:
  std::string status_;
};

[[nodiscard]] bool IsServer(std::string_view path);
/// Throws UsageError if `path` names a server.
void RefuseServer(std::string_view path, std::string_view command);

/// Also settles the actor of `commit`: on a server it is the user, and here it defaults to the login name.
[[nodiscard]] std::unique_ptr<Connection> Connect(const Target& target, CommitOptions& commit);
[[nodiscard]] std::unique_ptr<Connection> ConnectToServer(const Target& target);

/// For a command that needs the files. It creates no database in which the reference would be missing.
[[nodiscard]] Database OpenHere(const Target& target, std::string_view command);

[[nodiscard]] std::string ActorOrLoginName(const std::string& actor);

}  // namespace hedgerow::cli
